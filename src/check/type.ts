import type { TypeNode } from "../../grammar/syntax.js";
import { builtinType, fieldType } from "../columns/index.js";
import { errors, fixable } from "../diagnostics/catalogue.js";
import type { Wording } from "../diagnostics/diagnostic.js";
import { LIMITS } from "../limits.js";
import type { Enum, TypeReference } from "../model.js";
import type { CheckContext } from "./context.js";
import { hintForArguments, type TypePlace, tableAsType, unknownType } from "./type-hints.js";

/** The enums that a column can name. */
export class TypeScope {
  readonly #exact = new Map<string, Enum>();
  /** Null where two enums differ in case alone. */
  readonly #folded = new Map<string, Enum | null>();
  readonly #tables: Set<string>;
  readonly lostNames: Set<string>;

  constructor(enums: Enum[], tables: string[], lostNames: Set<string>) {
    this.#tables = new Set(tables);
    this.lostNames = lostNames;
    for (const declared of enums) {
      const folded = declared.name.toLowerCase();
      this.#folded.set(folded, this.#folded.has(folded) ? null : declared);
      if (!this.#exact.has(declared.name)) this.#exact.set(declared.name, declared);
    }
  }

  findEnum(name: string): Enum | null {
    return this.#exact.get(name) ?? this.#folded.get(name.toLowerCase()) ?? null;
  }

  unknown(name: string, place: TypePlace): Wording {
    if (this.#tables.has(name)) return tableAsType(name, place);
    return unknownType(name, [...this.#exact.keys()], place);
  }
}

export function checkType(
  node: TypeNode,
  types: TypeScope,
  context: CheckContext,
  place: TypePlace,
): TypeReference | null {
  const name = node.name.text;
  const known = place === "field" ? fieldType(name) : builtinType(name);
  const builtin = known?.yieldsToEnum && types.findEnum(name) ? undefined : known;
  if (builtin === undefined) {
    const declared = types.findEnum(name);
    if (declared === null) {
      if (types.lostNames.has(name.toLowerCase())) return null;
      // Suggestions cost time, and those past the cap are never shown.
      const shown = context.problems.length <= LIMITS.diagnostics;
      return context.report(
        node.name,
        shown ? types.unknown(name, place) : errors.unknownType(name, "declare an enum"),
      );
    }
    if (node.form !== "bare")
      return context.report(
        node,
        fixable(errors.typeArguments(declared.name, `write ${declared.name}`), declared.name),
      );
    return declared.members.length > 0 ? { name: declared.name, args: [], enum: declared } : null;
  }

  const keyword = name.toLowerCase();
  const { parameters } = builtin;
  if (node.form === "bare") return { name: keyword, args: [], enum: null };
  if (node.form !== parameters?.form || node.args.length !== parameters.count) {
    const hint = hintForArguments(
      keyword,
      node.args.map(({ raw }) => raw),
      parameters?.example,
    );
    // With as many numbers as the type takes, only the sign between them is wrong.
    const written = node.args.map(({ raw }) => raw).join(parameters?.form === "range" ? ".." : ", ");
    const fix = node.args.length === parameters?.count ? `${keyword}(${written})` : keyword;
    return context.report(node, fixable(errors.typeArguments(keyword, hint), fix));
  }
  const args = node.args.map((arg) => arg.value);
  if (!args.every((arg) => arg !== null)) return null;
  const problem = parameters.check(args, keyword);
  return problem ? context.report(node, problem) : { name: keyword, args, enum: null };
}
