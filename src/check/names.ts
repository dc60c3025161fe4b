const words = (list: string): Set<string> => new Set(list.split(/\s+/));

const RESERVED_WORDS = words(`arguments await break case catch class const continue debugger default delete do else
  enum eval export extends false finally for function if implements import in instanceof interface let new null package
  private protected public return static super switch this throw true try typeof var void while with yield`);

const TYPESCRIPT_TYPES = words("any bigint boolean never number object string symbol undefined unknown");

/** Why an index or enum cannot have this name, or null. A clash with a global or a helper is solved by the emitter. */
export function whyUnexportable(name: string): string | null {
  if (RESERVED_WORDS.has(name)) return "it is a reserved word in JavaScript";
  if (TYPESCRIPT_TYPES.has(name)) return "it is a type in TypeScript";
  if (name === "KeyError" || name === "decodeAny") return "every generated module exports that name";
  if (name === "__proto__" || name === "__esModule") return "CommonJS gives it a meaning of its own";
  if (/[\u{10000}-\u{10ffff}]/u.test(name)) return "not every compiler accepts its letters";
  return null;
}

/** In a file with tables, a few more names are kept for the API of tables on a store. */
export function whyTakenByTables(name: string, isTable: boolean): string | null {
  if (name === "openTables" || name === "TableError") return "that name is kept for the API of tables";
  const isMember = ["transaction", "migrate", "verify", "then"].includes(name);
  return isTable && isMember ? "that name is kept for a method beside the tables" : null;
}
