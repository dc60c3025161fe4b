import { append } from "./bounds.js";
import { compareBytes } from "./buffers.js";
import type { Column } from "./types.js";

/** For types whose order is plainest to read from their bytes. The direction is part of the result. */
export function compareEncoded(column: Column, a: unknown, b: unknown): number {
  return compareBytes(append(column, [], a), append(column, [], b));
}
