// How a module or an adapter comes by its helpers: as copies at its end, or from the project's one runtime file.
import { helpers } from "../code/embedded.js";
import { stringLiteral } from "../code/escape.js";
import { braces, opening } from "../code/lines.js";
import { type HelperName, isHelper, ModuleScope } from "../code/scope.js";
import { INTEGER_READERS, integerReader } from "../columns/inlined/integer-read.js";
import { INTEGER_WRITERS, integerWriter } from "../columns/inlined/integer-write.js";
import { shortTextReader, TEXT_READERS } from "../columns/inlined/text-read.js";
import { exported, HELPERS_TITLE, print, type Statement, section } from "./print.js";
import { commonWriters } from "./query-writer.js";

/** The statements that go before a file's own code, and those that go after it. */
export interface HelperParts {
  imports: string[];
  ending: string[];
}

const kindOf = (name: string): string => (isHelper(name) ? helpers[name].kind : "callable");

/**
 * V8 builds a file's own constants into its compiled code, but loads an imported or exported one on each use, which
 * costs `encode` up to a fifth of its time. So a constant travels under this name, and each side has a copy.
 */
export const exportedName = (name: string): string => (kindOf(name) === "constant" ? `$${name}` : name);

/** Has to be called last, when the scope knows all that the file needs. `exports` are helpers that it passes on. */
export function helperParts(scope: ModuleScope, exports: readonly HelperName[]): HelperParts {
  if (scope.runtime === null) {
    const statements = copiedHelpers(scope, exports);
    return { imports: [], ending: statements.length > 0 ? [section(HELPERS_TITLE, statements)] : [] };
  }
  const names = [...scope.imports.keys()].sort(alphabetically);
  const importAs = (name: string): string =>
    scope.imports.get(name) === name ? exportedName(name) : `${name} as ${scope.imports.get(name)}`;
  // Without its type, a copy of a unique symbol would be just some symbol.
  const copies = names
    .filter((name) => kindOf(name) === "constant")
    .map(
      (name) =>
        `${name}${/: unique symbol/.test(helpers[name as HelperName].code) ? `: typeof $${name}` : ""} = $${name}`,
    );
  const statements = [
    ...statementsFrom("import", scope.runtime, names, importAs),
    ...statementsFrom("export", scope.runtime, exports.toSorted(alphabetically), (name) => name),
    ...(copies.length > 0
      ? [`// A constant of this file's own is faster than an imported one.\nconst ${copies.join(", ")};`]
      : []),
  ];
  return {
    imports: statements.length > 0 ? [statements.map(print).join("\n")] : [],
    ending: scope.shared.length > 0 ? [section("The members of enums", scope.shared)] : [],
  };
}

export const alphabetically = (a: string, b: string): number => (a.toLowerCase() < b.toLowerCase() ? -1 : 1);

function copiedHelpers(scope: ModuleScope, exports: readonly HelperName[]): Statement[] {
  for (const name of exports) scope.use(name);
  return [...scope.shared, ...Array.from(scope.helpers, (name) => copyOfHelper(name, exports.includes(name))).flat()];
}

export function copyOfHelper(name: HelperName, isExported: boolean, code: string = helpers[name].code): string[] {
  if (!isExported) return [code];
  return kindOf(name) === "constant" ? [code, `export const $${name}: typeof ${name} = ${name};`] : [exported(code)];
}

/** One statement for the values and one for the types, which JavaScript then lacks as a whole. */
function statementsFrom(keyword: string, path: string, names: string[], spell: (name: string) => string): string[] {
  return [false, true].flatMap((types) => {
    const items = names.filter((name) => (kindOf(name) === "type") === types).map((name) => `${spell(name)},`);
    const head = `${keyword}${types ? " type" : ""} `;
    return items.length > 0 ? opening(head, braces(items, 90), ` from ${stringLiteral(path)};`).join("\n") : [];
  });
}

/** For each runtime file that a generated file imports, the names that it takes. It may be in either language. */
export function helpersImportedBy(text: string): [runtime: string, names: string[]][] {
  const statements = text.matchAll(/^(?:import|export)(?: type)? \{([^}]*)\} from "\.\.?\/([^"]+)";$/gm);
  return Array.from(statements, ([, list, runtime]) => [
    runtime!,
    Array.from(list!.matchAll(/\$?([\w$]+)(?: as [\w$]+)?/g), ([, name]) => name!),
  ]);
}

/** The helpers that the emitter writes, each with the function that declares it. */
export function commonHelpers(): Map<string, (scope: ModuleScope) => string> {
  const byDirection = (names: Record<string, string>, declare: typeof shortTextReader) =>
    Object.entries(names).map(([flip, name]) => [name, (scope: ModuleScope) => declare({ scope, flip })] as const);
  return new Map([
    ...commonWriters(),
    ...byDirection(TEXT_READERS, shortTextReader),
    ...byDirection(INTEGER_READERS, integerReader),
    ...byDirection(INTEGER_WRITERS, integerWriter),
  ]);
}

export function isKnownHelper(name: string): boolean {
  return isHelper(name) || commonHelpers().has(name);
}

/** What a runtime holds that exports these names. */
export function runtimeScope(names: ReadonlySet<string>): { scope: ModuleScope; exports: HelperName[] } {
  const scope = new ModuleScope();
  // In the order of our own lists, so that the text does not depend on which schema came first.
  const exports = (Object.keys(helpers) as HelperName[]).filter((name) => names.has(name));
  for (const name of exports) scope.use(name);
  for (const [name, declare] of commonHelpers()) if (names.has(name)) declare(scope);
  for (const declaration of scope.shared) declaration.exported = names.has(declaration.name);
  return { scope, exports };
}

/** A runtime file without its header. It exports these names, and holds them with all that they need. */
export function emitRuntime(names: ReadonlySet<string>): string {
  const { scope, exports } = runtimeScope(names);
  return `${section(HELPERS_TITLE, copiedHelpers(scope, exports))}\n`;
}
