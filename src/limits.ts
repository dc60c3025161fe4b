/** Each keeps time and memory bounded whatever the input. docs/language.md lists them. */
export const LIMITS = {
  fileSize: 1024 * 1024,
  indexes: 2000,
  columnsPerIndex: 64,
  columnsPerFile: 20_000,
  nameLength: 255,
  valueSize: 2 ** 28,
  listLength: 2 ** 24,
  diagnostics: 500,
} as const;
