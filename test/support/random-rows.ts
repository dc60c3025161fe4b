// Random tables and rows, as plain descriptions, with what a read and what a CBOR library should make of each row.
import fc from "fast-check";
import { columnType, valueFor } from "./arbitrary.js";
import { decodedRow } from "./reference.js";
import { dayNumber, instantNanoseconds } from "./reference-time.js";

const { fields } = fc.letrec((tie) => ({
  field: fc
    .tuple(
      fc.oneof({ maxDepth: 2 }, { weight: 8, arbitrary: columnType }, fc.constant({ type: "json" }), {
        weight: 2,
        arbitrary: fc.record({ type: fc.constant("object"), fields: tie("fields") }),
      }),
      fc.record({ nullable: fc.boolean(), list: fc.constantFrom(...Array(5).fill(undefined), Infinity, 3) }),
    )
    .map(([type, rest]) => ({ ...type, ...rest })),
  // Past 23 fields, an id and a map's size take two bytes.
  fields: fc.oneof(
    { weight: 30, arbitrary: fc.array(tie("field"), { minLength: 1, maxLength: 5 }) },
    fc.array(tie("field"), { minLength: 26, maxLength: 26 }),
  ),
}));

/** A field is called after its place. The first is the primary key, unless no key can hold it. */
export const anyTable = fields.map((list) => {
  const [first] = list;
  const isKey = first.type !== "json" && first.type !== "object";
  return isKey ? list : [{ type: "int", nullable: false }, ...list];
});

/** It has the fields that `isDeclared` passes, each under the name of its place. */
export function tableText(table, { indexes = "", isDeclared = (_field) => true } = {}) {
  const enums = [];
  const body = (list) =>
    list.flatMap((field, at) => {
      if (!isDeclared(field)) return [];
      const { type, args, members, list: most, nullable, fill } = field;
      let text = type + (args ? `(${args.join(type.endsWith("int") ? ".." : ", ")})` : "");
      if (type === "object") text = `{ ${body(field.fields)} }`;
      if (type === "enum")
        text = `E${enums.push(`enum E${enums.length + 1} { ${members.map((one) => one.join(" = "))} }\n`)}`;
      return `f${at}: ${text}${most ? `[${most === Infinity ? "" : most}]` : ""}${nullable ? "?" : ""}${fill ? ` = ${fill}` : ""}`;
    });
  const fieldsText = body(table).join("\n");
  return `${enums.join("")}table T = 1 {\n${fieldsText}\nkey (f0)\n${indexes}}\n`;
}

const wellFormed = fc.string({ unit: "binary", maxLength: 6 }).map((text) => text.toWellFormed());
const anyJson = fc.jsonValue({ maxDepth: 3, stringUnit: wellFormed }).map((value) => JSON.parse(JSON.stringify(value)));

export function rowFor(list) {
  const cell = (field) => {
    const element = field.type === "object" ? rowFor(field.fields) : field.type === "json" ? anyJson : null;
    const value = element === null ? valueFor(field) : field.list ? fc.array(element, { maxLength: 3 }) : element;
    return field.nullable ? fc.oneof({ weight: 3, arbitrary: value }, fc.constantFrom(null, undefined)) : value;
  };
  return fc.tuple(...list.map(cell)).map((values) => Object.fromEntries(values.map((value, at) => [`f${at}`, value])));
}

/** A read gives each value as a key would, which the reference codec knows. */
export function rowAsRead(list, row) {
  const read = (field, value) => {
    if (value === undefined || value === null) return null;
    if (field.list) return value.map((element) => read({ ...field, list: undefined }, element));
    if (field.type === "object") return rowAsRead(field.fields, value);
    return field.type === "json" ? value : decodedRow({ columns: [{ ...field, name: "a" }] }, { a: value }).a;
  };
  return Object.fromEntries(list.map((field, at) => [`f${at}`, read(field, row[`f${at}`])]));
}

const SAFE = 2n ** 53n - 1n;

const narrowed = (value) => (typeof value === "bigint" && value >= -SAFE && value <= SAFE ? Number(value) : value);

function jsonAsCbor(value) {
  if (Array.isArray(value)) return value.map(jsonAsCbor);
  if (typeof value !== "object" || value === null) return value;
  return new Map(Object.entries(value).map(([name, inner]) => [name, jsonAsCbor(inner)]));
}

/** By docs/format.md, for a row as read. In a new table, a field's id is its place. */
export function rowAsCbor(list, row, isTop = true) {
  const item = (field, value) => {
    if (field.list) return value.map((element) => item({ ...field, list: undefined }, element));
    if (field.type === "object") return rowAsCbor(field.fields, value, false);
    if (field.type === "json") return jsonAsCbor(value);
    if (field.type === "enum") return new Map(field.members).get(value);
    if (field.type === "timestamp") return value.getTime();
    if (field.type === "date") return Number(dayNumber(value));
    if (field.type === "uuid") return new Uint8Array(Buffer.from(value.replaceAll("-", ""), "hex"));
    if (field.type !== "instant") return narrowed(value);
    const nanoseconds = instantNanoseconds(value);
    const fraction = ((nanoseconds % 10n ** 9n) + 10n ** 9n) % 10n ** 9n;
    return [Number((nanoseconds - fraction) / 10n ** 9n), Number(fraction)];
  };
  const entries = list.flatMap((field, at) =>
    row[`f${at}`] === null || (isTop && at === 0) ? [] : [[at, item(field, row[`f${at}`])]],
  );
  return new Map(entries);
}
