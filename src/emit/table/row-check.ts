// The function that checks a row, and gives a copy of it as a read would. All else works on that copy.
import { type Declaration, functionOf, type Parameter } from "../../code/declarations.js";
import { literal, propertyName, propertyOf, stringLiteral } from "../../code/escape.js";
import { block, braces, type Code, opening } from "../../code/lines.js";
import { valueTypeOf } from "../../columns/index.js";
import { allFields, isObject, isOptional, type ObjectField, propertyOfField, type RowField } from "../../model.js";
import type { RowContext } from "./row-context.js";
import { takesNullForEmpty } from "./row-types.js";

/** Whether a default within the object depends on the time. */
export function usesClock({ fields }: ObjectField): boolean {
  const isUuid = (field: RowField): boolean => !isObject(field) && field.type.name === "uuid";
  return allFields(fields).some(
    (field) => field.default?.kind === "now" || (field.default?.kind === "auto" && isUuid(field)),
  );
}

/** An expression that gives a new value each time. */
export function defaultCode(field: RowField, { scope }: RowContext): string {
  const given = field.default!;
  if (given.kind === "value") return literal(given.value);
  return given.kind === "empty" || isObject(field) ? given.text : valueTypeOf(field).row[given.kind]!(scope);
}

/** The fields that have `on update`, as a property of the rows' codec. */
export function updateTimesCode(context: RowContext): Code {
  const times = allFields(context.table.row)
    .filter((field) => field.default?.isSetOnUpdate)
    .map((field) => {
      const path = field.path.map((part) => stringLiteral(part)).join(", ");
      return `{ path: [${path}], at: (now) => ${defaultCode(field, context)} }`;
    });
  return times.length > 0 && `updateTimes: [${times.join(", ")}],`;
}

export function emitCheck(object: ObjectField, context: RowContext): Declaration {
  const { scope } = context;
  const properties = object.fields.map(propertyOfField);
  const variables = properties.map((_, position) => context.variable(object, position));
  const inherited = (property: string): boolean => property in Object.prototype;
  const checked = object.fields.map(
    (field, at) => `${propertyName(properties[at]!)}: ${fieldCode(field, variables[at]!, context)},`,
  );
  const reads = properties.flatMap((name, at) => (inherited(name) ? [] : `${propertyName(name)}: ${variables[at]},`));
  const body = [
    // Each property is read once, so that a getter cannot give one value to the check and another to the copy.
    opening("const ", braces(reads, 80), ` = ${scope.call("closedObject", "given", context.info(object))};`),
    properties.map(
      (name, at) =>
        inherited(name) &&
        `const ${variables[at]} = ${scope.call("unlessInherited", propertyOf("given", name), stringLiteral(name))}!;`,
    ),
    opening("return ", block("", checked), ";"),
  ];
  const parameters: Parameter[] = [["given", context.typeOf(object, "Input")]];
  if (usesClock(object)) parameters.push(["now", "number"]);
  return functionOf(context.functionFor(object, "check"), parameters, context.typeOf(object, "Row"), body);
}

function fieldCode(field: RowField, value: string, context: RowContext): string {
  if (isObject(field) && !field.nullable && !field.default && isOptional(field)) {
    const empty = field.fields.some((inner) => propertyOfField(inner) in Object.prototype) ? "({} as never)" : "{}";
    const filled = takesNullForEmpty(field) ? `${value} ?? ${empty}` : `${value} === undefined ? ${empty} : ${value}`;
    return valueCode(field, filled, context);
  }
  const checked =
    field.list === null
      ? valueCode(field, value, context)
      : context.scope.call(
          "checkRowList",
          value,
          context.info(field),
          `(element) => ${valueCode(field, "element", context)}`,
        );
  if (!field.default)
    return field.nullable ? `${value} === undefined || ${value} === null ? null : ${checked}` : checked;
  return `${value} === undefined ? ${defaultCode(field, context)} : ${field.nullable ? `${value} === null ? null : ` : ""}${checked}`;
}

/** For a value that is there, or for one element of a list. */
function valueCode(field: RowField, value: string, context: RowContext): string {
  if (isObject(field)) return `${context.functionFor(field, "check")}(${value}${usesClock(field) ? ", now" : ""})`;
  const { reject, row } = valueTypeOf(field);
  const site = context.site(field);
  const refusal = reject ? `${reject(value, site)} ? ${site.scope.call("refuseValue", site.column, value)} : ` : "";
  return refusal + row.check(value, site);
}
