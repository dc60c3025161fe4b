import { withView } from "../buffers.js";
import type { Codec } from "../codec.js";
import { invalidArgument, type KeyError, keyTooLong } from "../errors.js";
import type { Bytes, Target } from "../types.js";
import { byteOrderOf, givenOrder } from "./sort.js";

/** Key `i` is `bytes.subarray(offsets[i], offsets[i + 1])`, and belongs to `rows[order[i]]`. */
export interface EncodedKeys {
  bytes: Bytes;
  offsets: Uint32Array;
  order: Uint32Array;
}

/** With this much left in the arena, all but very long keys are written in place. */
export const ARENA_SLACK = 4096;

/** Encodes rows into one array. With `sort`, the keys are in byte order, and equal keys in the order of their rows. */
export function encodeMany<Key>(
  codec: Codec<unknown, string, number | null, Key>,
  rows: readonly NoInfer<Key>[],
  options: { sort?: boolean | undefined } = {},
): EncodedKeys {
  if (typeof codec?.encodeInto !== "function") throw invalidArgument(null, "a codec", codec);
  if (!Array.isArray(rows)) throw invalidArgument(codec.name, "an array of rows", rows);
  if (Object(options) !== options || Object.keys(options).some((name) => name !== "sort")) {
    throw invalidArgument(codec.name, "{ sort } as the options", options);
  }
  const offsets = new Uint32Array(rows.length + 1);
  const bytes = fillArena(codec, rows, offsets);
  const order = givenOrder(offsets.length - 1);
  return options.sort ? gatherKeys(bytes, offsets, byteOrderOf(bytes, offsets, order)) : { bytes, offsets, order };
}

/** Writes the keys one after another, and the end of each into `offsets`. */
export function fillArena<Key>(
  codec: Codec<unknown, string, number | null, Key>,
  rows: readonly Key[],
  offsets: Uint32Array,
): Bytes {
  const { encodeInto } = codec;
  const count = offsets.length - 1;
  let arena = grownArena(new Uint8Array(0), 0, Math.min(codec.maxLength, 32) * count, codec.name);
  let row = 0;
  while (row < count) {
    try {
      for (let at = offsets[row]!; row < count; offsets[++row] = at) {
        if (arena.length - at < ARENA_SLACK) arena = grownArena(arena, at, 2 * at, codec.name);
        at = encodeInto(rows[row]!, arena, at);
      }
    } catch (error) {
      if (!(error instanceof RangeError)) throw withRow(error, row);
      // A key that is longer than the slack. If a getter threw instead, it throws again here.
      const key = codec.encode(rows[row]!);
      const at = offsets[row]!;
      arena = grownArena(arena, at, 2 * at + key.length, codec.name, key.length);
      arena.set(key, at);
      offsets[++row] = at + key.length;
    }
  }
  return arena.subarray(0, offsets[count]) as Bytes;
}

/** A new arena of about `size` bytes, with the `used` bytes of the old one and room for `extra` more. */
export function grownArena(arena: Uint8Array, used: number, size: number, index: string, extra = 0): Target {
  // Offsets have 32 bits.
  const most = 2 ** 32 - 1;
  if (used + extra + ARENA_SLACK > most) throw keyTooLong(index, used + extra + ARENA_SLACK, most);
  const grown = withView(new Uint8Array(Math.min(size + ARENA_SLACK, most)), true);
  grown.set(arena.subarray(0, used));
  return grown;
}

/** Puts the row into a `KeyError`. It is known by its name, since the codec may be another module's. */
export function withRow(error: unknown, row: number): unknown {
  if ((error as KeyError | null)?.name !== "KeyError") return error;
  return Object.assign(error as KeyError, { row, message: `rows[${row}]: ${(error as KeyError).message}` });
}

/** Copies the keys into a new array, in the given order. */
export function gatherKeys(source: Bytes, starts: Uint32Array, order: Uint32Array): EncodedKeys {
  // Four bytes are moved at a time. Both buffers have room after the last key.
  const bytes = new Uint8Array(source.length + 3);
  const [from, to] = [new DataView(source.buffer), new DataView(bytes.buffer)];
  const offsets = new Uint32Array(starts.length);
  let at = 0;
  for (let place = 0; place < order.length; place++) {
    const start = starts[order[place]!]!;
    const length = starts[order[place]! + 1]! - start;
    for (let done = 0; done < length; done += 4) to.setInt32(at + done, from.getInt32(start + done, true), true);
    at += length;
    offsets[place + 1] = at;
  }
  return { bytes: bytes.subarray(0, at), offsets, order };
}
