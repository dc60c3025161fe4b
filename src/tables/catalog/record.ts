// The catalog is what a store knows of its tables. Each table has a record there: the definition of each of its keys,
// and how far each index is built. docs/format.md has the bytes.
import type { AnyIndex, AnyTable, KeyDefinition } from "../rows/table.js";
import { bytesAsText, joinBytes, textAsBytes } from "../store/bytes.js";
import { TableError } from "../store/errors.js";
import { numberPrefix } from "../store/ranges.js";

export const RECORD_VERSION = 1;

/** Writes keep up an index from `filling` on, and queries use it once it is `built`. Neither touches a `retired` one. */
export type IndexStage = "clearing" | "filling" | "built" | "retired";

export interface CatalogIndex extends KeyDefinition {
  number: number;
  /** Only for messages. */
  name: string;
  stage: IndexStage;
  /** The record's revision when the index reached its stage. */
  since: number;
  /** The definitions that this number had before, oldest first. A program with one of them is out of date. */
  replaced: KeyDefinition[];
}

export interface CatalogRecord {
  /** Rises with each change, so that a record never has the same bytes twice. */
  revision: number;
  number: number;
  name: string;
  key: KeyDefinition;
  indexes: CatalogIndex[];
}

/** The key of a table's record. */
export function catalogKey(number: number): Uint8Array {
  return joinBytes([0xff], numberPrefix(number));
}

/** Whether `ff` is followed by one number and nothing else. The first byte of a varint tells its length. */
export function isCatalogKey(key: Uint8Array): boolean {
  const first = key[1] ?? 0;
  return key.length === 1 + (first <= 240 ? 1 : first <= 248 ? 2 : first - 246);
}

/** Holds the last primary key that `migrate` has indexed. It is kept out of the record, which every write depends on. */
export function progressKey(number: number): Uint8Array {
  return joinBytes(catalogKey(number), [1]);
}

/** A byte for the version, and then JSON in ASCII. */
export function recordBytes(record: CatalogRecord): Uint8Array {
  const escaped = (found: string): string => `\\u${found.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return joinBytes([RECORD_VERSION], textAsBytes(JSON.stringify(record).replace(/[\u007f-\uffff]/g, escaped)));
}

export function isDefinition(found: KeyDefinition): boolean {
  return typeof found.layout === "string" && Object.values(found.codes).every(Number.isInteger);
}

export function isCatalogIndex(found: CatalogIndex): boolean {
  return (
    isDefinition(found) &&
    [found.number, found.since].every(Number.isInteger) &&
    ["clearing", "filling", "built", "retired"].includes(found.stage) &&
    found.replaced.every(isDefinition)
  );
}

export function parseRecord(bytes: Uint8Array, table: AnyTable | undefined): CatalogRecord {
  const refuse = (problem: string, cause?: unknown): TableError =>
    new TableError("schema-outdated", `the store's record of a table ${problem}`, { table, cause });
  if (bytes.length > 0 && bytes[0] !== RECORD_VERSION) {
    throw refuse(
      `has version ${bytes[0]}, and this program reads version ${RECORD_VERSION}: upgrade Centimal and generate again`,
    );
  }
  let cause: unknown;
  try {
    const record = JSON.parse(bytesAsText(bytes.subarray(1))) as CatalogRecord;
    const hasNumbers = [record.revision, record.number].every(Number.isInteger);
    if (hasNumbers && isDefinition(record.key) && record.indexes.every(isCatalogIndex)) return record;
  } catch (error) {
    cause = error;
  }
  throw refuse("is damaged", cause);
}

/** Whether a row has the same keys under both. One may know codes that the other lacks, as after a safe edit. */
export function definitionsAgree(one: KeyDefinition, other: KeyDefinition): boolean {
  const isSame = ([name, code]: [string, number]): boolean => (other.codes[name] ?? code) === code;
  return one.layout === other.layout && Object.entries(one.codes).every(isSame);
}

/** What the record says of an index, if it has that index as this program defines it. */
export function findInRecord(record: CatalogRecord, index: AnyIndex): CatalogIndex | undefined {
  return record.indexes.find((stored) => stored.number === index.number && definitionsAgree(stored, index.definition));
}

/** Whether the store has had this program's definition of an index, and has since replaced it with a later one. */
export function wasReplaced(stored: CatalogIndex, index: AnyIndex): boolean {
  return stored.replaced.some((former) => definitionsAgree(former, index.definition));
}

/** The record's next revision, in which these indexes have reached a stage. */
export function withStage(record: CatalogRecord, moved: CatalogIndex[], stage: IndexStage): CatalogRecord {
  const revision = record.revision + 1;
  const others = record.indexes.filter(({ number }) => !moved.some((index) => index.number === number));
  return { ...record, revision, indexes: [...others, ...moved.map((index) => ({ ...index, stage, since: revision }))] };
}
