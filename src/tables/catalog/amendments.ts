// What a program knows that its table's record does not yet say. Its next write, or `migrate`, stores that.
import { unknownFields } from "../rows/compiled/carry.js";
import { allowLacking } from "../rows/compiled/fit.js";
import type { FieldLayout } from "../rows/compiled/layout.js";
import type { AnyTable, KeyDefinition } from "../rows/table.js";
import { descriptionOf, lackingNullCodes } from "./descriptions.js";
import type { KeyDefinitions } from "./layouts.js";
import { type CatalogIndex, type CatalogRecord, definitionsAgree, standingOf, withoutProbe } from "./record.js";
import type { OpenTable } from "./table.js";

/** It may change the fields of `stored`, from which `layout` was made. */
export function withAmendments(table: OpenTable, stored: CatalogRecord, layout: FieldLayout | null): CatalogRecord {
  const { info, definitions, reserved } = table;
  // The newest schema lacks only the fields that it has dropped. Not every release made room for that when it opened.
  if (layout && standingOf(info, stored).isNewest) unknownFields(layout).forEach(allowLacking);
  const record = withOwnKeys(info, definitions, withoutProbe(stored));
  if (reserved.includes(record.laterTable!)) delete record.laterTable;
  const dropped = layout ? record.indexes.map(({ number }) => number).filter((one) => reserved.includes(one)) : [];
  if (dropped.length > 0) record.droppedIndexes = [...new Set([...(record.droppedIndexes ?? []), ...dropped])];
  const withNullCodes = (index: CatalogIndex): CatalogIndex => {
    const own = definitions.get(index.number);
    const isKeptByDescription = index.stage !== "retired" && !(own && definitionsAgree(index, own));
    const description = isKeptByDescription && record.row && descriptionOf(index, record.row);
    return description ? { ...index, codes: { ...index.codes, ...lackingNullCodes(description) } } : index;
  };
  return { ...record, indexes: record.indexes.map(withNullCodes) };
}

/** The record with the codes and the limits of this program's keys, as after a new enum member or a new `?`. */
export function withOwnKeys(table: AnyTable, definitions: KeyDefinitions, record: CatalogRecord): CatalogRecord {
  const isOwn = (stored: KeyDefinition, number: number): boolean =>
    definitions.has(number) && definitionsAgree(stored, definitions.get(number)!);
  const withCodes = <Stored extends KeyDefinition>(stored: Stored, number: number): Stored =>
    isOwn(stored, number) ? { ...stored, codes: { ...stored.codes, ...definitions.get(number)!.codes } } : stored;
  const withLimit = (stored: CatalogIndex): CatalogIndex => {
    if (!record.row || !isOwn(stored, stored.number)) return stored;
    const { limit } = table.indexes.find(({ number }) => number === stored.number) ?? {};
    // The widest counts, or two releases would change it back and forth.
    if (stored.limit === undefined) return limit === undefined ? stored : { ...stored, limit };
    return { ...stored, limit: limit === undefined || stored.limit === null ? null : Math.max(limit, stored.limit) };
  };
  const indexes = record.indexes.map((stored) => withLimit(withCodes(stored, stored.number)));
  return { ...record, key: withCodes(record.key, record.number), indexes };
}
