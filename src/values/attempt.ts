import type { KeyError } from "../runtime/errors.js";

/** Runs a decoder and gives its `KeyError`, of whichever module, as a result. */
export function attempt<Value>(read: () => Value): { value: Value; error?: never } | { error: KeyError } {
  try {
    return { value: read() };
  } catch (error) {
    if (error instanceof Error && error.name === "KeyError") return { error: error as KeyError };
    throw error;
  }
}
