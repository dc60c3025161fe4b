import { Workspace } from "../files/workspace.js";
import { type CommonOptions, EXIT, type ExitCode, report } from "./reporter.js";

/** Runs a command on the schemas that the paths stand for. With an error in the settings, it reports that instead. */
export function inWorkspace<Status extends ExitCode | Promise<ExitCode>>(
  paths: string[],
  options: CommonOptions,
  emptyResult: object,
  run: (workspace: Workspace) => Status,
): Status | ExitCode {
  const workspace = new Workspace({ paths, root: "." });
  if (workspace.faults.length === 0) return run(workspace);
  report(options, workspace.faults, emptyResult, () => {});
  return EXIT.finding;
}
