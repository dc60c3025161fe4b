// The compiler runs here, so that typing never waits for it.
import type { State } from "../state.js";
import { evaluate } from "./evaluate.js";
import type { Reply } from "./outcome.js";
import { Program } from "./program.js";

let program: Program | null = null;

async function replyTo(state: State): Promise<Reply> {
  try {
    if (program?.source !== state.schema) program = Program.from(state.schema);
    return { outcome: program && (await evaluate(program, state)) };
  } catch (error) {
    return { failure: String(error) };
  }
}

addEventListener("message", async ({ data }: MessageEvent<State>) => postMessage(await replyTo(data)));
