import { failed } from "../check/analyze.js";
import { errors as catalogue, SPLIT_IT } from "../diagnostics/catalogue.js";
import { FILE_START } from "../diagnostics/source-text.js";
import { analyzeBytes } from "../files/read.js";
import { readSchemaBytes } from "../files/text.js";
import { writeAll } from "../files/write.js";
import { formatFile } from "../format/file.js";
import { LIMITS } from "../limits.js";
import { type CommonOptions, count, EXIT, type ExitCode, report, say } from "./reporter.js";
import { inWorkspace } from "./workspace.js";

interface FormatFlags extends CommonOptions {
  check?: boolean;
}

const WOULD_BE_TOO_LARGE = catalogue.tooLarge("bytes once formatted", LIMITS.fileSize, SPLIT_IT);

export function format(paths: string[], options: FormatFlags): ExitCode {
  return inWorkspace(paths, options, { files: [] }, (workspace) => formatAll(workspace.requireSchemas(), options));
}

function formatAll(schemas: string[], options: FormatFlags): ExitCode {
  const changed: { path: string; content: string }[] = [];
  const analyses = schemas.map((path) => {
    const bytes = readSchemaBytes(path);
    const analysis = analyzeBytes(path, bytes);
    const { tree, source } = analysis;
    if (tree === null) return analysis;
    const content = formatFile(tree, source.text);
    if (content === null) return failed(source, [source.diagnose(FILE_START, WOULD_BE_TOO_LARGE)]);
    if (!bytes.equals(Buffer.from(content))) changed.push({ path, content });
    return analysis;
  });
  if (!options.check) writeAll(changed);

  const status = options.check ? "unformatted" : "formatted";
  const errors = report(options, analyses, { files: changed.map(({ path }) => ({ path, status })) }, () => {
    for (const { path } of changed) say(`${status} ${path}`);
    if (changed.length === 0 && analyses.every(({ tree }) => tree))
      say(`${count(analyses.length, "schema")} already formatted`);
  });
  return errors > 0 || (options.check && changed.length > 0) ? EXIT.finding : EXIT.success;
}
