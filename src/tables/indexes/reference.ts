// `references`: the leading columns of an index, or of a primary key, hold the primary key of a row in another table.
import { KeyError } from "../../runtime/errors.js";
import type { Fields } from "../../runtime/query/leading.js";
import { keyRange } from "../../runtime/query/range.js";
import type { IndexInfo } from "../../runtime/types.js";
import type { ReferenceKeys } from "../catalog/table.js";
import { keyBytes } from "../rows/keys.js";
import { NO_BYTES } from "../store/bytes.js";
import { keyText, TableError } from "../store/errors.js";
import type { ByteRange } from "../store/ranges.js";
import { columnStart } from "./columns.js";

/** The leading columns of a key, under the names that they have in another index. */
export function columnsAs(from: IndexInfo, key: Uint8Array, to: IndexInfo, count: number): Fields {
  const columns = from.decode(key) as Fields;
  return Object.fromEntries(to.columns.slice(0, count).map(({ name }, at) => [name, columns[from.columns[at]!.name]]));
}

/** The primary key that an entry refers to, or null if it has a null. For one that no row can have, it is empty. */
export function referredKey(reference: ReferenceKeys, entry: Uint8Array): Uint8Array | null {
  const key = reference.to;
  const columns = columnsAs(reference.from.info, entry, key.info, key.info.columns.length);
  if (Object.values(columns).includes(null)) return null;
  return orIfRefused(() => keyBytes(key, columns), NO_BYTES);
}

/** The entries that refer to a row, or null if none can. */
export function referringRange(reference: ReferenceKeys, parentKey: Uint8Array): ByteRange | null {
  const [from, to] = [reference.to.info, reference.from.info];
  const columns = columnsAs(from, parentKey, to, from.columns.length);
  return Object.values(columns).includes(null) ? null : orIfRefused(() => keyRange(to, columns), null);
}

/** The two sides may have other bounds, so a value of the one may be none of the other. */
export function orIfRefused<Result, Other>(encode: () => Result, otherwise: Other): Result | Other {
  try {
    return encode();
  } catch (error) {
    if (error instanceof KeyError) return otherwise;
    throw error;
  }
}

/** The part of an entry that names the row which it refers to. */
export function referringPrefix(reference: ReferenceKeys, entry: Uint8Array): Uint8Array {
  return entry.subarray(0, columnStart(reference.from.info, entry, reference.to.info.columns.length));
}

export function missingReference(reference: ReferenceKeys, rowKey: Uint8Array, entry: Uint8Array): TableError {
  const { child, index, parent } = reference;
  const { info } = reference.to;
  const columns = columnsAs(reference.from.info, entry, info, info.columns.length);
  const referred = keyText({ ...info, decode: () => columns }, entry);
  const problem = `the row ${keyText(child.info.key.info, rowKey)} refers to ${referred}, and ${parent.info.name} has no such row`;
  return new TableError("missing-reference", problem, { table: child.info, index: index ?? undefined, key: rowKey });
}

export function stillReferenced(
  { child, parent }: ReferenceKeys,
  parentKey: Uint8Array,
  rowKey: Uint8Array,
): TableError {
  const [referred, referring] = [keyText(parent.info.key.info, parentKey), keyText(child.info.key.info, rowKey)];
  const problem = `the row ${referred} cannot be deleted, since the row ${referring} of ${child.info.name} refers to it`;
  return new TableError("still-referenced", problem, { table: parent.info, key: parentKey });
}
