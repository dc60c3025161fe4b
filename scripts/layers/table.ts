// The layers of the source, from the bottom up. docs/contributing.md gives the job of each.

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
  { paths: ["grammar/"] },
  { paths: ["src/runtime/"], only: CARRIED },
  { paths: ["src/tables/store/"], only: CARRIED },
  { paths: ["src/tables/rows/"], only: CARRIED },
  { paths: ["src/tables/api.ts", "src/tables/arguments.ts"], only: CARRIED },
  { paths: ["src/tables/edge/"], only: CARRIED },
  { paths: ["src/tables/transaction/"], only: CARRIED },
  { paths: ["src/tables/catalog/"], only: CARRIED },
  { paths: ["src/tables/indexes/"], only: CARRIED },
  { paths: ["src/tables/queries/"], only: CARRIED },
  { paths: ["src/tables/writes/"], only: CARRIED },
  { paths: ["src/tables/upkeep/", "src/tables/live/"], only: CARRIED },
  { paths: ["src/tables/opening/"], only: CARRIED },
  {
    paths: ["src/tables/open.ts", "src/tables/database.ts", "src/tables/calls.ts", "src/tables/specimens.ts"],
    only: CARRIED,
  },
  { paths: ["src/tables/versions/"], only: CARRIED },
  { paths: ["src/stores/", "src/testing.ts"], only: ["src/runtime/", "src/tables/store/", "src/tables/indexes/"] },
  { paths: ["src/model.ts", "src/limits.ts"] },
  { paths: ["src/diagnostics/"] },
  { paths: ["src/code/"] },
  { paths: ["src/values/"] },
  { paths: ["src/columns/"] },
  { paths: ["src/check/"] },
  { paths: ["src/versions/"] },
  { paths: ["src/emit/"], packages: ["ts-morph"] },
  { paths: ["src/compile.ts", "src/index.ts"] },
  { paths: ["src/format/", "src/breaking/", "src/inspect/", "src/assist/"] },
  { paths: ["src/describe/"], packages: ["node:"] },
  { paths: ["src/files/"], packages: ["node:"] },
  { paths: ["src/cli/", "src/lsp/"], packages: ["node:"] },
  { paths: ["src/vite.ts"], packages: ["node:"] },
];
