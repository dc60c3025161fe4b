import type { ColumnNode, ModifierNode } from "../../grammar/syntax.js";
import { builtinType, typesWith } from "../columns/index.js";
import { errors } from "../diagnostics/catalogue.js";
import type { Collation, Column, TypeReference } from "../model.js";
import { type CheckContext, spanOf } from "./context.js";
import { checkType, type TypeScope } from "./type.js";

/** Null where the type is faulty. */
export function checkColumn(node: ColumnNode, isLast: boolean, types: TypeScope, context: CheckContext): Column | null {
  if (node.name.text === "__proto__") context.report(node.name, errors.protoColumn());
  const type = checkType(node.type, types, context);

  const modifiers: Partial<Record<ModifierNode["kind"], ModifierNode>> = {};
  for (const modifier of node.modifiers) {
    if (modifiers[modifier.kind]) context.report(modifier, errors.repeatedModifier(modifier.kind));
    else modifiers[modifier.kind] = modifier;
  }
  const { direction, nulls, collate, raw } = modifiers;
  const descending = direction?.value === "desc";
  if (nulls && !node.nullable) context.report(nulls, errors.nullsOnRequired());

  let collation: Collation | null = null;
  if (collate && suits(collate, "collate", type, context)) {
    if (collate.value === "nocase" || collate.value === "rtrim") collation = collate.value;
    else context.report(collate, errors.unknownCollation(collate.value));
  }
  const isRaw = raw !== undefined && suits(raw, "raw", type, context);
  if (isRaw && !isLast) context.report(raw, errors.rawNotLast());
  else if (isRaw && descending) context.report(raw, errors.rawDescending());

  if (type === null) return null;
  const { nullable, doc } = node;
  const nullsFirst = nulls ? nulls.value === "first" : !descending;
  return {
    name: node.name.text,
    doc,
    span: spanOf(node),
    type,
    nullable,
    descending,
    nullsFirst,
    collation,
    raw: isRaw,
  };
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
