import type { DefaultNode, FieldNode } from "../../../grammar/syntax.js";
import { valueTypeOf } from "../../columns/index.js";
import { errors, fixable } from "../../diagnostics/catalogue.js";
import type { Wording } from "../../diagnostics/diagnostic.js";
import { type Default, isObject, type RowField } from "../../model.js";
import { KeyError } from "../../runtime/errors.js";
import type { CheckContext } from "../context.js";

/** What other languages call a default that is made for each row. */
const OTHER_WORDS: [RegExp, string][] = [
  [/^(current_timestamp|localtimestamp|getdate|sysdate)$/, "now"],
  [/^(auto_?increment|serial|identity|nextval|uuid|uuidv[47]|gen_random_uuid|newid|cuid)$/, "auto"],
];

/** Null without one, or after an error. */
export function checkDefault(
  node: FieldNode,
  field: RowField,
  isInList: boolean,
  context: CheckContext,
): Default | null {
  const given = node.default && defaultIn(node.default, field, isInList, context);
  const { onUpdate } = node;
  if (!onUpdate || (node.default && !given)) return given;
  if (given?.kind === "now" && !isInList) return { ...given, text: "now on update", isSetOnUpdate: true };
  const refusal = (hint: string): Wording => errors.wrongOnUpdate(field.name, hint);
  if (isInList) return context.report(onUpdate, fixable(refusal("remove it: a list is only ever replaced whole"), ""));
  if (isObject(field) || field.list !== null || !valueTypeOf(field).row.now)
    return context.report(onUpdate, fixable(refusal("remove it: it is for a timestamp or an instant"), ""));
  const span = { start: (node.default ?? onUpdate).start, end: onUpdate.end };
  const text = `${node.default ? "" : "= "}now on update`;
  return context.report(onUpdate, fixable(refusal("write = now on update"), { span, text }));
}

function defaultIn(node: DefaultNode, field: RowField, isInList: boolean, context: CheckContext): Default | null {
  const refuse = (hint: string): null => context.report(node, errors.wrongDefault(node.raw, field.name, hint));
  const text = node.raw;
  const word = node.kind === "word" ? text.toLowerCase() : "";
  const forNull = "remove it: a field with ? is null where a write leaves it out";
  if (field.list !== null || isObject(field)) {
    if (node.kind === "list" && field.list !== null) return { kind: "empty", text };
    if (word === "null") return refuse(forNull);
    return refuse(field.list === null ? "give the object's fields their own defaults" : "a list's only default is []");
  }

  const { row, expected } = valueTypeOf(field);
  if (row.type === "json" && (node.kind === "list" || node.kind === "object")) return { kind: "empty", text };
  if (row.type === "json" && /^(\{\}|\[\])$/.test(node.text)) context.note(node, errors.textAsJson(node.text));
  try {
    // First, since an enum may have a member called `now` or `auto`.
    const value = row.literal?.(node, { index: "", name: "", expected });
    if (value !== undefined) return { kind: "value", value, text };
  } catch (error) {
    if (!(error instanceof KeyError)) throw error;
  }
  if (word === "now") return row.now ? { kind: "now", text: word } : refuse("now is for a timestamp or an instant");
  if (word === "auto") {
    if (!row.auto) return refuse("auto is for an int or a uuid");
    const isCounted = row.type === "number";
    return isCounted && isInList ? refuse("in a list, auto is for a uuid alone") : { kind: "auto", text: word };
  }
  if (word === "null") return refuse(forNull);
  const meant = OTHER_WORDS.find(([pattern]) => pattern.test(word))?.[1];
  if (meant) return refuse(`write ${meant}`);
  if (!row.literal) return refuse("this type takes no default");
  return refuse(`write ${row.literalHint ?? expected}${row.now ? ", or now" : ""}${row.auto ? ", or auto" : ""}`);
}
