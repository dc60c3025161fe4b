// What the store knows of a table: the definition of each key, and how far each index is built.
import type { AnyIndex, AnyTable, KeyDefinition } from "../rows.js";
import { bytesAsText, joinBytes } from "./bytes.js";
import { TableError } from "./errors.js";

export const RECORD_VERSION = 1;

/** Writes keep up an index from `filling` on, and queries use it once it is `built`. None touches a `retired` one. */
export type IndexStage = "clearing" | "filling" | "built" | "retired";

export interface IndexRecord extends KeyDefinition {
  number: number;
  /** Only for messages. */
  name: string;
  stage: IndexStage;
  /** The record's revision when the index reached its stage. */
  since: number;
  /** The definitions that this number had before. A program with one of them is out of date. */
  replaced: KeyDefinition[];
}

export interface TableRecord {
  /** Rises with each change, so that a record never has the same bytes twice. */
  revision: number;
  number: number;
  name: string;
  key: KeyDefinition;
  indexes: IndexRecord[];
}

/** A number as the start of a key: SQLite4's varint. */
export function numberPrefix(number: number): number[] {
  if (number <= 240) return [number];
  if (number <= 2287) return [241 + ((number - 240) >> 8), (number - 240) & 0xff];
  if (number <= 67823) return [249, (number - 2288) >> 8, (number - 2288) & 0xff];
  const bytes: number[] = [];
  for (let rest = number; rest > 0; rest = Math.floor(rest / 256)) bytes.unshift(rest % 256);
  return [247 + bytes.length, ...bytes];
}

export function recordKey(number: number): Uint8Array {
  return joinBytes([0xff], numberPrefix(number));
}

/** Holds the last primary key that `migrate` has indexed. It is apart from the record, which every write depends on. */
export function progressKey(number: number): Uint8Array {
  return joinBytes(recordKey(number), [1]);
}

/** A byte for the version, and then JSON in ASCII. */
export function recordBytes(record: TableRecord): Uint8Array {
  const escaped = (found: string): string => `\\u${found.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const text = JSON.stringify(record).replace(/[\u007f-\uffff]/g, escaped);
  return joinBytes(
    [RECORD_VERSION],
    Array.from(text, (character) => character.charCodeAt(0)),
  );
}

export function isDefinition(found: KeyDefinition): boolean {
  return typeof found.layout === "string" && Object.values(found.codes).every(Number.isInteger);
}

export function isIndexRecord(found: IndexRecord): boolean {
  return (
    isDefinition(found) &&
    [found.number, found.since].every(Number.isInteger) &&
    ["clearing", "filling", "built", "retired"].includes(found.stage) &&
    found.replaced.every(isDefinition)
  );
}

export function parseRecord(bytes: Uint8Array, table: AnyTable | undefined): TableRecord {
  const refuse = (problem: string, cause?: unknown): TableError =>
    new TableError("schema-outdated", `the store's record of a table ${problem}`, { table, cause });
  if (bytes.length > 0 && bytes[0] !== RECORD_VERSION) {
    throw refuse(
      `has version ${bytes[0]}, and this program reads version ${RECORD_VERSION}: upgrade Centimal and generate again`,
    );
  }
  let cause: unknown;
  try {
    const record = JSON.parse(bytesAsText(bytes.subarray(1))) as TableRecord;
    const hasNumbers = [record.revision, record.number].every(Number.isInteger);
    if (hasNumbers && isDefinition(record.key) && record.indexes.every(isIndexRecord)) return record;
  } catch (error) {
    cause = error;
  }
  throw refuse("is damaged", cause);
}

/** Whether a row has the same keys under both. One may know codes that the other lacks, as after a safe edit. */
export function agrees(one: KeyDefinition, other: KeyDefinition): boolean {
  const isSame = ([name, code]: [string, number]): boolean => (other.codes[name] ?? code) === code;
  return one.layout === other.layout && Object.entries(one.codes).every(isSame);
}

/** What the record says of the index as this program defines it. */
export function recordOfIndex(record: TableRecord, index: AnyIndex): IndexRecord | undefined {
  return record.indexes.find((stored) => stored.number === index.number && agrees(stored, index.definition));
}

/** A copy of the record in which some indexes have reached a stage. */
export function withStage(record: TableRecord, moved: IndexRecord[], stage: IndexStage): TableRecord {
  const revision = record.revision + 1;
  const others = record.indexes.filter(({ number }) => !moved.some((index) => index.number === number));
  return { ...record, revision, indexes: [...others, ...moved.map((index) => ({ ...index, stage, since: revision }))] };
}
