// What may be typed next. The parser tells what the grammar allows. Here that is narrowed to what suits the column at
// hand, and a word of the user's own becomes the schema's names that can stand there.
import { readName } from "../../grammar/literals.js";
import { type Continuation, continuationsOf, rulesAround } from "../../grammar/next.js";
import type { SchemaNode, Span } from "../../grammar/syntax.js";
import { keywords, marks } from "../../grammar/tokens.js";
import type { Step } from "../../grammar/trail.js";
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

/** A way to go on, in its schema. `fields` is empty outside a table. */
interface Place extends Continuation {
  tree: SchemaNode;
  fields: PlacedField[];
}

/** What is known of the column, the field or the test that is being typed. */
interface Subject {
  type: string;
  isList: boolean;
  nullable: boolean;
}

export function completionsAt({ source: { text }, tree }: Examination, offset: number): Completions {
  let start = offset;
  while (start > 0 && /[\p{ID_Continue}.]/u.test(text[start - 1]!)) start--;
  const span = { start, end: offset };
  const isInComment = tree.comments.some(
    ({ start, end, raw }) => start < offset && (offset < end || (offset === end && !raw.endsWith("*/"))),
  );
  if (isInComment) return { span, options: [] };

  const item = tree.items.findLast((one) => one.start < start);
  const typed = text.slice(item?.start ?? 0, start);
  const fields = item?.kind === "table" ? fieldsOf(item) : [];
  const places = likely(continuationsOf(typed), typed).map((continuation) => ({ ...continuation, tree, fields }));
  return { span, options: places.flatMap((place) => (place.phrase === null ? ownWords(place) : phrases(place))) };
}

/** The grammar ignores line ends. People start an entry on a new line, and go on with one on its own. */
function likely(all: Continuation[], typed: string): Continuation[] {
  const [starting, continuing] = [true, false].map((begins) => all.filter(({ beginsEntry }) => beginsEntry === begins));
  const isOnNewLine = /[\r\n]/.test(typed.slice(typed.trimEnd().length));
  return starting!.length > 0 && (isOnNewLine || continuing!.length === 0) ? starting! : continuing!;
}

const asKeywords = (...labels: string[]): Completion[] => labels.map((label) => ({ label, kind: "keyword" }));

const isWithin = ({ rules }: Continuation, name: string): boolean => rules.some((rule) => rule.name === name);

/** The tokens that the innermost of these rules has taken so far, within one of its rules `part` if that is given. */
function takenBy({ rules, before }: Continuation, names: string[], part?: string): Step[] {
  const owner = rules.find(({ name }) => names.includes(name));
  return before.filter((step) => {
    const around = rulesAround(step.rule);
    return around.includes(owner!) && (part === undefined || around[around.indexOf(owner!) - 1]?.name === part);
  });
}

const hasToken = (steps: Step[], ...types: Step["takenAs"][]): boolean =>
  steps.some(({ takenAs }) => types.includes(takenAs));

/** A column or a field has its type before the cursor. A key's column and a test name a field that has. */
function subjectAt(place: Place): Subject {
  if (!isWithin(place, "keyColumn") && !isWithin(place, "test")) {
    const declaring = ["column", "field"];
    return {
      type: takenBy(place, declaring, "type")[0]?.token.image ?? "",
      isList: takenBy(place, declaring, "list").length > 0,
      nullable: hasToken(takenBy(place, declaring), marks.question),
    };
  }
  const names = takenBy(place, ["keyColumn", "test"], "path")
    .filter(({ takenAs }) => takenAs !== marks.dot)
    .map(({ token }) => readName(token, []).text);
  const field = place.fields.find(
    ({ parts }) => parts.length === names.length && parts.every(({ text }, at) => text === names[at]),
  )?.node;
  return {
    type: field && "name" in field.type ? field.type.name.text : "",
    isList: Boolean(field?.list) && !hasToken(takenBy(place, ["keyColumn"]), keywords.each),
    nullable: field?.nullable ?? false,
  };
}

