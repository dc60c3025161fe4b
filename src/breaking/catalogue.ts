import { wording } from "../diagnostics/catalogue.js";
import type { Wording } from "../diagnostics/diagnostic.js";
import { describe as quote } from "../runtime/errors.js";

const MIGRATE =
  "declare a new index with a new table number, fill it (in a table, migrate does), then reserve the old number";
const API = "stored keys are unaffected, but this changes the TypeScript API";

const numbered = (table: number | null): string => (table === null ? "no table number" : `table number ${table}`);

const reserved = (id: number | string): string =>
  typeof id === "number" ? `table number ${id}` : `the name ${quote(id)}`;

/** Edits that ruin stored keys. docs/diagnostics.md lists the codes. */
export const breaks = {
  indexDropped: (index: string, table: number | null) =>
    table === null
      ? wording(
          "index-dropped",
          `index ${index} is gone`,
          `if its keys are no longer needed, add: reserved ${quote(index)}`,
        )
      : wording("index-dropped", `index ${index} is gone, but ${table} is not reserved`, `add: reserved ${table}`),
  tableChanged: (index: string, from: number | null, to: number | null) =>
    wording("table-changed", `${index} had ${numbered(from)} and now has ${numbered(to)}`, `undo it, or ${MIGRATE}`),
  reservedReused: (id: number | string) =>
    wording("reserved-reused", `${reserved(id)} was reserved`, "old keys may still be stored under it: choose another"),
  unreserved: (id: number | string) =>
    wording(
      "reservation-dropped",
      `${reserved(id)} is no longer reserved`,
      "keep it, or a later index may reuse it unnoticed",
    ),
  versionChanged: (number: number) =>
    wording(
      "version-changed",
      `version ${number} is not as it was`,
      "stores have had it: put it back, and run centimal freeze to make your edits a new version",
    ),
  versionRemoved: (number: number) =>
    wording("version-changed", `version ${number} is gone`, "a store may still be at that version: put it back"),
  refusedByStores: (refusal: string) => {
    const [, happened, remedy] = /^(.*)\. (.*)$/s.exec(refusal)!;
    return wording("history-conflict", `a store that has had the earlier versions refuses this. ${happened}`, remedy!);
  },
  columnAdded: (column: string) => wording("column-added", `stored keys have no column ${quote(column)}`, MIGRATE),
  columnRemoved: (column: string) => wording("column-removed", `stored keys hold a column ${quote(column)}`, MIGRATE),
  columnMoved: (column: string, from: number, to: number) =>
    wording("column-moved", `${quote(column)} moved from place ${from} to place ${to}`, `move it back, or ${MIGRATE}`),
  directionChanged: (column: string) =>
    wording("direction-changed", `${quote(column)} changed its direction`, `scan in reverse, or ${MIGRATE}`),
  nullOrderChanged: (column: string) =>
    wording("null-order-changed", `${quote(column)} changed the place of null`, `undo it, or ${MIGRATE}`),
  collationChanged: (column: string, from: string, to: string) =>
    wording(
      "collation-changed",
      `${quote(column)} changed its collation from ${from} to ${to}`,
      `undo it, or ${MIGRATE}`,
    ),
  rawChanged: (column: string, raw: boolean) =>
    wording("raw-changed", `${quote(column)} is ${raw ? "now" : "no longer"} raw`, `undo it, or ${MIGRATE}`),
  narrowed: (column: string, from: string, to: string) =>
    wording(
      "type-narrowed",
      `${quote(column)} was ${from}, and ${to} does not hold all its values`,
      `widen it, or ${MIGRATE}`,
    ),
  meaningChanged: (column: string, from: string, to: string) =>
    wording("meaning-changed", `${quote(column)} was ${from}, and its numbers mean something else as ${to}`, MIGRATE),
  floatToAny: (column: string) =>
    wording(
      "meaning-changed",
      `${quote(column)} was float, and any reads a number from 2^53 on as a bigint of another value`,
      `undo it, or ${MIGRATE}`,
    ),
  memberRemoved: (member: string, number: number) =>
    wording("member-removed", `stored keys may hold ${quote(member)}`, `keep a member with the number ${number}`),
  memberRenumbered: (member: string, from: number, to: number) =>
    wording(
      "member-renumbered",
      `${quote(member)} was ${from} and is now ${to}`,
      `give it ${from} again; new members take new numbers`,
    ),
  kindChanged: (name: string, from: string, to: string) =>
    wording(
      "kind-changed",
      `${name} was ${from} and is now ${to}`,
      "undo it, or give it a new number and reserve the old",
    ),
  entriesChanged: (index: string, what: string) =>
    wording("entries-changed", `${index} changed ${what}, so its stored entries are wrong`, `undo it, or ${MIGRATE}`),
  fieldAdded: (field: string, isCompiled: boolean) =>
    wording(
      "field-added",
      `stored rows have no field ${quote(field)}`,
      `put ? after its type${isCompiled ? ", or give it a default other than auto" : ""}`,
    ),
  fieldRenamed: (from: string, to: string, isCompiled: boolean) =>
    wording(
      "field-renamed",
      `stored rows hold ${quote(from)}, and not ${quote(to)}`,
      isCompiled
        ? `if it was renamed, end it with was ${quote(from)}; if it was dropped, add: reserved ${quote(from)}`
        : `keep the old field beside the new one, or if rows are compiled, end it with was ${quote(from)}`,
    ),
  fieldRetyped: (field: string, from: string, to: string) =>
    wording(
      "field-retyped",
      `${quote(field)} was ${from}, and stored values are not ${to}`,
      "undo it, or add a new field",
    ),
  fieldNarrowed: (field: string, from: string, to: string) =>
    wording(
      "field-retyped",
      `${quote(field)} was ${from}, and not every stored value is one of ${to}`,
      "undo it, or make sure that every row fits and pass it with --allow. For compiled rows, migrate checks that",
    ),
  nameNotFree: (field: string) =>
    wording(
      "name-in-use",
      `${quote(field)} takes a name that stored rows use for another field`,
      "choose another, or first reserve the name and run migrate",
    ),
  memberRemovedFromRows: (member: string, field: string) =>
    wording(
      "member-removed",
      `stored rows may hold ${quote(member)} in ${quote(field)}`,
      "keep it, or make sure that no row has it and pass it with --allow. migrate checks that",
    ),
  memberRenamedInRows: (member: string, field: string) =>
    wording("member-removed", `stored rows may hold ${quote(member)} in ${quote(field)}`, "keep a member of that name"),
  limitTightened: (limit: number, longest: number) =>
    wording(
      "limit-tightened",
      `stored keys may be longer than ${limit} bytes`,
      `${longest === Infinity ? "remove the limit" : `set the limit to ${longest} or more`}, or ${MIGRATE}`,
    ),
};

