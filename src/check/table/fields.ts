// The fields that a table's keys can name.
import type { NameNode, PathNode } from "../../../grammar/syntax.js";
import { isJson } from "../../columns/index.js";
import { errors } from "../../diagnostics/catalogue.js";
import type { Wording } from "../../diagnostics/diagnostic.js";
import { LIMITS } from "../../limits.js";
import { allFields, type Field, isObject, type ObjectField, type RowField } from "../../model.js";
import { quotedPath } from "../../tables/rows/table.js";
import type { CheckContext } from "../context.js";
import { nearestName } from "../type-hints.js";
import type { RowChecker } from "./row.js";

/** A path as one name, with dots between its parts. */
export function nameOf({ parts, start, end }: PathNode): NameNode {
  const text = parts.map((part) => part.text).join(".");
  return { text, raw: text, start, end };
}

/** A field as a schema would name it. */
export function pathText({ path }: { path: string[] }): string {
  return quotedPath(path);
}

export class FieldScope {
  readonly fields: Field[] = [];
  /** By `pathText`, since `"a.b"` in quotes has the name of `a.b` but is another field. */
  readonly #byPath = new Map<string, Field | Wording>();
  readonly #row: RowChecker;
  readonly #context: CheckContext;

  constructor(row: RowChecker, context: CheckContext) {
    this.#row = row;
    this.#context = context;
    this.#addAll(row.row, []);
    this.fields.sort((a, b) => a.span.start - b.span.start);
  }

  /** Null after an error, here or in the field. */
  find(node: PathNode): Field | null {
    const path = node.parts.map((part) => part.text);
    const found = this.#byPath.get(pathText({ path }));
    if (found) return "code" in found ? this.#context.report(node, found) : found;
    const { text } = nameOf(node);
    if (this.#row.isBroken || this.#row.faulty.has(text)) return null;
    return this.#context.report(node, this.#whyUnknown(text));
  }

  #whyUnknown(name: string): Wording {
    // Suggestions cost time, and those past the cap are never shown.
    const all = this.#context.problems.length > LIMITS.diagnostics ? [] : allFields(this.#row.row);
    const json = all.find((field) => !isObject(field) && isJson(field) && name.startsWith(`${field.name}.`));
    if (json) return errors.notIndexable(name, `it lies in ${json.name}, which is json`, "declare it as a field");
    const others = [...all.map((field) => field.name), ...this.#row.faulty].filter((other) => other !== name);
    const nearest = nearestName(name, others);
    const meant = all.find((field) => (nearest ? field.name === nearest : field.was === name));
    return errors.unknownField(name, meant ? pathText(meant) : nearest);
  }

  #addAll(fields: RowField[], around: ObjectField[]): void {
    for (const field of fields) {
      const found = asKeysSeeIt(field, around);
      this.#byPath.set(pathText(field), found);
      if (!("code" in found)) this.fields.push(found);
      if (isObject(field)) this.#addAll(field.fields, [...around, field]);
    }
  }
}

/** The field, or why no key can hold it. */
function asKeysSeeIt(field: RowField, around: ObjectField[]): Field | Wording {
  if (isObject(field)) {
    const [first] = allFields(field.fields).filter((inner) => !isObject(inner));
    const example = first ? `, as in ${field.list === null ? "" : "each "}${pathText(first)}` : "";
    const what = field.list === null ? "an object" : "a list of objects";
    return errors.notIndexable(field.name, `it is ${what}`, `name one of its fields${example}`);
  }
  if (isJson(field))
    return errors.notIndexable(field.name, "json has no order", "declare the part that you look up as a field");
  const lists = around.filter(({ list }) => list !== null);
  if (lists.length + (field.list === null ? 0 : 1) > 1)
    return errors.notIndexable(field.name, "each goes through one list, and this has two", "give the values a table");
  const { default: _default, was: _was, ...column } = field;
  const nullable = [...around, field].some((one) => one.nullable);
  return { ...column, nullable, list: lists[0]?.list ?? field.list, listDepth: lists[0]?.path.length ?? 0 };
}
