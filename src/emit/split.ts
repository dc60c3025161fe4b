// A runtime in several files: one that modules import, and one for each part of the engine that is loaded when needed.
import { helpers } from "../code/embedded.js";
import { stringLiteral } from "../code/escape.js";
import { braces, opening } from "../code/lines.js";
import { type HelperName, isHelper } from "../code/scope.js";
import type { EnginePart } from "../tables/store/when-needed.js";
import { alphabetically, copyOfHelper, exportedName, runtimeScope } from "./helpers.js";
import { HELPERS_TITLE, print, section } from "./print.js";

/** The empty name stands for the runtime's own file. */
export type RuntimePart = "" | EnginePart;

/** Each imports only from those before it. */
export const RUNTIME_PARTS: readonly RuntimePart[] = ["", "indexes", "migrate", "dumps", "versions"];

/**
 * A bundler drops these from an app that does not call them, but keeps all that a later part imports from the runtime. So a
 * part has its own copy of what it shares with them alone.
 */
const FREE_FUNCTIONS: readonly HelperName[] = ["encodeMany", "inputSchema", "toJson"];

const WHEN_NEEDED = /whenNeeded\("(\w+)", (\w+)\)/g;

/** `runtime.js` has a part in `runtime.migrate.js`. */
export function stemOfPart(stem: string, part: RuntimePart): string {
  return part === "" ? stem : `${stem}.${part}`;
}

/** By part, the text without its header. Together they hold what `emitRuntime` would. */
export function emitSplitRuntime(names: ReadonlySet<string>, runtime: string): Map<RuntimePart, string> {
  const { scope, exports } = runtimeScope(names);
  const common = runtimeScope(new Set([...names].filter((name) => !isHelper(name)))).scope.helpers;
  const spares = usedBy(exports.filter((name) => FREE_FUNCTIONS.includes(name)));
  const roots = [...exports, ...common].filter((name) => !FREE_FUNCTIONS.includes(name));
  const homes = homesOf([...scope.helpers], roots, spares);
  const liesIn = (name: HelperName, part: RuntimePart): boolean =>
    homes.get(name) === part || (part === "" && spares.has(name));
  const isLater = (name: string, part: RuntimePart): boolean =>
    RUNTIME_PARTS.indexOf(homes.get(name as HelperName)!) > RUNTIME_PARTS.indexOf(part);
  const pathTo = (part: RuntimePart): string =>
    stringLiteral(`./${stemOfPart(runtime.slice(0, -3), part)}${runtime.slice(-3)}`);

  const exported = new Set(exports);
  const files = RUNTIME_PARTS.map((part) => {
    const own = [...scope.helpers].filter((name) => liesIn(name, part));
    /** For each helper of another file, whether it is needed at run time. */
    const imports = new Map<HelperName, boolean>();
    const codes = own.map((name) => {
      const { code, needs, uses } = helpers[name];
      const [loaded, atHand] = [new Set<string>(), new Set<string>(uses)];
      const rewritten = code.replace(WHEN_NEEDED, (_call: string, _part: string, wanted: HelperName) => {
        if (!isLater(wanted, part)) {
          atHand.add(wanted);
          return `Promise.resolve(${wanted})`;
        }
        loaded.add(wanted);
        exported.add(wanted);
        return `import(${pathTo(homes.get(wanted)!)}).then(({ ${wanted} }) => ${wanted})`;
      });
      for (const needed of needs as HelperName[]) {
        if (needed === "whenNeeded" || liesIn(needed, part) || (loaded.has(needed) && !atHand.has(needed))) continue;
        imports.set(needed, imports.get(needed) || atHand.has(needed));
        exported.add(needed);
      }
      return rewritten;
    });
    return { part, own, codes, imports };
  });

  const texts = new Map<RuntimePart, string>();
  for (const { part, own, codes, imports } of files.filter(({ part, own }) => part === "" || own.length > 0)) {
    const statements = RUNTIME_PARTS.flatMap((home) =>
      [true, false].flatMap((isValue) => {
        const taken = [...imports.keys()].filter((name) => homes.get(name) === home && imports.get(name) === isValue);
        return taken.length > 0 ? importStatement(taken, isValue, pathTo(home)) : [];
      }),
    );
    const copies = own.flatMap((name, at) =>
      copyOfHelper(name, homes.get(name) === part ? exported.has(name) : exports.includes(name), codes[at]),
    );
    const body = section(HELPERS_TITLE, [...(part === "" ? scope.shared : []), ...copies]);
    texts.set(part, `${[...statements.map(print), body].join("\n\n")}\n`);
  }
  return texts;
}

/** These helpers, with their types and all that they need when they run. */
function usedBy(names: readonly HelperName[]): Set<HelperName> {
  // It grows while it is gone through.
  const found = new Set(names);
  for (const name of found) {
    const { needs, uses } = helpers[name] as Record<"needs" | "uses", HelperName[]>;
    for (const needed of needs) if (helpers[needed].kind === "type" || uses.includes(needed)) found.add(needed);
  }
  return found;
}

/** A helper lies in the first part that runs it. `whenNeeded` itself lies in none, since no call of it is left. */
function homesOf(
  all: readonly HelperName[],
  roots: readonly HelperName[],
  spares: ReadonlySet<HelperName>,
): Map<HelperName, RuntimePart> {
  const homes = new Map<HelperName, RuntimePart>();
  const place = (name: HelperName, part: RuntimePart): void => {
    if (!homes.has(name)) for (const used of usedBy([name])) if (!homes.has(used)) homes.set(used, part);
  };
  const deferred = all.flatMap((name) => [...helpers[name].code.matchAll(WHEN_NEEDED)]);
  for (const name of roots) place(name, "");
  for (const part of RUNTIME_PARTS)
    for (const [, home, name] of deferred) if (home === part) place(name as HelperName, part);
  const last = [...homes.values()].at(-1) ?? "";
  for (const name of spares) place(name, "");
  // What is left is only ever used as a type.
  for (const name of all)
    if (name !== "whenNeeded" && name !== "EnginePart") place(name, helpers[name].kind === "type" ? "" : last);
  return homes;
}

function importStatement(names: HelperName[], isValue: boolean, path: string): string {
  const items = names
    .sort(alphabetically)
    .map((name) => (exportedName(name) === name ? `${name},` : `$${name} as ${name},`));
  return opening(isValue ? "import " : "import type ", braces(items, 90), ` from ${path};`).join("\n");
}
