import { requireSchemas } from "../files/find.js";
import { loadSchema } from "../files/read.js";
import { type CommonOptions, count, EXIT, type ExitCode, report, say } from "./reporter.js";

export function check(paths: string[], options: CommonOptions): ExitCode {
  const analyses = requireSchemas(paths).map(loadSchema);
  const errors = report(options, analyses, {}, () => {
    if (analyses.every(({ schema }) => schema)) say(`${count(analyses.length, "schema")}, no errors`);
  });
  return errors > 0 ? EXIT.finding : EXIT.success;
}
