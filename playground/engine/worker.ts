// The compiler runs here, so that typing never waits for it.
import type { State } from "../state.js";
import { evaluate } from "./evaluate.js";
import { hexView } from "./explain.js";
import type { Reply } from "./outcome.js";
import { Program } from "./program.js";
import { StoredRows } from "./rows.js";

let program: Program | null = null;
let rows: StoredRows | null = null;

async function replyTo(state: State): Promise<Reply> {
  try {
    if (program?.source !== state.schema) program = Program.from(state.schema);
    if (rows?.program !== program || rows.text !== state.rows)
      rows = program && (await StoredRows.of(program, state.rows));
    return { outcome: rows && (await evaluate(rows, state)), explained: hexView(program, state) };
  } catch (error) {
    return { failure: String(error) };
  }
}

addEventListener("message", async ({ data }: MessageEvent<State>) => postMessage(await replyTo(data)));
