import { requireSchemas } from "../files/find.js";
import { analyzeBytes, readSchemaBytes } from "../files/read.js";
import { writeAll } from "../files/write.js";
import { formatSchema } from "../format/format.js";
import { type CommonOptions, count, EXIT, type ExitCode, report, say } from "./reporter.js";

export function format(paths: string[], options: CommonOptions & { check?: boolean }): ExitCode {
  const changed: { path: string; content: string }[] = [];
  const analyses = requireSchemas(paths).map((path) => {
    const bytes = readSchemaBytes(path);
    const analysis = analyzeBytes(path, bytes);
    const content = analysis.tree && formatSchema(analysis.tree, analysis.source.text);
    if (content !== null && !bytes.equals(Buffer.from(content))) changed.push({ path, content });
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
