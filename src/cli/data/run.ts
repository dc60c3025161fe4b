// What `dump`, `load`, `migrate` and `verify` share: they run the user's code, take long, and may be interrupted.
import { Failure } from "../../files/failure.js";
import { UnreadableLine } from "../../files/lines.js";
import { isOwnError, messageOf } from "../../tables/store/errors.js";
import { type CommonOptions, complain, EXIT, type ExitCode, printJson, say } from "../reporter.js";
import { type Database, type DatabaseModule, importDatabase } from "./database.js";
import { Progress } from "./progress.js";
import { Trials } from "./trials.js";

export interface JobContext extends DatabaseModule {
  signal: AbortSignal;
  progress: Progress;
  trials: Trials;
  /** Writes to standard output, and resolves once the text has been taken. */
  write(text: string): Promise<void>;
}

export interface JobResult {
  status: ExitCode;
  /** For people, and for `--json`. */
  summary?: [lines: string[], json: object];
}

export interface DataJob {
  call: keyof Database;
  /** Whether it must leave the store as it is. */
  onlyLooks: boolean;
  /** Tells what state an interrupt leaves. */
  afterInterrupt: string;
  run(context: JobContext): Promise<JobResult>;
}

/** The codes of errors that lie in the call or in the store's state of health, and not in the data. */
const NO_FINDINGS = ["invalid-argument", "invalid-query", "conflict", "outcome-unknown", "unavailable", "unsupported"];

const OPENED_FOR_REAL =
  "uses code from an earlier release, so opening it may have changed the store's records: run centimal generate";

export async function runDataJob(path: string, flags: CommonOptions, job: DataJob): Promise<ExitCode> {
  const output = reserveOutput();
  const progress = new Progress();
  const interrupt = new AbortController();
  const trials = new Trials();
  if (job.onlyLooks) trials.install();
  try {
    const { status, summary } = await (async () => {
      const module = await importDatabase(path, job.call);
      if (job.onlyLooks && !trials.latest) complain(`${path} ${OPENED_FOR_REAL}`);
      abortOnSignals(interrupt);
      return job.run({ ...module, signal: interrupt.signal, progress, trials, write: output.write });
    })().finally(() => {
      trials.remove();
      progress.end();
      output.release();
    });
    if (summary && flags.json) printJson(summary[1]);
    else for (const line of summary?.[0] ?? []) say(line);
    return status;
  } catch (error) {
    if (!interrupt.signal.aborted || (error as Error)?.name !== "AbortError") return reportError(error, flags);
    complain(`interrupted: ${job.afterInterrupt}`);
    return EXIT.interrupted;
  }
}

/** What the user's code prints meanwhile goes to standard error, or it would end up within a dump. */
function reserveOutput(): { write: JobContext["write"]; release(): void } {
  const { stdout, stderr } = process;
  const write = stdout.write;
  stdout.write = stderr.write.bind(stderr);
  return {
    write: (text) =>
      new Promise((resolve, reject) =>
        write.call(stdout, text, "utf8", (error) => (error ? reject(error) : resolve())),
      ),
    release() {
      stdout.write = write;
    },
  };
}

/** The first signal lets the batch that is under way end. A store may hang, so the second ends the process at once. */
function abortOnSignals(interrupt: AbortController): void {
  for (const name of ["SIGINT", "SIGTERM"]) {
    // The user's module may have a handler that closes the store, or exits with 0.
    process.removeAllListeners(name);
    process.on(name, () => (interrupt.signal.aborted ? process.exit(EXIT.interrupted) : interrupt.abort()));
  }
}

function reportError(error: unknown, flags: CommonOptions): ExitCode {
  if (error instanceof Failure) throw error;
  const { code = null, line } = Object(error) as { code?: string; line?: number };
  const message = messageOf(error);
  const isFinding = error instanceof UnreadableLine || (isOwnError(error) && !NO_FINDINGS.includes(code!));
  if (isFinding && flags.json) printJson({ error: { code, message, line } });
  else complain(message);
  return isFinding ? EXIT.finding : EXIT.failure;
}
