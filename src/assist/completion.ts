// What may be typed next. The tree tells the declaration and its fields. The tokens before the cursor tell the place in
// it, since the parser drops an entry that is half typed.
import type { IndexNode, SchemaNode, Span, TableNode } from "../../grammar/syntax.js";
import { lexer } from "../../grammar/tokens.js";
import type { Examination } from "../check/analyze.js";
import { builtinType, FIELD_TYPE_NAMES, plainColumn, TYPE_NAMES } from "../columns/index.js";
import { COLLATIONS } from "../model.js";
import { enumCalled, enumsIn, fieldsOf, type PlacedField, tablesIn } from "./places.js";

export interface Completion {
  label: string;
  kind: "keyword" | "type" | "enum" | "field" | "member";
  detail?: string;
}

export interface Completions {
  /** The part of a word that has been typed, which a completion replaces. */
  span: Span;
  options: Completion[];
}

/** `fields` is empty outside a table. */
interface Scope {
  tree: SchemaNode;
  fields: PlacedField[];
}

/** A pattern for the end of `tokensBefore`, and what may follow it. The first that matches counts. */
type Rule = [RegExp, (scope: Scope, ...found: string[]) => Completion[]];

/** In characters: no entry that an editor has to understand is longer. */
const LOOK_BACK = 4000;

const keywords = (...labels: string[]): Completion[] => labels.map((label) => ({ label, kind: "keyword" }));

const SHARED_RULES: Rule[] = [
  [/ collate $/i, () => keywords(...COLLATIONS)],
  [/ nulls $/i, () => keywords("first", "last")],
];

const INDEX_RULES: Rule[] = [
  [/ : $/, ({ tree }) => types(tree, TYPE_NAMES)],
  ...SHARED_RULES,
  [
    / : ([^\s,;]+) ((?:\( [^():\n]*\) )?[^():,;\n]*)$/,
    (_, type, rest) => modifiers(type, rest.includes("[ "), rest.includes("? "), rest),
  ],
];

const KEY_START = String.raw`(?: key| (?:index|unique) \S+(?: = \S+)?) \( `;

const inKey = (end: string): RegExp => new RegExp(`${KEY_START}(?:[^():]*, )?(?:\\n )?${end}$`, "i");

/** A field up to its type, which is caught with any brackets after it. */
const FIELD_START = String.raw` : ([^\s{]+) (?:\( [^():\n]*\) )?(\[ (?:\S+ )?\] )?(?:\? )?`;

const FIELD_RULES: Rule[] = [
  [/ : $/, ({ tree }) => types(tree, FIELD_TYPE_NAMES)],
  [new RegExp(`${FIELD_START}= $`), defaults],
  [new RegExp(`${FIELD_START}(?:= \\S+ )?$`), () => keywords("was")],
];

const TABLE_RULES: Rule[] = [
  ...FIELD_RULES,
  ...SHARED_RULES,
  [inKey(""), ({ fields }) => [...singleValued(fields), ...keywords("each")]],
  [inKey("each "), ({ fields }) => fields.filter(({ isListed }) => isListed).flatMap(fieldOption)],
  [inKey("[^():,]* as (?:\\S+ )?"), () => []],
  [inKey("(each )?([^\\s():,]+) ([^():,]*)"), columnOptions],
  [/ (?:where|and) (?:\n )?$/i, ({ fields }) => singleValued(fields)],
  [/ (?:where|and) \S+ $/i, () => keywords("is null", "is not null", "in")],
  [/ (?:where|and) \S+ is $/i, () => keywords("null", "not null")],
  [/ (?:where|and) (\S+) (?:= |in \( (?:[^():]*, )?)$/i, values],
  [/ (?:where|and) \S+ (?:is (?:not )?null|= \S+|in \( [^():]*\)) $/i, () => keywords("and", "references")],
  [
    / (?:index|unique) \S+ = \S+ \( [^():]*\) (limit \S+ )?$/i,
    (_, limit) => keywords("where", ...(limit ? [] : ["limit"]), "references"),
  ],
  [/ key \( [^():]*\) $/i, () => keywords("limit", "references")],
  [/ references $/i, ({ tree }) => tablesIn(tree).map(({ name }) => ({ label: name.text, kind: "type" }))],
  [/ references \S+ $/i, () => keywords("on delete cascade")],
  [/(?:^|[\n;]) $/, () => keywords("key", "index", "unique", "reserved")],
];

const TOP_RULES: Rule[] = [
  [/(?:^|[\n};]) $/, () => keywords("table", "index", "enum", "reserved")],
  [/ index \S+ (?:= \S+ )?$/i, () => keywords("limit")],
];

