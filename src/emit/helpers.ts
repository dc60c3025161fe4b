// How a module or an adapter comes by its helpers: as copies at its end, or from the project's one runtime file.
import { helpers } from "../code/embedded.js";
import { stringLiteral } from "../code/escape.js";
import { braces, opening } from "../code/lines.js";
import { type HelperName, ModuleScope } from "../code/scope.js";
import { shortTextReader, TEXT_READERS } from "../columns/inlined/text-read.js";
import { exported, HELPERS_TITLE, print, section } from "./print.js";
import { commonWriters } from "./query-writer.js";

/** The statements that go before a file's own code, and those that go after it. */
export interface HelperParts {
  imports: string[];
  ending: string[];
}

const isHelper = (name: string): name is HelperName => Object.hasOwn(helpers, name);

const isType = (name: string): boolean => isHelper(name) && helpers[name].isType;

/** Has to be called last, when the scope knows all that the file needs. `exports` are helpers that it passes on. */
export function helperParts(scope: ModuleScope, exports: readonly HelperName[]): HelperParts {
  const { runtime } = scope;
  if (runtime === null) {
    for (const name of exports) scope.use(name);
    const copies = Array.from(scope.helpers, (name) =>
      exports.includes(name) ? exported(helpers[name].code) : helpers[name].code,
    );
    const statements = [...scope.shared, ...copies];
    return { imports: [], ending: statements.length > 0 ? [section(HELPERS_TITLE, statements)] : [] };
  }
  const from = (keyword: string, names: string[], localOf = (name: string): string => name): string[] =>
    [false, true].flatMap((types) => {
      const items = names
        .filter((name) => isType(name) === types)
        .sort((a, b) => (a.toLowerCase() < b.toLowerCase() ? -1 : 1))
        .map((name) => (localOf(name) === name ? `${name},` : `${name} as ${localOf(name)},`));
      const statement = opening(
        `${keyword}${types ? " type" : ""} `,
        braces(items, 90),
        ` from ${stringLiteral(runtime)};`,
      );
      return items.length > 0 ? print(statement.join("\n")) : [];
    });
  const imports = from("import", [...scope.imports.keys()], (name) => scope.imports.get(name)!);
  const passedOn = from("export", [...exports]);
  const shared = scope.shared.length > 0 ? [section("The members of enums", scope.shared)] : [];
  return { imports: [[...imports, ...passedOn].join("\n")].filter(Boolean), ending: shared };
}

/** For each runtime file that a generated file imports, the names that it takes. It may be in either language. */
export function helpersImportedBy(text: string): [runtime: string, names: string[]][] {
  const statements = text.matchAll(/^(?:import|export)(?: type)? \{([^}]*)\} from "\.\.?\/([^"]+)";$/gm);
  return Array.from(statements, ([, list, runtime]) => [
    runtime!,
    Array.from(list!.matchAll(/([\w$]+)(?: as [\w$]+)?/g), ([, name]) => name!),
  ]);
}

/** The helpers that the emitter writes, each with the function that declares it. */
export function commonHelpers(): Map<string, (scope: ModuleScope) => string> {
  const readers = Object.entries(TEXT_READERS).map(
    ([flip, name]) => [name, (scope: ModuleScope) => shortTextReader({ scope, flip })] as const,
  );
  return new Map([...commonWriters(), ...readers]);
}

export function isKnownHelper(name: string): boolean {
  return isHelper(name) || commonHelpers().has(name);
}

/** A runtime file without its header. It exports these names, and holds them with all that they need. */
export function emitRuntime(names: ReadonlySet<string>): string {
  const scope = new ModuleScope();
  // In the order of our own lists, so that the text does not depend on which schema came first.
  const exports = (Object.keys(helpers) as HelperName[]).filter((name) => names.has(name));
  for (const name of exports) scope.use(name);
  for (const [name, declare] of commonHelpers()) if (names.has(name)) declare(scope);
  for (const declaration of scope.shared) declaration.exported = names.has(declaration.name);
  return `${helperParts(scope, exports).ending.join("")}\n`;
}
