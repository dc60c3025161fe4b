// Finds out from its records how far a store has come in a schema's history.
import { type CatalogRecord, recordsOfTables, type VersionStamp } from "../catalog/record.js";
import { compareVersions } from "../catalog/versions.js";
import { RecordCache } from "../catalog/view.js";
import type { AnyTable } from "../rows/table.js";
import { DEPLOY_LATER, schemaOutdated, type TableError } from "../store/errors.js";
import type { CommitTarget } from "../transaction/commit.js";
import { ownVersion, type SchemaVersion, type SchemaVersions, stampOf } from "./history.js";

export interface StorePlace {
  /** It has the records that all this was found from. */
  readonly cache: RecordCache;
  /** The records of the program's own tables, in their order. */
  readonly ownRecords: readonly (CatalogRecord | undefined)[];
  /** Those of all tables in service that a version has had. */
  readonly records: readonly CatalogRecord[];
  /** That of the latest version which has opened the store. */
  readonly latest: VersionStamp | undefined;
  /** The number of the version to go on from. A version only opens the store once all before it have done their work. */
  readonly reached: number;
  /** The number of the first version that the store is known to have had. */
  readonly since: number;
}

/** `inFull` gives the same versions with the code of all their tables. */
export async function placeOfStore(
  target: CommitTarget,
  versions: SchemaVersions,
  inFull: () => Promise<SchemaVersions>,
): Promise<StorePlace> {
  const cache = new RecordCache(target);
  const own = ownVersion(versions);
  const ownRecords = await recordsOfTables(cache, own.tables);
  const stamp = stampOf(versions, own, own.number);
  const isBehind = !ownRecords.some((record) => record?.version && compareVersions(stamp, record.version) <= 0);
  const all = [...ownRecords, ...(isBehind ? await recordsOfTables(cache, formerTables(versions)) : [])];
  const records = all.filter((record): record is CatalogRecord => record !== undefined && !record.dropping);
  const latest = records.reduce<VersionStamp | undefined>(
    (found, { version }) => (compareVersions(version, found) > 0 ? version : found),
    undefined,
  );
  const last = latest?.number ?? (records.length === 0 ? own.number : lastKnownVersion(await inFull(), records));
  const reached = Math.min(last, own.number);
  return {
    cache,
    ownRecords,
    records,
    latest,
    reached,
    since: latest ? latest.number - latest.digests.length + 1 : reached,
  };
}

/** One for each number that only earlier versions have. */
export function formerTables(versions: SchemaVersions): AnyTable[] {
  const tables = new Map(versions.flatMap((version) => version.tables.map((table) => [table.key.number, table])));
  for (const { key } of ownVersion(versions).tables) tables.delete(key.number);
  return [...tables.values()];
}

/**
 * For a store from before the first `freeze`, whose records only know tables. If it has had a table as some version was the
 * first to declare it, it has come at least that far.
 */
export function lastKnownVersion(versions: SchemaVersions, records: readonly CatalogRecord[]): number {
  const had = new Set(records.flatMap(({ row }) => row?.schemas.map(([digest]) => digest) ?? []));
  let last = 1;
  for (const { number, tables } of versions) for (const { rows } of tables) if (had.delete(rows.digest)) last = number;
  return last;
}

/** Why this program cannot use the store, whatever its tables hold. */
export function refusalOfPlace(
  versions: SchemaVersions,
  { ownRecords, records, latest }: StorePlace,
): TableError | undefined {
  for (const { name, version } of records) {
    const other = version && versions.find((own) => hasOtherContents(version, own));
    if (!other) continue;
    const happened = `the store has had other contents as version ${other.number}, as when two branches both freeze one`;
    const remedy =
      "If it is for development, open it with resetIfIncompatible. Otherwise put back the file that its releases had, " +
      "and freeze your edits as a new version";
    return schemaOutdated(happened, remedy, { store: name });
  }
  const own = ownVersion(versions);
  const lacking = own.tables.find((_, at) => ownRecords[at] === undefined);
  if (!lacking || compareVersions(stampOf(versions, own, own.number), latest) >= 0) return undefined;
  const happened = `the store is at version ${latest!.number} of the schema, and has never had this table`;
  return schemaOutdated(happened, DEPLOY_LATER, { table: lacking });
}

/** A draft, on either side, has no fixed contents. */
export function hasOtherContents({ number, digests, draft }: VersionStamp, own: SchemaVersion): boolean {
  const stored = digests[digests.length - 1 - (number - own.number)];
  return stored !== undefined && stored !== own.digest && !own.isDraft && !(draft && number === own.number);
}