export function completionsAt({ source: { text }, tree }: Examination, offset: number): Completions {
  let start = offset;
  while (start > 0 && /[\p{ID_Continue}.]/u.test(text[start - 1]!)) start--;
  const span = { start, end: offset };
  const isInComment = tree.comments.some(
    ({ start, end, raw }) => start < offset && (offset < end || (offset === end && !raw.endsWith("*/"))),
  );
  if (isInComment) return { span, options: [] };

  const last = tree.items.findLast((item) => item.kind !== "reserved" && item.body.opened <= start);
  const open = last && last.kind !== "reserved" && (start < last.end || text[last.end - 1] !== "}") ? last : undefined;
  if (open?.kind === "enum") return { span, options: [] };
  const before = tokensBefore(text.slice(Math.max(open?.body.opened ?? last?.end ?? 0, start - LOOK_BACK), start));
  const scope = { tree, fields: open?.kind === "table" ? fieldsOf(open) : [] };
  const isInObject = scope.fields.some(
    ({ node: { type } }) => "body" in type && type.start < start && start < type.end,
  );
  for (const [pattern, offer] of isInObject ? FIELD_RULES : rulesIn(open)) {
    const found = pattern.exec(before);
    if (found) return { span, options: offer(scope, ...found.slice(1).map((part) => part ?? "")) };
  }
  return { span, options: [] };
}

function rulesIn(item: IndexNode | TableNode | undefined): Rule[] {
  return item === undefined ? TOP_RULES : item.kind === "table" ? TABLE_RULES : INDEX_RULES;
}

/** The tokens with a space on each side, and a line end as one of them. A dotted name counts as one. */
function tokensBefore(text: string): string {
  let [line, end] = [" ", 0];
  const lineEndBefore = (next: number): string => (/[\r\n]/.test(text.slice(end, next)) ? "\n " : "");
  for (const { image, startOffset } of lexer.tokenize(text).tokens) {
    line += `${lineEndBefore(startOffset)}${asWord(image)} `;
    end = startOffset + image.length;
  }
  return (line + lineEndBefore(text.length)).replaceAll(" . ", ".");
}

/** Keeps the spaces and marks in a quoted name from looking like tokens. */
function asWord(image: string): string {
  return image.startsWith('"') ? image.replace(/\P{ID_Continue}/gu, "_") : image;
}

function types(tree: SchemaNode, names: string[]): Completion[] {
  const enums = enumsIn(tree).map(({ name }): Completion => ({ label: name.text, kind: "enum" }));
  const builtins = names.filter((name) => !enums.some(({ label }) => label.toLowerCase() === name));
  return [...builtins.map((label): Completion => ({ label, kind: "type" })), ...enums];
}

/** Those that suit the column, and that are not `written` yet. */
function modifiers(type: string, isList: boolean, nullable: boolean, written: string): Completion[] {
  const lacks = (...words: string[]): boolean => !words.some((word) => written.toLowerCase().split(" ").includes(word));
  const { modifier } = builtinType(type) ?? {};
  return keywords(
    ...(lacks("asc", "desc") ? ["asc", "desc"] : []),
    ...(nullable && lacks("nulls") ? ["nulls first", "nulls last"] : []),
    ...(modifier === "collate" && lacks("collate") ? COLLATIONS.map((name) => `collate ${name}`) : []),
    ...(modifier === "raw" && !isList && lacks("raw", "desc") ? ["raw"] : []),
  );
}

/** The field as a column, if a key can hold it. */
function fieldOption({ node: { type, list, nullable }, parts }: PlacedField): Completion[] {
  if ("body" in type || type.name.text === "json") return [];
  const detail = `${type.name.text}${list ? "[]" : ""}${nullable ? "?" : ""}`;
  return [{ label: parts.map(({ raw }) => raw).join("."), kind: "field", detail }];
}

/** The fields that do not lie in a list of objects. */
function singleValued(fields: PlacedField[]): Completion[] {
  return fields.filter(({ node, isListed }) => !isListed || node.list).flatMap(fieldOption);
}

function fieldCalled({ fields }: Scope, name: string): { type: string; isList: boolean; nullable: boolean } {
  const {
    type,
    list,
    nullable = false,
  } = fields.find(({ parts }) => parts.map(({ raw }) => asWord(raw)).join(".") === name)?.node ?? {};
  return { type: type && "name" in type ? type.name.text : "", isList: Boolean(list), nullable };
}

function columnOptions(scope: Scope, each: string, name: string, written: string): Completion[] {
  const { type, isList, nullable } = fieldCalled(scope, name);
  return [...modifiers(type, isList && !each, nullable, written), ...keywords("as")];
}

function values(scope: Scope, name: string): Completion[] {
  return wordsOfType(scope.tree, fieldCalled(scope, name).type);
}

/** The values of a type that are words. */
function wordsOfType(tree: SchemaNode, type: string): Completion[] {
  if (type.toLowerCase() === "bool") return keywords("true", "false");
  const members = enumCalled(tree, type)?.body.entries ?? [];
  return members.map(({ name, number }) => ({ label: name.raw, kind: "member", detail: `= ${number.raw}` }));
}

function defaults({ tree }: Scope, type: string, brackets: string): Completion[] {
  if (brackets) return keywords("[]");
  const row = enumCalled(tree, type) ? undefined : builtinType(type)?.create(plainColumn(type.toLowerCase())).row;
  return [...wordsOfType(tree, type), ...keywords(...(["now", "auto"] as const).filter((word) => row?.[word]))];
}
