// The part of a module that its users read: the types of keys and enums, and the codecs.
import { constantOf, type Declaration } from "../code/declarations.js";
import { propertyName, stringLiteral } from "../code/escape.js";
import { block, braces, type Code } from "../code/lines.js";
import { localName } from "../code/scope.js";
import { typeOf, typescriptOf } from "../columns/index.js";
import { checkedLimit, maxKeyLength } from "../columns/lengths.js";
import type { Enum, Index, Named } from "../model.js";
import { encodeExpression } from "./encode.js";
import { columnDeclaration, type IndexContext } from "./index-context.js";
import type { Statement } from "./print.js";

const UNNUMBERED = [
  "",
  "Without a table number, its keys need a store or sub-database of their own, and `decodeAny` may mistake them.",
];

/** The schema's own doc comment, and then the declaration that it belongs to. */
export function docOf({ doc }: Named, declaration: string[]): string[] {
  return doc.length > 0 ? [...doc, "", ...declaration] : declaration;
}

/** Exports declarations under `name`, by an `export` of its own where they had to take another inside the module. */
export function exportAs(name: string, declarations: Declaration[]): Statement[] {
  const local = localName(name);
  if (local === name) return declarations.map((declaration) => ({ ...declaration, exported: true }));
  const typeOnly = declarations.every(({ kind }) => kind === "alias");
  return [...declarations, `export ${typeOnly ? "type " : ""}{ ${local} as ${name} };`];
}

export function emitEnum(declared: Enum): Statement[] {
  const { name, members } = declared;
  const listing = members.map((member) =>
    `- \`${propertyName(member.name)} = ${member.number}\` ${member.doc.join(" ")}`.trim(),
  );
  const type = members.map((member) => stringLiteral(member.name)).join(members.length > 6 ? "\n  | " : " | ");
  const doc = docOf(declared, [`\`enum ${name}\``, ...listing]);
  return exportAs(name, [{ kind: "alias", name: localName(name), doc, type }]);
}

export function emitEnums(enums: Enum[]): Statement {
  const lists = enums.map(({ name, members }) => {
    const names = members.toSorted((a, b) => a.number - b.number).map((member) => stringLiteral(member.name));
    return [propertyName(name), `[${names.join(", ")}]`];
  });
  const type = block(
    "",
    lists.map(([name, list]) => `readonly ${name}: readonly ${list};`),
  ).join("\n");
  const value = block(
    "",
    lists.map(([name, list]) => `${name}: ${list},`),
  );
  return { ...constantOf("enums", type, value), exported: true, doc: ["The members of each enum, in sort order."] };
}

/** The type of an index's keys. */
export function keyInterface({ index, local }: IndexContext): Declaration & { kind: "interface" } {
  const doc = docOf(index, [`\`${indexHeading(index)}\``, ...(index.table === null ? UNNUMBERED : [])]);
  const properties = index.columns.map((column) => ({
    name: propertyName(column.name),
    type: typescriptOf(column),
    doc: docOf(column, [`\`${columnDeclaration(column)}\``]),
  }));
  return { kind: "interface", name: local, doc, properties };
}

export function codecConstant(context: IndexContext): Declaration {
  return constantOf(context.local, codecType(context), codecValue(context));
}

export function emitCodec(context: IndexContext): Statement[] {
  const type = keyInterface(context);
  return exportAs(context.index.name, [type, { ...codecConstant(context), doc: type.doc! }]);
}

export function indexHeading({ name, table, limit }: Index): string {
  return `index ${name}${table === null ? "" : ` = ${table}`}${limit === null ? "" : ` limit ${limit}`}`;
}

/** As types: the names of an index's columns in order, and then those that take `startsWith`, if any do. */
export function queryArguments({ columns }: Index): string[] {
  const quoted = ({ name }: Named): string => stringLiteral(name);
  const prefixed = columns.filter((column) => typeOf(column).query.startsWith).map(quoted);
  return [`[${columns.map(quoted).join(", ")}]`, ...(prefixed.length > 0 ? [prefixed.join(" | ")] : [])];
}

export function codecType({ index, scope, local, label, accepted }: IndexContext): string {
  const args = [local, label, String(index.table), ...queryArguments(index)];
  // A list takes `startsWith`, so this never comes without the argument before it.
  if (accepted !== local) args.push(accepted);
  return `${scope.use("IndexCodec")}<${args.join(", ")}>`;
}

function codecValue(context: IndexContext): Code {
  const { index, scope, label } = context;
  const info = context.member("info");
  if (context.isOfTable) {
    const code = [context.member("encodeInto"), context.member("decodeFrom"), `() => ${info}`];
    return `/* @__PURE__ */ ${scope.call("tableKeyCodec", label, index.table!, maxKeyLength(index), ...code)}`;
  }
  const limit = checkedLimit(index);
  const prefix = scope.call("keyPrefix", info, "columns");
  return braces([
    `name: ${label},`,
    `table: ${index.table},`,
    `maxLength: ${maxKeyLength(index)},`,
    `encodeInto: ${context.member("encodeInto")},`,
    `decodeFrom: ${context.member("decodeFrom")},`,
    `compare: ${context.member("compare")},`,
    `encode: (key) => ${encodeExpression(context)},`,
    // Only the first argument is passed on, so that `keys.map(codec.decode)` works.
    `decode: (bytes) => ${context.member("decodeFrom")}(bytes),`,
    `prefix: (columns: unknown) => ${limit === null ? prefix : scope.call("withinLimit", prefix, limit, label)},`,
    `range: (where?: unknown, page?: unknown) => ${context.member("range")}(where as never, page),`,
    `ranges: (where?: unknown, page?: unknown) => ${scope.call("keyRanges", info, "where", "page")},`,
  ]);
}
