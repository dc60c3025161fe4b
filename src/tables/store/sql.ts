// What the stores on SQL share.

export interface SqlStoreOptions {
  /** The name of the table of keys and values, which the store makes if it is missing: "centimal" if left out. */
  table?: string | undefined;
}

/** Gives the table's name. `caller` and `expected` are for the message. */
export function tableNameIn(options: SqlStoreOptions, caller: string, expected = "{ table }"): string {
  const { table = "centimal", ...others } = options;
  if (
    typeof options !== "object" ||
    typeof table !== "string" ||
    !/^[^\0]+$/.test(table) ||
    Object.keys(others).length > 0
  )
    throw new TypeError(
      `${caller}: expected ${expected} as the options, with a name that is not empty and has no U+0000`,
    );
  return table;
}

export function quotedName(name: string): string {
  return `"${name.replace(/"/g, '""')}"`;
}

/** Refuses a table that is the user's own. `columns` has the name and the type of each. */
export function requireOwnTable(table: string, columns: string[], type: string): void {
  const found = columns.join(", ");
  if (found.toLowerCase() === `key ${type}, value ${type}`) return;
  throw new Error(
    `the table ${quotedName(table)} has the columns ${found}, so it is no store: name another with { table }`,
  );
}
