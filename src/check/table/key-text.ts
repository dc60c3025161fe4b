import { propertyName } from "../../code/escape.js";
import { modifiersOf } from "../../columns/index.js";
import type { FieldTest, TableKey } from "../../model.js";
import { pathText } from "./fields.js";

/** An index as its table would declare it, with the columns that it has from the primary key. */
export function keyDeclaration(key: TableKey): string {
  const { name, index, unique, sources } = key;
  const columns = index.columns.map((column, at) => {
    const { field, each } = sources[at]!;
    const alias = column.name === field.name ? [] : ["as", propertyName(column.name)];
    return [...(each ? ["each"] : []), pathText(field), ...modifiersOf(column), ...alias].join(" ");
  });
  const head = `${unique ? "unique" : "index"} ${name} = ${index.table} (${columns.join(", ")})`;
  const limit = index.limit === null ? [] : [`limit ${index.limit}`];
  return [head, ...(key.covering ? ["covering"] : []), ...limit, ...keyClauses(key)].join(" ");
}

/** Its `where` and its `references`, if it has them. */
export function keyClauses({ tests, reference }: TableKey): string[] {
  const action = reference?.cascades ? " on delete cascade" : reference?.nulls.length ? " on delete set null" : "";
  return [
    ...(tests.length > 0 ? [`where ${tests.map(testDeclaration).join(" and ")}`] : []),
    ...(reference ? [`references ${reference.table.name}${action}`] : []),
  ];
}

function testDeclaration({ field, values }: FieldTest): string {
  if (values === null || values[0] === null) return `${pathText(field)} is ${values ? "null" : "not null"}`;
  const spell = field.type.enum ? propertyName : JSON.stringify;
  const texts = values.map((value) => (typeof value === "string" ? spell(value) : `${value}`));
  return `${pathText(field)} ${texts.length === 1 ? `= ${texts[0]}` : `in (${texts.join(", ")})`}`;
}
