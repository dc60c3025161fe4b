// The catalog is what a store knows of its tables. Each table has a record there: the definition of each of its keys,
// and how far each index is built. docs/format.md has the bytes.
import { isPlain } from "../../runtime/query/leading.js";
import type { StoredField, StoredObject } from "../rows/compiled/layout.js";
import type { AnyIndex, AnyTable, KeyDefinition } from "../rows/table.js";
import { bytesAsText, joinBytes, textAsBytes, unicodeEscape } from "../store/bytes.js";
import type { KeyReader } from "../store/contract.js";
import { RESTORE_BACKUP, schemaOutdated, type TableError, UPGRADE_CENTIMAL } from "../store/errors.js";
import { numberPrefix } from "../store/ranges.js";

/** Version 2 has the optional parts of a record. One without any is written as version 1, which earlier releases read. */
export const RECORD_VERSION = 2;

/** Writes keep up an index from `filling` on, and queries use it once it is `built`. Neither touches a `retired` one. */
export type IndexStage = "clearing" | "filling" | "built" | "retired";

export interface CatalogIndex extends KeyDefinition {
  number: number;
  /** Only for messages. */
  name: string;
  stage: IndexStage;
  /** The record's revision when the index reached its stage. */
  since: number;
  /** The definitions that this number had before, oldest first. */
  replaced: KeyDefinition[];
  /** For compiled rows: the most bytes of an entry's key. Null, like none, sets no limit, and no program may set one. */
  limit?: number | null;
}

export function isKeptUp(index: CatalogIndex | undefined): boolean {
  return index?.stage === "filling" || index?.stage === "built";
}

/** A reference, by the numbers of its two tables and of the index or the primary key that holds it. */
export interface CatalogReference {
  readonly child: number;
  readonly index: number;
  readonly parent: number;
  /** Only in the child's record. Writes keep to it at either stage. */
  readonly stage?: "checking" | "checked";
}

/** The fields of compiled rows. */
export interface StoredRow extends StoredObject {
  /**
   * The schemas that have opened the table, the newest last. Each has the revision that took in its fields, and the count
   * of the numbers that it reserved, if it did any.
   */
  schemas: (readonly [digest: string, revision: number, reservations?: number])[];
}

export interface CatalogRecord {
  /** Rises with each change, so that a record never has the same bytes twice. */
  revision: number;
  number: number;
  name: string;
  key: KeyDefinition;
  indexes: CatalogIndex[];
  /** A table that is stored with `values` has none. */
  row?: StoredRow;
  /** Set by a program that has to know whether a row is written. The first write takes it away. It is stored as `watched`. */
  emptinessProbe?: true;
  /** The references from this table, and those to it. Neither list is ever empty. */
  references?: CatalogReference[] | undefined;
  referrers?: CatalogReference[] | undefined;
  /** The numbers of the indexes that a schema has dropped, and of the keys whose reference it has. No earlier one adds them. */
  droppedIndexes?: number[];
  droppedReferences?: number[];
  /** Set from when the table begins to be deleted. */
  dropping?: true;
  /** Set once that is done. The record of compiled rows stays, so that no earlier release makes the table again. */
  dropped?: true;
  /** The number of a table that a schema has added beside this one. To a program that lacks it, that schema is later. */
  laterTable?: number;
  /** The version of the schema that has opened the table. A schema without versions leaves none. */
  version?: VersionStamp | undefined;
}

export interface VersionStamp {
  readonly number: number;
  /** Those of the latest versions that the store has had. The last is that of `number`. */
  readonly digests: readonly string[];
  /** Set if the schema had not been frozen, so that its number may yet get other contents. */
  readonly draft?: true;
  /** Set if the store was new. Its rows then need none of the steps so far. */
  readonly first?: true;
}

/** In place of a digest: a schema that has dropped the table, and left its rows. */
export const RESERVING_SCHEMA = "reserved";

/** What the record remembers of this program's schema, if that has opened the table. */
export function entryOfSchema({ rows }: AnyTable, { row }: CatalogRecord): StoredRow["schemas"][number] | undefined {
  return row?.schemas.find(([digest]) => digest === rows.digest);
}

