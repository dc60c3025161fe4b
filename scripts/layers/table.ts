// The layers of the source, from the bottom up, and the job of each.

export interface Layer {
  /** Folders, which end in a slash, and files. They may import from each other, and from the layers before them. */
  readonly paths: readonly string[];
  /** If set, it may import only from those earlier layers whose paths start with one of these. */
  readonly only?: readonly string[];
  /** Which of the `RESTRICTED_PACKAGES` it may import. */
  readonly packages?: readonly string[];
}

/** By the start of their names. Node's own would not run in a browser, and ts-morph is slow to load. */
export const RESTRICTED_PACKAGES: readonly string[] = ["node:", "ts-morph"];

/** What generated modules carry, which may need nothing of the compiler. */
const CARRIED = ["src/runtime/", "src/tables/"];

export const LAYERS: readonly Layer[] = [
  // Tokens, the chevrotain parser and the syntax tree, what may be typed next, and the editor grammar.
  { paths: ["grammar/"] },
  // The helpers of keys that generated code carries.
  { paths: ["src/runtime/"], only: CARRIED },
  // The contract of a store, its errors, and reading it in batches.
  { paths: ["src/tables/store/"], only: CARRIED },
  // Checking a row, its keys, its bytes, and its spelling in a dump.
  { paths: ["src/tables/rows/"], only: CARRIED },
  // The public types, and the checks of the calls' arguments.
  { paths: ["src/tables/api.ts", "src/tables/arguments.ts"], only: CARRIED },
  // `inputSchema` and `toJson`, which need no store.
  { paths: ["src/tables/edge/"], only: CARRIED },
  // Reads, writes, their order, and the commit with its retries. It knows only bytes.
  { paths: ["src/tables/transaction/"], only: CARRIED },
  // A table's record, how a schema's fields enter it, and what that allows this program to do.
  { paths: ["src/tables/catalog/"], only: CARRIED },
  // One file for each kind of index, which says what a changed row writes and must check.
  { paths: ["src/tables/indexes/"], only: CARRIED },
  // Ranges, merging and cursors.
  { paths: ["src/tables/queries/"], only: CARRIED },
  // The calls that write, their batches and references, and `db.transaction`.
  { paths: ["src/tables/writes/"], only: CARRIED },
  // `migrate`, `verify`, `dump` and `load`; and `db.watch`.
  { paths: ["src/tables/upkeep/", "src/tables/live/"], only: CARRIED },
  // What `openTables` checks before it changes anything, `resetIfIncompatible` and `onNewerSchema`.
  { paths: ["src/tables/opening/"], only: CARRIED },
  // These put the parts together, and `specimens.ts` keeps their optimised code alive.
  {
    paths: ["src/tables/open.ts", "src/tables/database.ts", "src/tables/calls.ts", "src/tables/specimens.ts"],
    only: CARRIED,
  },
  // Catching up, the tables that wait for that, and old dumps. Only a module with versions has it.
  { paths: ["src/tables/versions/"], only: CARRIED },
  // The adapters, each a file or a folder whose `index.ts` lists the exports; and `checkStore`.
  { paths: ["src/stores/", "src/testing.ts"], only: ["src/runtime/", "src/tables/store/", "src/tables/indexes/"] },
  // A checked schema, and the limits that it keeps to.
  { paths: ["src/model.ts", "src/limits.ts"] },
  // The catalogue of errors, and their rendering.
  { paths: ["src/diagnostics/"] },
  // How to write TypeScript. A schema's text is escaped in `escape.ts` alone.
  { paths: ["src/code/"] },
  // Sets of stored values, for key lengths and for `breaking`.
  { paths: ["src/values/"] },
  // One file for each column type: its values, and the code that it emits.
  { paths: ["src/columns/"] },
  // From the trees of a schema's files to one model, with every error, and the advice for each common slip.
  { paths: ["src/check/"] },
  // A schema's versions: their errors, what makes two differ, and each field's way through them.
  { paths: ["src/versions/"] },
  // From model to module. A command imports it only when it emits.
  { paths: ["src/emit/"], packages: ["ts-morph"] },
  // The pipeline, and the package's exports.
  { paths: ["src/compile.ts", "src/index.ts"] },
  // Tools that need only a tree, two models or a key; and completion, hover, definitions and quick fixes.
  { paths: ["src/format/", "src/breaking/", "src/inspect/", "src/assist/"] },
  // A schema as JSON, and examples of its keys.
  { paths: ["src/describe/"], packages: ["node:"] },
  // All that touches the disk or git.
  { paths: ["src/files/"], packages: ["node:"] },
  // The command, which is published as a bundle so that it starts quickly, and the language server.
  { paths: ["src/cli/", "src/lsp/"], packages: ["node:"] },
  { paths: ["src/vite.ts"], packages: ["node:"] },
];
