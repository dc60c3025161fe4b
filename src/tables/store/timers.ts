// Waiting, on any runtime.
import type { StoreReader } from "./contract.js";

/** Every runtime has these, but ES2020 does not declare them. */
export interface Timers {
  setTimeout(run: () => void, milliseconds: number): unknown;
  clearTimeout(timer: unknown): void;
}

/** Ways to wait for the next turn of the event loop, of which a runtime has one or both. */
export interface TaskQueues {
  setImmediate?: (run: () => void) => unknown;
  MessageChannel?: new () => {
    port1: { onmessage: (() => void) | null; close(): void };
    port2: { postMessage(message: null): void };
  };
}

export function hostTimers(): Timers & TaskQueues {
  return globalThis as unknown as Timers & TaskQueues;
}

export function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => hostTimers().setTimeout(resolve, milliseconds));
}

/** Lets timers and I/O run. A timer is the last resort, since a browser delays those of a hidden tab by a second. */
export function nextTurn(): Promise<void> {
  const { setImmediate, MessageChannel } = hostTimers();
  if (setImmediate) return new Promise((resolve) => setImmediate(resolve));
  if (!MessageChannel) return pause(0);
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}

/** In milliseconds: how long a job works before it lets the event loop run. */
export const TIME_SLICE = 10;

/** A store that answers at once, such as LMDB, never makes a job wait. Without this, a long job would stall every timer. */
export class TimeSlicer {
  private sliceStart = Date.now();
  private readonly mustNotPause: boolean;

  /** `reader` is what the job reads from. */
  constructor(reader?: Pick<StoreReader, "mustNotPause">) {
    this.mustNotPause = reader?.mustNotPause === true;
  }

  /** To be awaited between two steps of the job. */
  yieldIfDue(): Promise<void> | undefined {
    if (this.mustNotPause || Math.abs(Date.now() - this.sliceStart) < TIME_SLICE) return undefined;
    return nextTurn().then(() => {
      this.sliceStart = Date.now();
    });
  }
}
