// The functions that write a checked row as CBOR, and read it back. Each object has a pair of its own.
import { type Declaration, functionOf, type Parameter } from "../../code/declarations.js";
import { propertyName, propertyOf } from "../../code/escape.js";
import { block, braces, type Code, opening } from "../../code/lines.js";
import { isJson, valueTypeOf } from "../../columns/index.js";
import { isObject, type ObjectField, propertyOfField, type RowField } from "../../model.js";
import type { RowContext } from "./row-context.js";

/** A field that the object's bytes hold, and its position among all of the object's. */
type StoredField = readonly [field: RowField, position: number];

function storedFields(object: ObjectField, context: RowContext): StoredField[] {
  return object.fields.flatMap((field, at) => (context.keyColumn(field) === undefined ? [[field, at] as const] : []));
}

const mayBeNull = (field: RowField): boolean =>
  field.nullable || (!isObject(field) && field.list === null && isJson(field));

const layoutAt = (position: number): string => `fields[${position}]!`;

export function emitWrite(object: ObjectField, context: RowContext): Declaration {
  const { scope } = context;
  const stored = storedFields(object, context);
  const writes = stored.map(([field, position]): Code => {
    const [value, layout] = [propertyOf("row", propertyOfField(field)), layoutAt(position)];
    const write = (target: string, one: string): string =>
      isObject(field)
        ? `${context.functionFor(field, "write")}(${target}, ${one}, ${layout});`
        : `${valueTypeOf(field).row.write(target, one, context.site(field))};`;
    const started = scope.call("startField", "target", layout);
    const statement =
      field.list === null
        ? write(started, value)
        : `for (const element of ${scope.call("startList", started, value)}) ${write("target", "element")}`;
    if (!mayBeNull(field)) return statement;
    return [`if (${value} === null) size -= ${scope.call("leaveOutNull", "target", layout)};`, `else ${statement}`];
  });
  const body = stored.some(([field]) => mayBeNull(field))
    ? [
        `const start = ${scope.call("openMap", "target")};`,
        `let size = ${stored.length};`,
        writes,
        `${scope.call("closeMap", "target", "start", "size")};`,
      ]
    : [`${scope.call("startMap", "target", stored.length)};`, writes];
  const parameters: Parameter[] = [
    ["target", scope.use("RowTarget")],
    [stored.length > 0 ? "row" : "_row", context.typeOf(object, "Row")],
    [stored.length > 0 ? "{ fields }" : "_layout", scope.use("FieldLayout")],
  ];
  return functionOf(context.functionFor(object, "write"), parameters, "void", body);
}

/** An expression for the function that reads a field's value, or one element of its list. */
export function readerOf(field: RowField, context: RowContext): string {
  return isObject(field) ? context.functionFor(field, "read") : valueTypeOf(field).row.read(context.scope);
}

export function emitRead(object: ObjectField, keyType: string, context: RowContext): Declaration {
  const { scope } = context;
  const stored = storedFields(object, context);
  const cases = stored.map(([field, position]) => {
    const args = ["source"];
    if (isObject(field) || field.list !== null || valueTypeOf(field).row.readsLayout) args.push(layoutAt(position));
    if (isObject(field) && context.takesKey(field)) args.push("key");
    const reader = readerOf(field, context);
    const read = field.list === null ? `${reader}(${args.join(", ")})` : scope.call("readRowList", ...args, reader);
    return `case ${position}: ${context.variable(object, position)} = ${scope.call("unlessNull", "source")} && ${read}; break;`;
  });
  const properties = object.fields.map((field, position) => {
    const [column, variable] = [context.keyColumn(field), context.variable(object, position)];
    // The column is nullable if an object around the field is, but this object is there.
    const fromKey =
      column !== undefined && propertyOf("key", column) + (object === context.root || field.nullable ? "" : "!");
    const value = fromKey || `${variable} ?? ${scope.call("absentField", layoutAt(position), variable)}`;
    return `${propertyName(propertyOfField(field))}: ${value},`;
  });
  const body = [
    stored.length > 0 && [
      "const { fields } = layout;",
      `let ${stored.map(([, position]) => context.variable(object, position)).join(", ")};`,
    ],
    block(
      `for (let left = ${scope.call("readMapSize", "source")}; left > 0; left--) switch (${scope.call("nextField", "source", "layout")})`,
      [cases, `default: ${scope.call("skipItem", "source")};`],
    ),
    opening("return ", braces(properties), ";"),
  ];
  const parameters: Parameter[] = [
    ["source", scope.use("RowSource")],
    ["layout", scope.use("FieldLayout")],
  ];
  if (context.takesKey(object)) parameters.push(["key", keyType]);
  return functionOf(context.functionFor(object, "read"), parameters, context.typeOf(object, "Row"), body);
}
