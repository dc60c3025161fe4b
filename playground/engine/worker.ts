// The compiler runs here, so that typing never waits for it.
import type { State } from "../state.js";
import { evaluate } from "./evaluate.js";
import type { Reply } from "./outcome.js";
import { Program } from "./program.js";

let program: Program | null = null;

function replyTo(state: State): Reply {
  try {
    if (program?.source !== state.schema) program = Program.from(state.schema);
    return { outcome: program && evaluate(program, state) };
  } catch (error) {
    return { failure: String(error) };
  }
}

addEventListener("message", ({ data }: MessageEvent<State>) => postMessage(replyTo(data)));
