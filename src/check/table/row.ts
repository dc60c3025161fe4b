// Checks the fields of a table, and gives them as a tree. A dotted name and a pair of braces both make an object.
import type { DroppedNode, FieldNode, NameNode, Span } from "../../../grammar/syntax.js";
import { isJson } from "../../columns/index.js";
import { errors } from "../../diagnostics/catalogue.js";
import { LIMITS } from "../../limits.js";
import { allFields, isObject, type ObjectField, type RowField, type Table } from "../../model.js";
import { checkList } from "../column.js";
import { type CheckContext, spanOf } from "../context.js";
import { checkType, type TypeScope } from "../type.js";
import { checkDefault } from "./defaults.js";

/** A field that has been declared, with the names of the objects around it in front of its own. */
interface PlacedNode {
  node: FieldNode;
  path: string[];
}

export class RowChecker {
  readonly row: RowField[];
  /** The dotted names of fields that were left out for an error. A key that names one is no new error. */
  readonly faulty = new Set<string>();
  /** Whether a syntax fault may have lost a field. */
  isBroken: boolean;
  readonly #types: TypeScope;
  readonly #context: CheckContext;
  readonly #names = new Map<string, Span>();
  readonly #formerNames = new Map<string, NameNode>();

  constructor(nodes: FieldNode[], isBroken: boolean, types: TypeScope, context: CheckContext) {
    this.isBroken = isBroken;
    this.#types = types;
    this.#context = context;
    this.row = this.#fieldsIn(this.#place(nodes, []), 0, false);
  }

  /** Checks that no name is two of these: a field's, an earlier one of a field, and a reserved one. */
  dropped(nodes: DroppedNode[]): Table["dropped"] {
    const roles = new Map(allFields(this.row).map(({ name }) => [name, "the name of a field"]));
    const claim = (name: string, span: Span, role: string): void => {
      if (roles.has(name)) this.#context.report(span, errors.nameInUse(name, roles.get(name)!));
      else roles.set(name, role);
    };
    for (const [name, span] of this.#formerNames) claim(name, span, "the earlier name of a field");
    const dropped = nodes.flatMap(({ names }) => names.map((name) => ({ name: name.text, span: spanOf(name) })));
    for (const { name, span } of dropped) claim(name, span, "reserved already");
    return dropped;
  }

  /** Leaves out those whose names are taken, or too long. */
  #place(nodes: FieldNode[], around: string[]): PlacedNode[] {
    return nodes.flatMap((node) => {
      const path = [...around, ...node.path.parts.map(({ text }) => text)];
      const name = { ...spanOf(node.path), text: path.join("."), raw: "" };
      if (path.slice(around.length).includes("__proto__")) this.#context.report(name, errors.protoColumn());
      const isNew = this.#context.declare(this.#names, name);
      if (name.text.length <= LIMITS.nameLength) return isNew ? { node, path } : [];
      this.faulty.add(name.text);
      return [];
    });
  }

  /** The fields of one object, whose own path has `depth` parts. */
  #fieldsIn(placed: PlacedNode[], depth: number, isInList: boolean): RowField[] {
    const byProperty = new Map<string, PlacedNode[]>();
    for (const one of placed) {
      if (!byProperty.has(one.path[depth]!)) byProperty.set(one.path[depth]!, []);
      byProperty.get(one.path[depth]!)!.push(one);
    }
    return [...byProperty.values()].flatMap((group) => {
      const own = group.find(({ path }) => path.length === depth + 1);
      if (own === undefined) return this.#impliedObject(group, depth + 1, isInList);
      for (const { node, path } of group.filter((other) => other !== own)) {
        this.#context.report(node, errors.fieldInField(own.path.join(".")));
        this.faulty.add(path.join("."));
      }
      return this.#field(own, isInList) ?? [];
    });
  }

  #impliedObject(group: PlacedNode[], depth: number, isInList: boolean): ObjectField {
    const path = group[0]!.path.slice(0, depth);
    const fields = this.#fieldsIn(group, depth, isInList);
    const plain = { doc: [], list: null, nullable: false, default: null, was: null };
    return { ...plain, name: path.join("."), path, span: spanOf(group[0]!.node.path), fields, isImplied: true };
  }

  #field({ node, path }: PlacedNode, isInList: boolean): RowField | null {
    const context = this.#context;
    const name = path.join(".");
    for (const modifier of node.modifiers) context.report(modifier, errors.modifierOnField());
    const list = node.list && checkList(node.list, context);
    const was = node.was && this.#formerProperty(node.was, path);
    const declared = {
      name,
      path,
      doc: node.doc,
      span: spanOf(node),
      list,
      nullable: node.nullable,
      was,
      default: null,
    };

    let field: RowField;
    if ("body" in node.type) {
      const { entries, broken } = node.type.body;
      this.isBroken ||= broken;
      if (entries.length === 0 && !broken) context.report(node.type, errors.emptyObject(name));
      const fields = this.#fieldsIn(this.#place(entries, path), path.length, isInList || list !== null);
      field = { ...declared, fields, isImplied: false };
    } else {
      const type = checkType(node.type, this.#types, context, "field");
      if (type === null) {
        this.faulty.add(name);
        return null;
      }
      field = { ...declared, type, descending: false, nullsFirst: true, collation: null, raw: false };
    }
    return context.editField({ ...field, default: checkDefault(node, field, isInList, context) });
  }

  /** `was` may repeat the names of the objects around the field. */
  #formerProperty(was: NameNode, path: string[]): string | null {
    const around = path.slice(0, -1).reduce((text, part) => `${text}${part}.`, "");
    const property = was.text.startsWith(around) ? was.text.slice(around.length) : was.text;
    if (property.includes(".")) return this.#context.report(was, errors.movedField(was.text));
    const name = around + property;
    if (this.#formerNames.has(name)) this.#context.report(was, errors.nameInUse(name, "the earlier name of a field"));
    else this.#formerNames.set(name, was);
    return property;
  }
}

/** Whether the field has anything that rows stored with `values` cannot. */
export function needsCompiledRows(field: RowField): boolean {
  if (field.default || field.was) return true;
  return isObject(field) ? !field.isImplied : isJson(field);
}
