import { loadSchema } from "../files/read.js";
import { type CommonOptions, count, EXIT, type ExitCode, report, say } from "./reporter.js";
import { inWorkspace } from "./workspace.js";

export function check(paths: string[], options: CommonOptions): ExitCode {
  return inWorkspace(paths, options, {}, (workspace) => {
    const analyses = workspace.requireSchemas().map(loadSchema);
    const errors = report(options, analyses, {}, () => {
      if (analyses.every(({ schema }) => schema)) say(`${count(analyses.length, "schema")}, no errors`);
    });
    return errors > 0 ? EXIT.finding : EXIT.success;
  });
}
