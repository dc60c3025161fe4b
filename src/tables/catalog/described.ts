// Makes of a description what the compiler would have told the engine. So an index that this program's schema lacks takes
// the same way through it as the others.
import { encodeByCopy, state } from "../../runtime/buffers.js";
import { keyTooLong } from "../../runtime/errors.js";
import { appendValue, closeDraft, openDraft } from "../../runtime/query/draft.js";
import type { IndexInfo } from "../../runtime/types.js";
import { columnInfoOf, readColumn, valueInRow } from "../rows/described/columns.js";
import { finishEntries, type RowEntries } from "../rows/entries.js";
import { packEntries } from "../rows/keys.js";
import type { AnyIndex, FieldValues, KeyedTable, TableKeyInfo } from "../rows/table.js";
import { releaseSharedList, takeSharedList } from "../store/byte-list.js";
import { copyBytes } from "../store/bytes.js";
import { numberPrefix } from "../store/ranges.js";
import { type ColumnDescription, descriptionOf, type KeyDescription, type LabelledField } from "./descriptions.js";
import type { CatalogIndex, CatalogRecord } from "./record.js";
import type { TableState } from "./table.js";

/** A table's primary key by its record, or null where that cannot be read. */
export function describedTable({ number, name, key, row }: CatalogRecord): KeyedTable | null {
  const description = row && descriptionOf(key, row);
  if (!description) return null;
  const endsRaw = description.columns[description.columns.length - 1]!.isRaw;
  return { name, key: { ...keyInfoOf(description, number, name, Infinity), endsRaw } };
}

export function describedIndex(record: CatalogRecord, stored: CatalogIndex): AnyIndex | null {
  const { row } = record;
  const [primary, description] = [record.key, stored].map((definition) => row && descriptionOf(definition, row));
  if (!primary || !description) return null;
  const { columns, tests, isUnique, isCovering } = description;
  const keyInfo = keyInfoOf(description, stored.number, `${record.name}.${stored.name}`, stored.limit ?? Infinity);
  const primaryInfo = keyInfoOf(primary, record.number, record.name, Infinity).info;
  const positionOf = ({ label, collation }: ColumnDescription): number =>
    columns.findIndex((column) => column.label === label && column.collation === collation && !column.isEach);

  const fieldsIn = (key: Uint8Array, value: Uint8Array): FieldValues => {
    const read = ({ label, path }: LabelledField): [string, unknown] => {
      // A field that the primary key holds without a collation is left out of the row.
      const place = primary.columns.findIndex((column) => column.label === label && !column.collation);
      if (place < 0) return [label, valueInRow(path, value)];
      return [label, (primaryInfo.decode(key) as FieldValues)[primaryInfo.columns[place]!.name]];
    };
    return Object.fromEntries([...columns, ...tests].map(read));
  };
  const keysOf = (fields: FieldValues): object[] => {
    const passes = tests.every(({ label, values }) =>
      values ? values.includes(fields[label]) : fields[label] !== null,
    );
    if (!passes) return [];
    const keyWith = (element: unknown): object =>
      Object.fromEntries(
        columns.map(({ label, isEach }, at) => [keyInfo.info.columns[at]!.name, isEach ? element : fields[label]]),
      );
    const listed = columns.find(({ isEach }) => isEach);
    return (listed ? ((fields[listed.label] ?? []) as unknown[]) : [null]).map(keyWith);
  };
  return {
    ...keyInfo,
    name: stored.name,
    unique: isUnique,
    covering: isCovering,
    sources: columns.map(({ label, isEach }) => (isEach ? null : label)),
    keyColumns: isUnique ? [] : primary.columns.map(positionOf),
    endsWithKey: false,
    fieldsIn,
    keysOf,
  };
}

export function keyInfoOf({ columns }: KeyDescription, number: number, name: string, limit: number): TableKeyInfo {
  const table = numberPrefix(number);
  const fieldNames = columns.map(({ path }) => path.map((field) => field.name).join("."));
  const infos = columns.map((column, at) => {
    // An index may hold one field twice.
    const suffix = fieldNames.indexOf(fieldNames[at]!) < at ? ` (column ${at + 1})` : "";
    return columnInfoOf(column, {
      index: name,
      name: fieldNames[at] + suffix,
      expected: "a value that a key can hold",
    });
  });
  const decode: IndexInfo["decode"] = (key) => {
    state.at = table.length;
    return Object.fromEntries(infos.map((info, at) => [info.name, readColumn(columns[at]!, key, state.at, info)]));
  };
  const encodeInto: TableKeyInfo["encodeInto"] = (key, target, offset) => {
    const draft = openDraft(table);
    for (const info of infos) appendValue(draft, info, (key as FieldValues)[info.name]);
    closeDraft(draft);
    const { bytes, end } = draft;
    if (end > limit) throw keyTooLong(name, end, limit);
    const copy = (_key: unknown, place: Uint8Array): number => {
      copyBytes(bytes, 0, end, place, 0);
      return end;
    };
    return encodeByCopy(copy, name, key, end, target, offset);
  };
  return { number, info: { name, table, decode, columns: infos }, encodeInto, shape: { columns: [] } };
}

/** `own` are a row's entries in this program's indexes. This adds those in the others that it has to keep up. */
export function withDescribedEntries(
  { info, allIndexes }: TableState,
  key: Uint8Array,
  value: Uint8Array,
  own: RowEntries,
): RowEntries {
  if (allIndexes.length === info.indexes.length) return own;
  const list = takeSharedList();
  list.append(own.bytes, own.start, own.end);
  for (let position = info.indexes.length; position < allIndexes.length; position++)
    packEntries(list, position, allIndexes[position]!, allIndexes[position]!.fieldsIn!(key, value));
  const entries = finishEntries(list);
  releaseSharedList(list);
  return entries;
}
