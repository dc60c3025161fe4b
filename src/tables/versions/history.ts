// The versions of a schema, as the compiler gives them and as the engine uses them.
import type { VersionStamp } from "../catalog/record.js";
import type { SchemaInfo } from "../open.js";
import type { AnyTable, DeclaredStep } from "../rows/table.js";

/** With `split`, it stands for a table of an earlier version, whose code has this position in a file of its own. */
export interface TableToLoad {
  readonly name: string;
  readonly key: { readonly number: number };
  readonly position: number;
}

/** One version, by what differs from the one before it. */
export interface VersionChanges<Table = AnyTable | TableToLoad> {
  /** Stands for its contents. By it, a store tells two versions apart that have one number. */
  readonly digest: string;
  /** Set for a schema that differs from its last frozen version. */
  readonly isDraft?: true;
  /** The tables that are new, or are not as they were. */
  readonly tables?: readonly Table[];
  /** The numbers of the tables that are gone. */
  readonly gone?: readonly number[];
  readonly reserved?: readonly number[];
  /** The steps that belong to this version. */
  readonly steps?: readonly { readonly name: string; readonly table: Table }[];
  /** The tables with a reserved field that has to be erased before the next version. It erases all others itself. */
  readonly erasesFirst?: readonly Table[];
  /** Some of its tables again, which also take the rows that its steps or later ones have yet to mend. */
  readonly unmigrated?: readonly Table[];
}

export interface SchemaVersion
  extends SchemaInfo,
    Pick<VersionChanges<AnyTable>, "digest" | "isDraft" | "erasesFirst" | "unmigrated"> {
  readonly number: number;
}

/** The first is version 1, and the last is the program's own. */
export type SchemaVersions = readonly SchemaVersion[];

/** Without the `loaded` tables, nothing but the name and the number of an earlier version's table may be used. */
export function versionsFrom(history: readonly VersionChanges[], loaded: readonly AnyTable[] = []): SchemaVersions {
  const codeOf = (table: AnyTable | TableToLoad): AnyTable =>
    ("position" in table && loaded[table.position]) || (table as AnyTable);
  const tables = new Map<number, AnyTable>();
  let reserved: readonly number[] = [];
  return history.map(({ erasesFirst = [], unmigrated = [], steps = [], ...changes }, at) => {
    for (const number of changes.gone ?? []) tables.delete(number);
    for (const table of changes.tables ?? []) tables.set(table.key.number, codeOf(table));
    reserved = changes.reserved ?? reserved;
    return {
      ...changes,
      number: at + 1,
      tables: [...tables.values()],
      reserved,
      steps: steps.map(({ name, table }) => ({ name, table: codeOf(table) })),
      erasesFirst: erasesFirst.map(codeOf),
      unmigrated: unmigrated.map(codeOf),
    };
  });
}

export function ownVersion(versions: SchemaVersions): SchemaVersion {
  return versions[versions.length - 1]!;
}

/** The history up to one version, in which that takes all rows that a store may have before its `migrate`. */
export function upToUnmigrated(versions: SchemaVersions, number: number): SchemaVersions {
  const version = versions[number - 1]!;
  const tables = version.tables.map((table) => version.unmigrated?.find(({ name }) => name === table.name) ?? table);
  return [...versions.slice(0, number - 1), { ...version, tables }];
}

/** The steps of all versions from this one on. */
export function stepsFrom(versions: SchemaVersions, first: number): DeclaredStep[] {
  return versions.slice(first - 1).flatMap(({ steps }) => steps);
}

/** How many digests a record keeps. Every write reads that record. */
export const DIGESTS_KEPT = 32;

/** For a store that has had the versions from `since` on. */
export function stampOf(versions: SchemaVersions, { number, isDraft }: SchemaVersion, since: number): VersionStamp {
  const had = versions.slice(Math.min(since, number) - 1, number).slice(-DIGESTS_KEPT);
  return { number, digests: had.map(({ digest }) => digest), ...(isDraft && { draft: true }) };
}
