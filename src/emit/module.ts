import type { CheckedFile } from "../check/analyze.js";
import { constantOf } from "../code/declarations.js";
import { indent } from "../code/lines.js";
import { type HelperName, ModuleScope } from "../code/scope.js";
import { allowsValues, type Schema } from "../model.js";
import { historyOf } from "../versions/history.js";
import { emitCompare } from "./compare.js";
import { emitDecodeAny, emitDecodeFrom } from "./decode.js";
import { emitEncodeInto } from "./encode.js";
import { helperParts } from "./helpers.js";
import { IndexContext } from "./index-context.js";
import { emitInfo } from "./info.js";
import { print, section } from "./print.js";
import { emitCodec, emitEnum, emitEnums, indexHeading } from "./public.js";
import { emitRange } from "./range.js";
import { EarlierTables, formsOf } from "./table/earlier.js";
import { HistoryEmitter } from "./table/history.js";
import { OpenEmitter } from "./table/open.js";
import { TableEmitter } from "./table/table.js";

/** Beside the API, all types that a signature can show: a project that emits declarations has to name them. */
const EXPORTED_HELPERS: HelperName[] = [
  "IndexCodec",
  "Codec",
  "KeyRange",
  "IndexRange",
  "Bytes",
  "Condition",
  "PrefixCondition",
  "ColumnConditions",
  "ColumnChoices",
  "WithReadonlyLists",
  "LeadingColumns",
  "KeyPlace",
  "KeyQuery",
  "RangePage",
  "encodeMany",
  "EncodedKeys",
  "KeyError",
  "KeyErrorCode",
];

const EXPORTED_FOR_TABLES: HelperName[] = [
  "TableCodecs",
  "AcceptedRow",
  "EntryChanges",
  "IndexEntry",
  "TableError",
  "TableErrorCode",
  "TableStore",
  "StoreRead",
  "StoreWrite",
  "StoreWrites",
  "StoreScan",
  "CommitOutcome",
  "OpenOptions",
  "OpenTablesOptions",
  "RowValues",
  "TableUpkeep",
  "StoredTable",
  "TransactionTable",
  "CompiledTable",
  "LiveQueries",
  "ReadOnlyTables",
  "WatchOptions",
  "VerifyOptions",
  "VerifyProgress",
  "TableDump",
  "DumpOptions",
  "TableLoad",
  "LoadOptions",
  "PutManyOptions",
  "RowPatch",
  "MigrationStep",
  "TableStep",
  "ClosedRow",
  "Json",
  "JsonInput",
  "IndexQueries",
  "UniqueQueries",
  "RowLookup",
  "RowQuery",
  "RowFilter",
  "RowPage",
  "RowQueryOptions",
  "DistinctOptions",
  "MigrateOptions",
  "MigrationProgress",
  "VerifyReport",
  "RowUpsert",
  "CompiledRowUpsert",
  "NestedPatch",
  "PageQuery",
  "DescribedRows",
  "toJson",
  "inputSchema",
  "InputSchema",
];

/**
 * A module without its header. The public part comes first, then each index's code, then the helpers, unless those are
 * imported from the file `runtime`. Nothing above the helpers uses one of their constants at load. With an `earlierFile`, it loads the
 * tables of earlier versions from that.
 */
export function emitModule(
  schema: Schema,
  runtime: string | null = null,
  frozen: readonly CheckedFile[] = [],
  earlierFile: string | null = null,
): string {
  const scope = new ModuleScope(runtime && `./${runtime}`);
  const versions = schema.tables.length > 0 && frozen.length > 0 ? historyOf(schema, frozen) : null;
  const tables = schema.tables.map((table, at) => {
    const reservedNames = versions?.versions.at(-1)?.tables[at]?.reservedNames;
    return new TableEmitter(table, scope, allowsValues(schema), reservedNames && { reservedNames });
  });
  const lowered = new Map(
    tables.flatMap(({ contexts }) => Array.from(contexts, ([key, context]) => [key.index, context])),
  );
  const contexts = schema.indexes.map((index) => lowered.get(index) ?? new IndexContext(index, scope));
  // Where the schema has taken the name of an export, the schema's meaning wins.
  const ownNames = new Set([...schema.enums, ...schema.indexes, ...schema.tables].map(({ name }) => name));
  const history =
    versions && new HistoryEmitter(versions, tables, schema.enums, scope, earlierFile && `./${earlierFile}`);
  const opening = tables.length > 0 ? new OpenEmitter(tables, schema, scope, ownNames, history).emit() : null;
  const publicPart = [
    ...schema.enums.flatMap(emitEnum),
    ...(schema.enums.length > 0 && !ownNames.has("enums") ? [emitEnums(schema.enums)] : []),
    ...contexts.filter(({ index }) => !lowered.has(index)).flatMap(emitCodec),
    ...tables.flatMap((table) => table.publicPart()),
    ...(opening?.publicPart ?? []),
    emitDecodeAny(contexts, scope),
    ...(history?.types ?? []),
  ];
  const indexParts = contexts.map((context) =>
    section(indexHeading(context.index), [
      emitEncodeInto(context),
      emitDecodeFrom(context),
      ...(context.isOfTable ? [] : [emitCompare(context), emitRange(context)]),
      emitInfo(context),
    ]),
  );
  const tableParts = tables.map((table) => section(table.heading, table.code()));
  tableParts.push(...(history?.sections() ?? []));
  indexParts.unshift(...sharedByTables(scope));
  if (opening?.code.length) tableParts.push(section("Opening the tables", opening.code));
  const exports = [...EXPORTED_HELPERS, ...(tables.length > 0 ? EXPORTED_FOR_TABLES : [])].filter(
    (name) => !ownNames.has(name),
  );
  const { imports, ending } = helperParts(scope, exports);
  return `${[...imports, ...publicPart.map(print), ...indexParts, ...tableParts, ...ending].join("\n\n")}\n`;
}

/** The `earlierFile` of a module, without its header. It is null if no earlier version has a table of its own. */
export function emitEarlierFile(schema: Schema, runtime: string, frozen: readonly CheckedFile[]): string | null {
  const forms = schema.tables.length > 0 && frozen.length > 0 ? formsOf(historyOf(schema, frozen)).earlier : [];
  if (forms.length === 0) return null;
  const scope = new ModuleScope(`./${runtime}`);
  const earlier = new EarlierTables(scope, [], []);
  const sections = earlier.sections(forms);
  sections.unshift(...sharedByTables(scope));
  const infos = forms.map((form) => `${earlier.emitterOf(form).info},`);
  const list = constantOf("earlierTables", `readonly ${scope.use("AnyTable")}[]`, ["[", indent(infos), "]"]);
  const { imports, ending } = helperParts(scope, []);
  const parts = [...imports, ...earlier.types.map(print), ...sections, print({ ...list, exported: true }), ...ending];
  return `${parts.join("\n\n")}\n`;
}

function sharedByTables({ sharedEarly }: ModuleScope): string[] {
  return sharedEarly.length > 0 ? [section("What the fields and columns of tables share", sharedEarly)] : [];
}
