// Checks the arguments of `openTables`, `migrate` and `verify`.
import { invalidArgument, KeyError } from "../runtime/errors.js";
import { isPlain } from "../runtime/query/leading.js";
import type { OpenOptions, OpenTablesOptions } from "./api.js";

export function requireMethods(given: unknown, methods: string[], expected: string): void {
  if (methods.some((name) => typeof Object(given)[name] !== "function"))
    throw invalidArgument("openTables", expected, given);
}

/** `types` has what `typeof` should give for each option. A misspelt option must not pass for one that was left out. */
export function checkedOptions<Options>(call: string, options: Options, types: Record<string, string>): Options {
  const expected = `{ ${Object.keys(types).join(", ")} } as the options`;
  if (!isPlain(options)) throw invalidArgument(call, expected, options);
  for (const [name, value] of Object.entries(options)) {
    if (!Object.keys(types).includes(name))
      throw new KeyError("invalid-argument", `no option ${name}: expected ${expected}`, call);
    if (value !== undefined && typeof value !== types[name])
      throw invalidArgument(call, `${name} of type ${types[name]}`, value);
  }
  return options;
}

/** Whether `openTables` was called for compiled rows. Options that are wrong in some way go on to be refused. */
export function isWithoutValues(
  options: OpenOptions | OpenTablesOptions | undefined,
): options is OpenOptions | undefined {
  return options === undefined || (isPlain(options) && !("values" in options));
}

/** For a schema that needs compiled rows. */
export function refuseValues(options: OpenOptions | undefined): void {
  if (isWithoutValues(options)) return;
  const problem = "this schema has objects, json, defaults, was, reserved fields or covering, which need compiled rows";
  throw new KeyError("invalid-argument", `${problem}: call it without values`, "openTables");
}

/** Checks the options of `putMany`. */
export function skipsExisting(table: { readonly name: string }, options: unknown = {}): boolean {
  // As in `lists.map(table.putMany)`, which passes a position.
  if (typeof options === "number") return false;
  const { existing = "replace" } = checkedOptions(table.name, options as { existing?: string }, { existing: "string" });
  if (existing !== "replace" && existing !== "skip")
    throw invalidArgument(table.name, '"replace" or "skip" for existing', existing);
  return existing === "skip";
}
