import { Failure } from "../files/failure.js";
import { isFolder } from "../files/find.js";
import { apply, type Plan, Planner } from "../files/output/plan.js";
import type { OutputStatus } from "../files/output/statuses.js";
import { type CommonOptions, complain, count, EXIT, type ExitCode, report, say } from "./reporter.js";

interface GenerateFlags extends CommonOptions {
  out?: string;
  store?: string[];
  language?: string;
  runtime?: string;
  split?: boolean;
  check?: boolean;
  watch?: boolean;
}

const AFTER_WRITING: Partial<Record<OutputStatus, string>> = { stale: "wrote", missing: "wrote", orphaned: "removed" };

export async function generate(paths: string[], flags: GenerateFlags): Promise<ExitCode> {
  const { out, store: stores, language, runtime, split } = flags;
  const options = { paths, root: ".", out, stores, language, runtime, split };
  const planner = new Planner(options);
  if (!flags.watch) return carryOut(planner.plan(), flags);

  // A mistyped path is an error now, and not a silent wait.
  for (const path of paths) isFolder(path);
  const run = (): void => {
    try {
      carryOut(planner.plan(true), flags);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      complain(error.message);
    }
  };
  const { SchemaWatcher } = await import("../files/watch.js");
  await new SchemaWatcher(options, run, (error) => complain(`cannot watch: ${error.message}`)).start();
  run();
  if (!flags.json) say("watching for changes");
  return EXIT.success;
}

function carryOut({ failures, outputs, warnings }: Plan, flags: GenerateFlags): ExitCode {
  if (!flags.check) apply(outputs);
  const files = outputs.map(({ path, status }) => ({
    path,
    status: flags.check ? status : (AFTER_WRITING[status] ?? status),
  }));
  const changed = files.filter(({ status }) => status !== "fresh");
  const errors = report(flags, failures, { files }, () => {
    for (const { path, status } of changed) say(`${status} ${path}`);
    if (flags.check && outputs.some(({ status }) => AFTER_WRITING[status])) {
      say("run centimal generate without --check to bring the output up to date");
    }
    if (changed.length === 0 && failures.length === 0) say(`${count(files.length, "file")} up to date`);
  });
  for (const { path, remedy } of outputs) if (remedy) complain(`${path} ${remedy}`);
  for (const warning of warnings) complain(warning);
  return errors > 0 || (flags.check && changed.length > 0) ? EXIT.finding : EXIT.success;
}