/** A schema is neither if another has been rolled back to from it. Records of rows with `values` know no order. */
export function standingOf({ rows }: AnyTable, { row }: CatalogRecord): { isNewest: boolean; isSuperseded: boolean } {
  if (!row) return { isNewest: true, isSuperseded: false };
  const [own, newest] = [row.schemas.find(([digest]) => digest === rows.digest), row.schemas[row.schemas.length - 1]];
  return { isNewest: own !== undefined && own === newest, isSuperseded: own === undefined || own[1] < newest![1] };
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

export const JOB_BYTES = { filling: 1, checking: 2, erasing: 3, referring: 4, loading: 5, stepping: 6 } as const;

/**
 * Holds the last primary key that a job of `migrate` has done. It is kept out of the record, which every write depends on.
 * The notes of `load` and of a step start with such a key.
 */
export function progressKey(number: number, job: keyof typeof JOB_BYTES): Uint8Array {
  return joinBytes(catalogKey(number), [JOB_BYTES[job]]);
}

/** Holds the highest number of a field with `int = auto`. */
export function counterKey(number: number, counter: string): Uint8Array {
  return joinBytes(catalogKey(number), textAsBytes(`#${counter}`));
}

/** Holds how far a step of `migrate` has come. */
export function stepKey(number: number, name: string): Uint8Array {
  return joinBytes(catalogKey(number), asciiJson(name));
}

/** What the store has under a step's key once all rows have had it. It lies above every primary key. */
export const STEP_DONE = 0xff;

export function asciiJson(value: unknown): Uint8Array {
  return textAsBytes(JSON.stringify(value).replace(/[\u007f-\uffff]/g, unicodeEscape));
}

/** A byte for the version, and then JSON in ASCII. */
export function recordBytes({ emptinessProbe: watched, ...record }: CatalogRecord): Uint8Array {
  const { row, references, referrers, dropping } = record;
  const version = row || watched || references || referrers || dropping ? RECORD_VERSION : 1;
  return joinBytes([version], asciiJson({ ...record, watched }));
}

export function isDefinition(found: KeyDefinition): boolean {
  return typeof found.layout === "string" && Object.values(found.codes).every(Number.isInteger);
}

export function isCatalogIndex(found: CatalogIndex): boolean {
  return (
    isDefinition(found) &&
    [found.number, found.since].every(Number.isInteger) &&
    ["clearing", "filling", "built", "retired"].includes(found.stage) &&
    Number.isInteger(found.limit ?? 0) &&
    found.replaced.every(isDefinition)
  );
}

export function isStoredObject({ fields, nextId }: StoredObject): boolean {
  const isField = (field: StoredField): boolean =>
    [field.id, field.since].every(Number.isInteger) &&
    field.id >= 0 &&
    field.id < nextId &&
    [field.name, field.type, field.fill ?? "", ...(field.formerly ?? [])].every((text) => typeof text === "string") &&
    isPlain(field.limits) &&
    (!field.type.startsWith("object") || isStoredObject(field as StoredObject));
  // A layout has a list with a place for each id.
  return Number.isInteger(nextId) && nextId < 2 ** 24 && fields.every(isField);
}

export function isVersionStamp({ number, digests }: VersionStamp): boolean {
  const hasLength = Number.isInteger(number) && digests.length > 0 && digests.length <= number;
  return hasLength && digests.every((digest) => typeof digest === "string");
}

/** `table` is for messages. It is left out where the schema may no longer have the table. */
export async function recordOfTable(
  reader: KeyReader,
  number: number,
  table?: AnyTable,
): Promise<CatalogRecord | undefined> {
  const { value } = (await reader.get([catalogKey(number)]))[0]!;
  return value && parseRecord(value, table);
}

export async function recordsOfTables(
  reader: KeyReader,
  tables: readonly AnyTable[],
): Promise<(CatalogRecord | undefined)[]> {
  if (tables.length === 0) return [];
  const reads = await reader.get(tables.map(({ key }) => catalogKey(key.number)));
  return reads.map(({ value }, at) => value && parseRecord(value, tables[at]));
}

export function parseRecord(bytes: Uint8Array, table: AnyTable | undefined): CatalogRecord {
  const refuse = (happened: string, remedy: string, cause?: unknown): TableError =>
    schemaOutdated(`the store's record of a table ${happened}`, remedy, { table, cause });
  if (bytes.length > 0 && bytes[0] !== 1 && bytes[0] !== RECORD_VERSION) {
    throw refuse(`has version ${bytes[0]}, and this program reads up to version ${RECORD_VERSION}`, UPGRADE_CENTIMAL);
  }
  let cause: unknown;
  try {
    const { watched, ...record } = JSON.parse(bytesAsText(bytes.subarray(1))) as CatalogRecord & { watched?: true };
    const dropped = [...(record.droppedIndexes ?? []), ...(record.droppedReferences ?? [])];
    const hasNumbers = [record.revision, record.number, ...dropped].every(Number.isInteger);
    const hasFields = !record.row || (isStoredObject(record.row) && record.row.schemas.every(Array.isArray));
    const links = [...(record.references ?? []), ...(record.referrers ?? [])];
    const hasLinks = links.every(({ child, index, parent }) => [child, index, parent].every(Number.isInteger));
    const hasKeys = isDefinition(record.key) && record.indexes.every(isCatalogIndex);
    if (hasNumbers && hasFields && hasLinks && hasKeys && (!record.version || isVersionStamp(record.version)))
      return watched ? { ...record, emptinessProbe: true } : record;
  } catch (error) {
    cause = error;
  }
  throw refuse("is damaged", RESTORE_BACKUP, cause);
}

/** Whether a row has the same keys under both. One may know codes that the other lacks, as after a safe edit. */
export function definitionsAgree(one: KeyDefinition, other: KeyDefinition): boolean {
  const isSame = ([name, code]: [string, number]): boolean => (other.codes[name] ?? code) === code;
  return one.layout === other.layout && Object.entries(one.codes).every(isSame);
}

/** What the record says of an index, if it has that index as this program defines it. */
export function findInRecord(record: CatalogRecord, number: number, own: KeyDefinition): CatalogIndex | undefined {
  return record.indexes.find((stored) => stored.number === number && definitionsAgree(stored, own));
}

/** Whether the store has had this program's definition of an index, and has since replaced it with a later one. */
export function wasReplaced(stored: CatalogIndex, own: KeyDefinition): boolean {
  return stored.replaced.some((former) => definitionsAgree(former, own));
}

/** What a record is to say of one of this program's indexes, before `withStage` gives it a stage. */
export function newCatalogIndex(
  { row }: CatalogRecord,
  { number, name, limit }: AnyIndex,
  definition: KeyDefinition,
): CatalogIndex {
  return {
    number,
    name,
    ...definition,
    ...(row && limit !== undefined && { limit }),
    stage: "clearing",
    since: 0,
    replaced: [],
  };
}

/** The record's next revision, in which these indexes have reached a stage. */
export function withStage(record: CatalogRecord, moved: readonly CatalogIndex[], stage: IndexStage): CatalogRecord {
  const revision = record.revision + 1;
  const others = record.indexes.filter(({ number }) => !moved.some((index) => index.number === number));
  return { ...record, revision, indexes: [...others, ...moved.map((index) => ({ ...index, stage, since: revision }))] };
}

/** The record's next revision, with each field as `edit` gives it, or without it for null. `around` are its objects. */
export function editedFields(
  record: CatalogRecord,
  edit: (field: StoredField, around: StoredField[]) => StoredField | null,
): CatalogRecord {
  const editAll = (fields: StoredField[], around: StoredField[]): StoredField[] =>
    fields.flatMap((field) => {
      const edited = edit(field, around);
      return edited?.fields ? { ...edited, fields: editAll(edited.fields, [...around, field]) } : (edited ?? []);
    });
  const row = record.row!;
  return { ...record, revision: record.revision + 1, row: { ...row, fields: editAll(row.fields, []) } };
}

export function withoutProbe({ emptinessProbe: _probe, ...record }: CatalogRecord): CatalogRecord {
  return record;
}

/** The table's own number, and those of its indexes. */
export function numbersOf(record: CatalogRecord): number[] {
  return [record, ...record.indexes].map(({ number }) => number);
}
