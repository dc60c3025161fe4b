import { type GivenNumber, withNumbers } from "../assist/numbering.js";
import { examine } from "../check/analyze.js";
import { encodeLike } from "../files/encoding.js";
import { decodeText, loadSchema, readSchemaBytes } from "../files/read.js";
import { strayVersionWarnings } from "../files/versions.js";
import { writeAll } from "../files/write.js";
import { type CommonOptions, complain, count, EXIT, type ExitCode, report, say } from "./reporter.js";
import { inWorkspace } from "./workspace.js";

export function check(paths: string[], options: CommonOptions & { fix?: boolean }): ExitCode {
  return inWorkspace(paths, options, {}, (workspace) => {
    const schemas = workspace.requireSchemas();
    const numbered = options.fix ? numberAll(schemas) : undefined;
    const analyses = schemas.map(loadSchema);
    const errors = report(options, analyses, { numbered }, () => {
      for (const { path, line, name, number, shared } of numbered ?? []) {
        const reason = shared ? `, since ${shared.keeper} has ${shared.number}` : "";
        say(`${path}:${line}: gave ${name} the number ${number}${reason}`);
        if (shared) say(`  ${shared.advice}`);
      }
      if (analyses.every(({ schema }) => schema)) say(`${count(analyses.length, "schema")}, no errors`);
    });
    for (const warning of strayVersionWarnings(schemas)) complain(warning);
    return errors > 0 ? EXIT.finding : EXIT.success;
  });
}

function numberAll(schemas: string[]): ({ path: string } & GivenNumber)[] {
  const files = schemas.flatMap((path) => {
    const bytes = readSchemaBytes(path);
    const { source, fault } = decodeText(path, bytes);
    const { text, given } = fault ? { text: "", given: [] } : withNumbers(examine(source));
    return given.length > 0 ? [{ path, content: encodeLike(bytes, text), given }] : [];
  });
  writeAll(files);
  return files.flatMap(({ path, given }) => given.map((one) => ({ path, ...one })));
}
