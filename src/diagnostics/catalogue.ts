import { describe as quote } from "../runtime/errors.js";
import type { Fix, Wording } from "./diagnostic.js";

export function wording(code: string, message: string, hint: string): Wording {
  return { code, message, hint };
}

/** Adds the edits that an editor offers. A text alone replaces what the error points at. */
export function fixable(error: Wording, ...fixes: (string | Fix)[]): Wording {
  return { ...error, fixes: fixes.map((fix) => (typeof fix === "string" ? { text: fix } : fix)) };
}

const removable = (error: Wording): Wording => fixable(error, "");

export const SETTINGS_FILE = "centimal.json";

export const EXCLUDE_IT = `list it under "exclude" in ${SETTINGS_FILE}`;

export const SPLIT_IT = "split it into schemas that do not import each other";

const INDEX_EXAMPLE = "index Users = 1 { name: text, id: int }";

/** Every error in a schema, and every note. docs/diagnostics.md lists the codes. */
export const errors = {
  encoding: (found: string) => wording("encoding", `the file is ${found}`, "save it as UTF-8"),
  tooLarge: (what: string, limit: number, hint: string) =>
    wording("too-large", `more than ${limit.toLocaleString("en-US")} ${what}`, hint),
  tooManyErrors: () => wording("too-many-errors", "there are more errors from here on", "mend those above first"),

  syntax: (expected: string, found: string, hint: string) =>
    wording("syntax", `expected ${expected}, found ${found}`, hint),
  strayWord: (word: string, hint: string) => wording("syntax", `${quote(word)} cannot stand here`, hint),
  unclosed: (what: string, closer: string) =>
    wording("syntax", `this ${what} is never closed`, `end it with ${closer}`),
  foreignComment: (opener: string) => wording("syntax", `${opener} does not start a comment`, "use // or /* */"),
  sql: (word: string) =>
    wording("sql-syntax", `${quote(word)} is SQL, not a key schema`, `declare the key's columns: ${INDEX_EXAMPLE}`),
  quotes: (kind: string) =>
    wording("wrong-quotes", `this name is in ${kind}`, 'use straight double quotes, as in "in-transit"'),
  badName: () =>
    wording("invalid-name", "this quoted name is empty or holds a bad escape", "write it as a JSON string"),
  badInteger: (raw: string) =>
    wording("invalid-number", `${quote(raw)} is not an integer`, "write it in decimal digits, as in 1_000_000"),

  unknownType: (name: string, hint: string, meant: string[] = []) =>
    fixable(wording("unknown-type", `unknown type ${quote(name)}`, hint), ...meant),
  typeArguments: (type: string, hint: string) =>
    wording("invalid-arguments", `${type} does not take these arguments`, hint),
  outOfRange: (what: string, range: string, hint = `choose a ${what} in that range`) =>
    wording("out-of-range", `a ${what} must be ${range}`, hint),
  invertedBounds: (fixed: string) =>
    fixable(wording("inverted-bounds", "the lower bound is above the upper bound", `write ${fixed}`), fixed),

  cannotImport: (name: string, reason: string, hint: string) =>
    wording("invalid-import", `cannot import ${quote(name)}: ${reason}`, hint),

  /** `elsewhere` names the other's file, if that is not this one. */
  duplicateName: (name: string, line: number, elsewhere = "") =>
    wording(
      "duplicate-name",
      `${quote(name)} is already declared on line ${line}${elsewhere}`,
      "rename or remove one of them",
    ),
  duplicateNumber: (number: bigint, owner: string, canBeRebuilt = false, elsewhere = "") =>
    wording(
      "duplicate-number",
      `${number} already belongs to ${quote(owner)}${elsewhere}`,
      canBeRebuilt
        ? "centimal check --fix renumbers an index, and says what your stores need"
        : "choose a number that is not in use",
    ),
  reservedTwice: (id: number | string) =>
    typeof id === "number"
      ? wording("duplicate-number", `${id} is already reserved`, "list it once")
      : wording("duplicate-name", `${quote(id)} is already reserved`, "list it once"),
  reservedName: (name: string) =>
    wording("reserved-name", `${quote(name)} is reserved`, "choose another name, or give this index a table number"),
  reservedNumber: (number: bigint) =>
    wording("reserved-number", `table number ${number} is reserved`, "old keys may still carry it: choose another"),
  unexportable: (name: string, reason: string) =>
    wording("invalid-name", `${quote(name)} cannot be exported: ${reason}`, "choose another name"),
  protoColumn: () =>
    wording("invalid-name", "a column cannot be named __proto__", "objects treat that name specially: choose another"),
  emptyIndex: (name: string) =>
    wording("empty-index", `index ${quote(name)} has no columns`, "add at least one, as in id: int"),
  emptyEnum: (name: string) =>
    wording("empty-enum", `enum ${quote(name)} has no members`, "add at least one, as in open = 1"),

  wrongModifier: (modifier: string, type: string, suited: string) =>
    removable(wording("invalid-modifier", `${modifier} does not apply to ${type}`, `remove it: it is for ${suited}`)),
  nullsOnRequired: () =>
    removable(
      wording("invalid-modifier", "this column cannot be null", "put ? after its type, or remove the nulls clause"),
    ),
  repeatedModifier: (kind: string) =>
    removable(wording("duplicate-modifier", `this column already has a ${kind} modifier`, "keep one of them")),
  unknownCollation: (name: string) =>
    fixable(
      wording(
        "unknown-collation",
        `unknown collation ${quote(name)}`,
        "use casefold, nocase or rtrim; text is binary by default",
      ),
      ...["casefold", "nocase", "rtrim"].map((known) => `collate ${known}`),
    ),
  rawNotLast: () =>
    removable(wording("misplaced-raw", "only the last column can be raw", "raw bytes have no end mark: remove raw")),
  rawList: () => removable(wording("misplaced-raw", "a list cannot be raw", "raw bytes have no end mark: remove raw")),
  rawDescending: () =>
    removable(
      wording("misplaced-raw", "a raw column cannot be descending", "flipped raw bytes sort wrongly: remove raw"),
    ),
  impossibleLimit: (limit: number, shortest: number) =>
    wording("impossible-limit", `no key fits in ${limit} bytes`, `the shortest key of this index has ${shortest}`),

  missingNumber: (name: string) =>
    wording(
      "missing-number",
      `${quote(name)} has no number`,
      "a table and each of its indexes needs one, as in = 2: centimal check --fix gives them",
    ),
  missingKey: (table: string) => wording("missing-key", `table ${quote(table)} has no key`, "add one, as in key (id)"),
  secondKey: () => wording("duplicate-key", "this table already has a key", "declare the other as unique"),
  unknownField: (name: string, meant: string | undefined) =>
    fixable(
      wording(
        "unknown-field",
        `there is no field ${quote(name)}`,
        meant ? `did you mean ${meant}?` : "declare it, as in id: int",
      ),
      ...(meant ? [meant] : []),
    ),
  fieldInField: (outer: string) =>
    wording(
      "invalid-name",
      `${quote(outer)} is a field, and so holds no others`,
      "remove it, and keep those inside it",
    ),
  emptyObject: (field: string) =>
    wording("empty-object", `${quote(field)} has no fields`, "declare at least one, or write json for any value"),
  wrongDefault: (raw: string, field: string, hint: string) =>
    wording("invalid-default", `${quote(raw)} cannot be the default of ${quote(field)}`, hint),
  wrongOnUpdate: (field: string, hint: string) =>
    wording("invalid-default", `${quote(field)} cannot be set on update`, hint),
  textAsJson: (text: string) =>
    fixable(
      wording(
        "text-as-json",
        `this default is the string ${quote(text)}`,
        `for an empty ${text === "{}" ? "object" : "list"}, write ${text} without quotes`,
      ),
      text,
    ),
  nameInUse: (name: string, role: string) =>
    wording(
      "name-in-use",
      `${quote(name)} is ${role}`,
      "a name has one meaning at a time. It is free again once migrate has run with it reserved",
    ),
  movedField: (name: string) =>
    wording(
      "invalid-name",
      `${quote(name)} lies in another object, and a field cannot move`,
      "add a new field, and copy the values into it",
    ),
  notIndexable: (field: string, reason: string, hint: string) =>
    wording("invalid-column", `no key can hold ${quote(field)}: ${reason}`, hint),
  inListOfObjects: (field: string, withEach: string | null) =>
    fixable(
      wording(
        "invalid-column",
        `${quote(field)} lies in a list of objects, so a row has many`,
        withEach ? `write ${withEach}, for an entry with each of them` : "the primary key needs a field with one value",
      ),
      ...(withEach ? [withEach] : []),
    ),
  testInList: (field: string) =>
    wording(
      "invalid-test",
      `${quote(field)} lies in a list of objects, so a row has many`,
      "test a field with one value",
    ),
  unknownTable: (name: string, meant: string | undefined) =>
    fixable(
      wording(
        "invalid-reference",
        `there is no table ${quote(name)}`,
        meant ? `did you mean ${meant}?` : "name a table of this file, or import the file that has it",
      ),
      ...(meant ? [meant] : []),
    ),
  shortReference: (table: string, key: string) =>
    wording("invalid-reference", `this has fewer columns than the key of ${table}`, `start it with columns for ${key}`),
  wrongReference: (column: string, table: string, wanted: string) =>
    wording(
      "invalid-reference",
      `${quote(column)} cannot hold this part of the key of ${table}`,
      `give it the type and the collation of ${wanted}`,
    ),
  cascadeWithEach: () =>
    removable(
      wording(
        "invalid-reference",
        "a reference under each cannot cascade",
        "remove it: one element of a list would take the whole row along",
      ),
    ),
  setNullWithEach: () =>
    removable(
      wording("invalid-reference", "a reference under each cannot set null", "remove it: a list holds no null"),
    ),
  nothingToSetNull: (field: string) =>
    wording("invalid-reference", "no field of this reference can be null", `put ? after the type of ${quote(field)}`),
  setNullInKey: (field: string) =>
    wording(
      "invalid-reference",
      `${quote(field)} cannot be set to null, since the primary key holds it`,
      "write on delete cascade, or give the table another key",
    ),
  modifierOnField: () =>
    removable(
      wording(
        "invalid-modifier",
        "a field takes no modifier",
        "put it on the column, as in index recent = 2 (at desc)",
      ),
    ),
  rawBeforeKey: () =>
    removable(
      wording("misplaced-raw", "the table's key follows this column", "raw bytes have no end mark: remove raw"),
    ),
  plainKeyOnly: () => wording("invalid-column", "the columns of key take no each and no as", "remove it"),
  secondEach: () =>
    wording("invalid-column", "this index already has an each", "give the other list an index of its own"),
  eachWithoutList: (field: string) => removable(wording("invalid-column", `${quote(field)} is no list`, "remove each")),
  needsAlias: (name: string) =>
    wording(
      "duplicate-name",
      `the table's key adds a column ${quote(name)} as well`,
      "give this one another name with as",
    ),
  nullInUnique: (field: string) =>
    wording("invalid-column", `${quote(field)} may be null, which cannot be unique`, `add: where ${field} is not null`),
  neverNull: (field: string) =>
    wording("invalid-test", `${quote(field)} is never null`, "remove the test, or put ? after its type"),
  incomparable: (field: string) =>
    wording(
      "invalid-test",
      `${quote(field)} cannot be compared`,
      "= and in are for enum, bool, integer and text fields",
    ),
  wrongLiteral: (raw: string, field: string, hint: string) =>
    wording("invalid-test", `${quote(field)} can never be ${quote(raw)}`, hint),

  missingVersion: (file: string) =>
    wording("version-missing", `${file} is missing`, "a store may still be at that version: get it back from git"),
  versionMadeTwice: (number: number, sign: string) =>
    wording(
      "version-conflict",
      `version ${number} was made twice: ${sign}`,
      `keep the one that has shipped as ${number}.keys, delete the other, and run centimal freeze on the merged schema`,
    ),
  misnamedVersion: (file: string) =>
    wording("invalid-version", `${file} is not named as a version is`, "they are 1.keys, 2.keys and so on"),
  damagedVersion: (file: string, line: number, problem: string) =>
    wording("invalid-version", `${file}, line ${line}: ${problem}`, "a version never changes: get it back from git"),
  importedVersions: (folder: string, own: string, table: string) =>
    wording(
      "imported-versions",
      `${folder} is not the history of this schema, so a store with those versions would be refused`,
      `if this schema takes over its stores, rename that folder to ${own}. If it has only new stores, freeze it with --allow ${table}`,
    ),
  stepOfOtherTable: (step: string, version: number, table: string) =>
    wording("duplicate-name", `version ${version} has a step ${quote(step)} in ${table}`, "choose another name"),

  outputClash: (other: string, output: string) =>
    wording(
      "output-clash",
      `this schema and ${other} would both write ${output}`,
      `rename one, give each package a ${SETTINGS_FILE}, or if one is a copy, ${EXCLUDE_IT}`,
    ),

  settingsSyntax: (problem: string) =>
    wording("invalid-settings", `this is not JSON: ${problem}`, 'settings look like { "out": "src/generated" }'),
  unknownSetting: (name: string, hint: string) =>
    wording("invalid-settings", `there is no setting ${quote(name)}`, hint),
  repeatedSetting: (name: string) => wording("invalid-settings", `${quote(name)} is set twice`, "keep one of them"),
  wrongSetting: (name: string, expected: string, example: string) =>
    wording("invalid-settings", `${quote(name)} takes ${expected}`, `write it as in "${name}": ${example}`),
  missingPath: (path: string) =>
    wording(
      "invalid-settings",
      `there is no file or folder ${quote(path)}`,
      `paths start from the folder of ${SETTINGS_FILE}`,
    ),
};
