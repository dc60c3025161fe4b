import { Failure } from "../../files/failure.js";
import { messageOf } from "../../tables/store/errors.js";
import { cannotWrite, EXIT, type ExitCode, escapeInJson } from "../reporter.js";
import { grouped } from "./progress.js";
import { type JobContext, runDataJob } from "./run.js";

interface DumpFlags {
  where?: string;
  limit?: number;
  consistent?: boolean;
}

/** In characters: how much is gathered for one write. */
const CHUNK_SIZE = 65_536;

export function dump(path: string, names: string[], flags: DumpFlags): Promise<ExitCode> {
  const { limit, consistent } = flags;
  const from = names.length > 1 ? names : names[0];
  const where = flags.where === undefined ? undefined : parseWhere(flags.where);
  return runDataJob(
    path,
    {},
    {
      call: "dump",
      onlyLooks: true,
      afterInterrupt: "the dump lacks its last line, so load would refuse it",
      async run(context) {
        // Code from an earlier release refuses an option that it does not know, also one that is undefined.
        await writeLines(context.db.dump({ from, where, limit, ...(consistent && { consistent }) }), context);
        return { status: EXIT.success };
      },
    },
  );
}

function parseWhere(text: string): object {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Failure(`--where takes JSON, such as '{"customer":7}': ${messageOf(error)}`);
  }
}

async function writeLines(lines: AsyncIterable<string>, { write, signal, progress }: JobContext): Promise<void> {
  const { isTTY } = process.stdout;
  // The lines themselves show the progress.
  if (isTTY) progress.end();
  // A reader that has stopped reading must not hold up an interrupt.
  let giveUp = (_reason: unknown): void => {};
  signal.addEventListener("abort", () => giveUp(signal.reason));
  /** Tells whether anyone is still reading. A reader such as `head` may have seen enough, which is no failure. */
  const send = (text: string): Promise<boolean> =>
    new Promise((resolve, reject) => {
      signal.throwIfAborted();
      giveUp = reject;
      write(text).then(
        () => resolve(true),
        (error) => (error.code === "EPIPE" ? resolve(false) : reject(cannotWrite(error))),
      );
    });

  let [chunk, count] = ["", 0];
  for await (const line of lines) {
    if (chunk.length >= CHUNK_SIZE) {
      if (!(await send(chunk))) return;
      chunk = "";
      progress.show(() => `dumped ${grouped(count - 1)} rows`);
    }
    chunk += `${isTTY ? escapeInJson(line) : line}\n`;
    count++;
  }
  // Node drops the rest of a write that fills the disk, and only the next one fails. So the last byte goes alone.
  if (await send(chunk.slice(0, -1))) await send("\n");
}
