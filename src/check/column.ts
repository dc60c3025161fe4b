import type { ColumnNode, ListNode, ModifierNode } from "../../grammar/syntax.js";
import { builtinType, typesWith } from "../columns/index.js";
import { errors } from "../diagnostics/catalogue.js";
import { LIMITS } from "../limits.js";
import { COLLATIONS, type Collation, type Column, type ColumnSpec, type TypeReference } from "../model.js";
import { type CheckContext, spanOf } from "./context.js";
import { checkType, type TypeScope } from "./type.js";

/** Null where the type is faulty. */
export function checkColumn(node: ColumnNode, isLast: boolean, types: TypeScope, context: CheckContext): Column | null {
  if (node.name.text === "__proto__") context.report(node.name, errors.protoColumn());
  const type = checkType(node.type, types, context, "column");
  const list = node.list && checkList(node.list, context);
  const { nullable, doc } = node;
  const modifiers = checkModifiers(node.modifiers, { type, list, nullable, isLast }, context);
  return type && { name: node.name.text, doc, span: spanOf(node), type, list, nullable, ...modifiers };
}

/** The column that modifiers stand on. */
interface Modified extends Pick<ColumnSpec, "list" | "nullable"> {
  /** Null where it is faulty. */
  type: TypeReference | null;
  isLast: boolean;
}

export function checkModifiers(
  nodes: ModifierNode[],
  { type, list, nullable, isLast }: Modified,
  context: CheckContext,
): Omit<ColumnSpec, keyof Modified> {
  const modifiers: Partial<Record<ModifierNode["kind"], ModifierNode>> = {};
  for (const modifier of nodes) {
    if (modifiers[modifier.kind]) context.report(modifier, errors.repeatedModifier(modifier.kind));
    else modifiers[modifier.kind] = modifier;
  }
  const { direction, nulls, collate, raw } = modifiers;
  const descending = direction?.value === "desc";
  if (nulls && !nullable) context.report(nulls, errors.nullsOnRequired());

  let collation: Collation | null = null;
  if (collate && suits(collate, "collate", type, context)) {
    collation =
      COLLATIONS.find((name) => name === collate.value) ??
      context.report(collate, errors.unknownCollation(collate.value));
  }
  const isRaw = raw !== undefined && suits(raw, "raw", type, context);
  if (isRaw && list) context.report(raw, errors.rawList());
  else if (isRaw && !isLast) context.report(raw, errors.rawNotLast());
  else if (isRaw && descending) context.report(raw, errors.rawDescending());

  return { descending, nullsFirst: nulls ? nulls.value === "first" : !descending, collation, raw: isRaw };
}

export function checkList({ most }: ListNode, context: CheckContext): number {
  if (most === null || most.value === null) return Infinity;
  if (most.value >= 1n && most.value <= LIMITS.listLength) return Number(most.value);
  context.report(most, errors.outOfRange("list's length", `from 1 to ${LIMITS.listLength}`, "write [] to allow any"));
  return Infinity;
}

function suits(
  node: ModifierNode,
  modifier: "collate" | "raw",
  type: TypeReference | null,
  context: CheckContext,
): boolean {
  if (type === null || (type.enum === null && builtinType(type.name)?.modifier === modifier)) return true;
  context.report(node, errors.wrongModifier(modifier, type.name, typesWith(modifier).join(" and ")));
  return false;
}