/** The grammar allows more than the checker does, so that the checker can explain a mistake. */
function phrases(place: Place): Completion[] {
  const phrase = place.phrase!;
  if (isWithin(place, "primary") && (phrase === "each" || phrase === "as")) return [];
  // A field may be called `each`, but unless one is, that word wants a field after it.
  if (isWithin(place, "keyColumn") && phrase !== "each" && subjectAt(place).type === "") return [];
  if (phrase === "on update" && takenBy(place, ["field"], "default")[0]?.token.image.toLowerCase() !== "now") return [];
  const isBegun = takenBy(place, ["modifier"]).length > 0;
  if (!isWithin(place, "modifier") || isBegun) return asKeywords(phrase);
  if (isWithin(place, "field") || !modifierSuits(phrase.split(" ")[0]!, place)) return [];
  return phrase === "collate" ? asKeywords(...COLLATIONS.map((name) => `collate ${name}`)) : asKeywords(phrase);
}

function modifierSuits(word: string, place: Place): boolean {
  const { type, isList, nullable } = subjectAt(place);
  const written = takenBy(place, ["column", "keyColumn"], "modifier");
  if (word === "nulls") return nullable && !hasToken(written, keywords.nulls);
  if (word !== "collate" && word !== "raw") return !hasToken(written, keywords.asc, keywords.desc);
  if (builtinType(type)?.modifier !== word) return false;
  return word === "raw"
    ? !isList && !hasToken(written, keywords.raw, keywords.desc)
    : !hasToken(written, keywords.collate);
}

/** By the rule that would take the word. Under any other, it is a new name. */
const OWN_WORDS: Record<string, (place: Place) => Completion[]> = {
  type: (place) => types(place.tree, isWithin(place, "field") ? FIELD_TYPE_NAMES : TYPE_NAMES),
  modifier: () => asKeywords(...COLLATIONS),
  default: (place) => defaults(place.tree, subjectAt(place)),
  value: (place) => wordsOfType(place.tree, subjectAt(place).type),
  reference: ({ tree }) => tablesIn(tree).map(({ name }) => ({ label: name.text, kind: "type" })),
  path: (place) => (isWithin(place, "field") ? [] : fieldsFor(place)),
};

function ownWords(place: Place): Completion[] {
  const rule = place.rules.find(({ name }) => name !== "name")!;
  return OWN_WORDS[rule.name]?.(place) ?? [];
}

function types(tree: SchemaNode, names: string[]): Completion[] {
  const enums = enumsIn(tree).map(({ name }): Completion => ({ label: name.text, kind: "enum" }));
  const builtins = names.filter((name) => !enums.some(({ label }) => label.toLowerCase() === name));
  return [...builtins.map((label): Completion => ({ label, kind: "type" })), ...enums];
}

/** The fields that a key can hold. Only `each` reaches into a list of objects. */
function fieldsFor(place: Place): Completion[] {
  const isUnderEach = hasToken(takenBy(place, ["keyColumn"]), keywords.each);
  return place.fields.flatMap(({ node: { type, list, nullable }, parts, isListed }): Completion[] => {
    if ("body" in type || type.name.text === "json" || (isUnderEach ? !isListed : isListed && !list)) return [];
    const detail = `${type.name.text}${list ? "[]" : ""}${nullable ? "?" : ""}`;
    return [{ label: parts.map(({ raw }) => raw).join("."), kind: "field", detail }];
  });
}

/** The values of a type that are words. */
function wordsOfType(tree: SchemaNode, type: string): Completion[] {
  if (type.toLowerCase() === "bool") return asKeywords("true", "false");
  const members = enumCalled(tree, type)?.body.entries ?? [];
  return members.map(({ name, number }) => ({ label: name.raw, kind: "member", detail: `= ${number.raw}` }));
}

function defaults(tree: SchemaNode, { type, isList }: Subject): Completion[] {
  if (isList) return asKeywords("[]");
  if (type.toLowerCase() === "json" && !enumCalled(tree, type)) return asKeywords("{}", "[]");
  const row = enumCalled(tree, type) ? undefined : builtinType(type)?.create(plainColumn(type.toLowerCase())).row;
  return [...wordsOfType(tree, type), ...asKeywords(...(["now", "auto"] as const).filter((word) => row?.[word]))];
}
