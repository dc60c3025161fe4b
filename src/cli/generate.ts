import { Failure } from "../files/failure.js";
import { apply, checkStores, type GenerateOptions, plan, type Status } from "../files/generate.js";
import { type CommonOptions, count, EXIT, type ExitCode, report, say } from "./reporter.js";

interface GenerateFlags extends CommonOptions {
  out: string;
  store?: string[];
  check?: boolean;
  watch?: boolean;
}

const AFTER_WRITING: Partial<Record<Status, string>> = { stale: "wrote", missing: "wrote", orphaned: "removed" };

export async function generate(paths: string[], flags: GenerateFlags): Promise<ExitCode> {
  if (flags.out === "") throw new Failure("--out needs a folder");
  const options: GenerateOptions = { paths, out: flags.out, stores: flags.store ?? [], root: "." };
  if (!flags.watch) return generateOnce(options, flags);
  checkStores(options.stores);
  const { watch } = await import("./watch.js");
  await watch(paths, () => generateOnce({ ...options, allowMissing: true }, flags));
  if (!flags.json) say("watching for changes");
  return EXIT.success;
}

function generateOnce(options: GenerateOptions, flags: GenerateFlags): ExitCode {
  const { failures, outputs } = plan(options);
  if (!flags.check) apply(outputs);
  const files = outputs.map(({ path, status }) => ({
    path,
    status: flags.check ? status : (AFTER_WRITING[status] ?? status),
  }));
  const changed = files.filter(({ status }) => status !== "fresh");
  const errors = report(flags, failures, { files }, () => {
    for (const { path, status } of changed) say(`${status} ${path}`);
    if (flags.check && changed.length > 0) say("run centimal generate without --check to bring the output up to date");
    if (changed.length === 0 && failures.length === 0) say(`${count(files.length, "file")} up to date`);
  });
  return errors > 0 || (flags.check && changed.length > 0) ? EXIT.finding : EXIT.success;
}
