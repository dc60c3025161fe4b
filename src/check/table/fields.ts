import type { FieldNode, NameNode, PathNode, Span } from "../../../grammar/syntax.js";
import { errors } from "../../diagnostics/catalogue.js";
import { LIMITS } from "../../limits.js";
import type { Field } from "../../model.js";
import { checkColumn } from "../column.js";
import type { CheckContext } from "../context.js";
import type { TypeScope } from "../type.js";
import { nearestName } from "../type-hints.js";

/** A path as one name, with dots between its parts. */
export function nameOf({ parts, start, end }: PathNode): NameNode {
  const text = parts.map((part) => part.text).join(".");
  return { text, raw: text, start, end };
}

/** A field as a schema would name it. */
export function pathText({ path }: Field): string {
  return path.map((part) => (/^\w+$/.test(part) ? part : JSON.stringify(part))).join(".");
}

/** The fields of one table. */
export class FieldScope {
  readonly fields: Field[] = [];
  /** Null for a field whose type is faulty. */
  readonly #byName = new Map<string, Field | null>();
  readonly #context: CheckContext;
  /** Whether a syntax fault may have lost a field. */
  readonly #broken: boolean;

  constructor(nodes: FieldNode[], broken: boolean, types: TypeScope, context: CheckContext) {
    this.#context = context;
    this.#broken = broken;
    const names = new Map<string, Span>();
    for (const node of nodes) {
      const name = nameOf(node.path);
      const path = node.path.parts.map((part) => part.text);
      if (!context.declare(names, name)) continue;
      if (path.length > 1 && path.includes("__proto__")) context.report(name, errors.protoColumn());
      for (const modifier of node.modifiers) context.report(modifier, errors.modifierOnField());
      const column = checkColumn({ ...node, name, modifiers: [] }, false, types, context);
      this.#byName.set(name.text, column && { ...column, path });
      if (column) this.fields.push(this.#byName.get(name.text)!);
    }
    for (const { path, span } of this.fields.filter(({ name }) => name.length <= LIMITS.nameLength)) {
      const outer = path.map((_, depth) => this.#at(path.slice(0, depth))).find((field) => field);
      if (outer) context.report(span, errors.fieldInField(outer.name));
    }
  }

  /** `"a.b"` in quotes has the name of `a.b`, but is another field. */
  #at(path: string[]): Field | null | undefined {
    const field = this.#byName.get(path.join("."));
    return field && JSON.stringify(field.path) !== JSON.stringify(path) ? undefined : field;
  }

  /** Null after an error, here or in the field. */
  find(node: PathNode): Field | null {
    const field = this.#at(node.parts.map((part) => part.text));
    if (field !== undefined || this.#broken) return field ?? null;
    const { text } = nameOf(node);
    // Suggestions cost time, and those past the cap are never shown.
    const others = this.#context.problems.length > LIMITS.diagnostics ? [] : [...this.#byName.keys()];
    const nearest = nearestName(
      text,
      others.filter((name) => name !== text),
    );
    const meant = nearest === undefined ? undefined : this.#byName.get(nearest);
    return this.#context.report(node, errors.unknownField(text, meant ? pathText(meant) : nearest));
  }
}
