import { loadSchema } from "../files/read.js";
import { strayVersionWarnings } from "../files/versions.js";
import { numberAll } from "./numbering.js";
import { type CommonOptions, complain, count, EXIT, type ExitCode, report, say } from "./reporter.js";
import { inWorkspace } from "./workspace.js";

export function check(paths: string[], options: CommonOptions & { fix?: boolean }): ExitCode {
  return inWorkspace(paths, options, {}, (workspace) => {
    const schemas = workspace.requireSchemas();
    const numbered = options.fix ? numberAll(workspace) : undefined;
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
