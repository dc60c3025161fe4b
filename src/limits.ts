/** Each keeps time and memory bounded whatever the input. docs/language.md lists them. */
export const LIMITS = {
  /** Also for a schema with all that it imports, since `freeze` makes one file of that. */
  fileSize: 1024 * 1024,
  files: 256,
  indexes: 2000,
  columnsPerIndex: 64,
  columnsPerFile: 20_000,
  nameLength: 255,
  valueSize: 2 ** 28,
  listLength: 2 ** 24,
  diagnostics: 500,
} as const;
