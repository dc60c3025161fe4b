// What the keys of all tables share, where a lone index has code of its own. The engine uses none of these calls.
import { scratch, takeScratch, unreadable } from "../../runtime/buffers.js";
import type { Codec } from "../../runtime/codec.js";
import { compareEncoded } from "../../runtime/query/compare.js";
import { type Fields, keyPrefix, withinLimit } from "../../runtime/query/leading.js";
import { keyRange } from "../../runtime/query/range.js";
import { keyRanges } from "../../runtime/query/ranges.js";
import type { Described, IndexInfo } from "../../runtime/types.js";
import type { TableKeyInfo } from "./table.js";

/** An `IndexCodec`. `infoOf` is called later, since a module makes its codecs before their descriptions. */
export function tableKeyCodec<Made>(
  name: string,
  table: number,
  maxLength: number,
  encodeInto: TableKeyInfo["encodeInto"],
  decodeFrom: Codec<unknown>["decodeFrom"],
  infoOf: () => IndexInfo,
): Made {
  return {
    name,
    table,
    maxLength,
    encodeInto,
    decodeFrom,
    compare: (a: Fields, b: Fields) => compareKeys(infoOf(), a, b),
    encode: (key: never) => takeScratch(encodeInto(key, scratch, 0)),
    // Only the first argument is passed on, so that `keys.map(codec.decode)` works.
    decode: (bytes: Uint8Array) => decodeFrom(bytes),
    prefix: (columns: unknown) => withinLimit(keyPrefix(infoOf(), columns), maxLength, name),
    range: (where?: unknown, page?: unknown) => keyRange(infoOf(), where, page),
    ranges: (where?: unknown, page?: unknown) => keyRanges(infoOf(), where, page),
  } as Made;
}

export function compareKeys({ name, columns }: IndexInfo, a: Fields, b: Fields): number {
  if (!a || !b) throw unreadable(name, a && b, null);
  for (const column of columns) {
    const order = compareEncoded(column, a[column.name], b[column.name]);
    if (order !== 0) return order < 0 ? -1 : 1;
  }
  return 0;
}

/** All that a description has beside its place. Fields and columns of one type share it. */
export type Traits<Description> = Omit<Description, "index" | "name">;

export function placedAt<Shared>(
  index: string,
  name: string,
  traits: Shared,
): Pick<Described, "index" | "name"> & Shared {
  return { index, name, ...traits };
}
