import { createReadStream, openSync } from "node:fs";
import { addAbortSignal, type Readable } from "node:stream";
import { Failure, io, reasonFor } from "../../files/failure.js";
import { linesIn } from "../../files/lines.js";
import { LONGEST_LINE } from "../../tables/rows/as-json/text.js";
import { errorSays } from "../../tables/store/errors.js";
import { type CommonOptions, count, EXIT, type ExitCode } from "../reporter.js";
import { grouped } from "./progress.js";
import { RowsFile } from "./rows-file.js";
import { type JobContext, runDataJob } from "./run.js";

export function load(
  path: string,
  file: string | undefined,
  flags: CommonOptions & { schema?: number; table?: string },
): Promise<ExitCode> {
  const { schema, table } = flags;
  const isPiped = file === undefined || file === "-";
  if (file === undefined && process.stdin.isTTY) throw new Failure("name the file to load, or pipe it in");
  const name = isPiped ? "standard input" : file;
  // Before the module runs, since that may create a store.
  const descriptor = isPiped ? null : io(`read ${name}`, () => openSync(file, "r"));
  return runDataJob(path, flags, {
    call: "load",
    onlyLooks: false,
    afterInterrupt: "the rows so far are stored, and may refer to rows that are not. Load it all again",
    async run(context) {
      const input = descriptor === null ? process.stdin : createReadStream("", { fd: descriptor });
      const { db, steps, signal } = context;
      const rowsFile = new RowsFile(name, table !== undefined);
      const lines = rowsFile.lines(linesOf(input, name, context));
      const options = { signal, ...(schema !== undefined && { schema }), ...(table !== undefined && { table }) };
      const rows = await db.load(lines, { ...options, steps }).catch((error: unknown) => {
        // Code from an earlier release refuses the option before it reads a line, and has no use for it.
        if (errorSays(error, /^load: no option steps/)) return db.load(lines, options);
        throw rowsFile.placed(error);
      });
      return { status: EXIT.success, summary: [[`loaded ${count(rows, "row")}`], { rows }] };
    },
  });
}

async function* linesOf(input: Readable, name: string, { signal, progress }: JobContext): AsyncGenerator<string, void> {
  let read = 0;
  try {
    for await (const line of linesIn(addAbortSignal(signal, input), LONGEST_LINE)) {
      if (++read % 256 === 0) progress.show(() => `read ${grouped(read)} lines`);
      yield line;
    }
  } catch (error) {
    throw (error as NodeJS.ErrnoException).syscall ? new Failure(`cannot read ${name}: ${reasonFor(error)}`) : error;
  }
}