/** Safe edits that still deserve a word. */
export const notes = {
  renamed: (what: string, from: string, to: string) =>
    wording("renamed", `${what} ${quote(from)} is now ${quote(to)}`, API),
  typeChanged: (column: string, from: string, to: string) =>
    wording("type-changed", `${quote(column)} was ${from} and is now ${to}`, API),
  retired: (index: string, table: number | null) =>
    wording(
      "index-retired",
      `the keys of ${index}${table === null ? "" : ` under ${table}`} are no longer read`,
      "finish any backfill before you ship this",
    ),
  ifCompiled: ({ code, message }: Wording) => ({
    code,
    message,
    hint: "that is safe only for rows stored with values",
  }),
  nameReused: (field: string) =>
    wording("name-reused", `${quote(field)} was reserved`, "it is free only in a store on which migrate has run since"),
  valuesRefused: () =>
    wording(
      "values-refused",
      "this schema now needs compiled rows",
      "if its tables were opened with values, copy their rows into new tables first",
    ),
  needsEachRelease: (edit: string) =>
    wording(
      "release-skipped",
      `${edit}, which is only safe if no store skips a release`,
      "run centimal freeze before each release, starting with the earlier schema",
    ),
  newSchema: () =>
    wording(
      "new-schema",
      "there is no earlier version of this schema",
      "if it was renamed, pass the old file to --against",
    ),
};
