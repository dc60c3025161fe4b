import type { Reply } from "../engine/outcome.js";
import type { State } from "../state.js";

/** Hands states to the worker, one at a time. Of those that pile up meanwhile, only the last is evaluated. */
export class Engine {
  readonly #worker: Worker;
  #isBusy = false;
  #waiting: State | null = null;

  /** `onReply` hears only of the newest state, so a reply always fits what is on the page. */
  constructor(code: string, onReply: (reply: Reply) => void) {
    this.#worker = new Worker(URL.createObjectURL(new Blob([code], { type: "text/javascript" })));
    this.#worker.addEventListener("error", ({ message }) => onReply({ failure: message }));
    this.#worker.addEventListener("message", ({ data }: MessageEvent<Reply>) => {
      const waiting = this.#waiting;
      this.#isBusy = false;
      this.#waiting = null;
      if (waiting) this.evaluate(waiting);
      else onReply(data);
    });
  }

  evaluate(state: State): void {
    if (this.#isBusy) this.#waiting = state;
    else this.#worker.postMessage(state);
    this.#isBusy = true;
  }
}
