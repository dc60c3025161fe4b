import { setImmediate as nextTurn } from "node:timers/promises";

/** The library takes a turn of the event loop to read a message, and another to hand it on. */
const QUIET_TURNS = 8;

/**
 * Tells when all messages that have arrived are read. A request that was answered at once could never be cancelled, since
 * its cancellation lies behind it.
 */
export class Backlog {
  #quietTurns = 0;
  #emptied: Promise<void> | null = null;

  noteMessage(): void {
    this.#quietTurns = 0;
  }

  emptied(): Promise<void> {
    this.#emptied ??= this.#waitForQuiet();
    return this.#emptied;
  }

  async #waitForQuiet(): Promise<void> {
    for (this.#quietTurns = 0; this.#quietTurns < QUIET_TURNS; this.#quietTurns++) await nextTurn();
    this.#emptied = null;
  }
}
