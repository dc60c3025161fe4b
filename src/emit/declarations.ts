import { StructureKind } from "ts-morph";
import { typeOf, typescriptOf } from "../columns/index.js";
import { maxKeyLength } from "../columns/lengths.js";
import type { Enum, Named } from "../model.js";
import { block, indent, propertyName, stringLiteral } from "./code.js";
import { emitCompare } from "./compare.js";
import { emitDecodeFrom } from "./decode.js";
import { emitEncodeInto } from "./encode.js";
import { columnDeclaration, type IndexContext } from "./index-context.js";
import { emitLayout } from "./layout.js";
import { localName, type Statement } from "./scope.js";
import { constantOf, docs } from "./structures.js";

function documented({ doc }: Named, declaration: string[]): ReturnType<typeof docs> {
  return docs(doc.length > 0 ? [...doc, "", ...declaration] : declaration);
}

export function emitEnum(declared: Enum): Statement[] {
  const { name, members } = declared;
  const local = localName(name);
  const listing = members.map((member) =>
    `- \`${propertyName(member.name)} = ${member.number}\` ${member.doc.join(" ")}`.trim(),
  );
  const alias: Statement = {
    kind: StructureKind.TypeAlias,
    name: local,
    isExported: local === name,
    docs: documented(declared, [`\`enum ${name}\``, ...listing]),
    type: members.map((member) => stringLiteral(member.name)).join(members.length > 6 ? "\n| " : " | "),
  };
  return local === name ? [alias] : [alias, `export type { ${local} as ${name} };`];
}

export function emitIndex(context: IndexContext): Statement[] {
  const { index, local } = context;
  const table = index.table === null ? "" : ` = ${index.table}`;
  const limit = index.limit === null ? "" : ` limit ${index.limit}`;
  const shared = {
    isExported: local === index.name,
    docs: documented(index, [`\`index ${index.name}${table}${limit}\``]),
  };
  const keyType: Statement = {
    kind: StructureKind.Interface,
    name: local,
    ...shared,
    properties: index.columns.map((column) => ({
      name: propertyName(column.name),
      type: typescriptOf(column),
      docs: documented(column, [`\`${columnDeclaration(column)}\``]),
    })),
  };
  return [
    keyType,
    ...emitLayout(context),
    emitEncodeInto(context),
    emitDecodeFrom(context),
    emitCompare(context),
    { ...constantOf(local, codecType(context), codecValue(context)), ...shared },
    ...(shared.isExported ? [] : [`export { ${local} as ${index.name} };`]),
  ];
}

function codecType({ index, scope, local, label }: IndexContext): string {
  const order = index.columns.map((column) => stringLiteral(column.name));
  const tests = index.columns.map((column) => {
    const { query, typescript } = typeOf(column);
    return `${propertyName(column.name)}: ${scope.use(query.startsWith ? "PrefixCondition" : "Condition")}<${typescript}>;`;
  });
  return [
    `${scope.use("Codec")}<${local}, ${label}, ${index.table}, [${order.join(", ")}], {`,
    ...indent(tests),
    "}>",
  ].join("\n");
}

function codecValue(context: IndexContext): string[] {
  const { index, scope, label } = context;
  const layout = context.member("layout");
  const encoded = `${context.member("encodeInto")}(key, ${scope.use("scratch")}, 0)`;
  return block("", [
    `name: ${label},`,
    `table: ${index.table},`,
    `maxLength: ${maxKeyLength(index)},`,
    `encode: (key) => ${scope.call("takeScratch", encoded)},`,
    `encodeInto: ${context.member("encodeInto")},`,
    // Only the first argument is passed on, so that `keys.map(codec.decode)` works.
    `decode: (bytes) => ${context.member("decodeFrom")}(bytes),`,
    `decodeFrom: ${context.member("decodeFrom")},`,
    `compare: ${context.member("compare")},`,
    `prefix: (columns) => ${scope.call("keyPrefix", layout, "columns")},`,
    `range: (where, page) => ${scope.call("keyRange", layout, "where", "page")},`,
  ]);
}
