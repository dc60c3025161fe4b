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

const WHEN_NEEDED = /whenNeeded\("(\w+)", (\w+)\)/g;

/** `runtime.js` has a part in `runtime.migrate.js`. */
export function stemOfPart(stem: string, part: RuntimePart): string {
  return part === "" ? stem : `${stem}.${part}`;
}

/** By part, the text without its header. Together they hold what `emitRuntime` would. */
export function emitSplitRuntime(names: ReadonlySet<string>, runtime: string): Map<RuntimePart, string> {
  const { scope, exports } = runtimeScope(names);
  const common = runtimeScope(new Set([...names].filter((name) => !isHelper(name)))).scope.helpers;
  const homes = homesOf([...scope.helpers], [...exports, ...common]);
  const isLater = (name: string, part: RuntimePart): boolean =>
    RUNTIME_PARTS.indexOf(homes.get(name as HelperName)!) > RUNTIME_PARTS.indexOf(part);
  const pathTo = (part: RuntimePart): string =>
    stringLiteral(`./${stemOfPart(runtime.slice(0, -3), part)}${runtime.slice(-3)}`);

  const exported = new Set(exports);
  const files = RUNTIME_PARTS.map((part) => {
    const own = [...scope.helpers].filter((name) => homes.get(name) === part);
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
        if (needed === "whenNeeded" || homes.get(needed) === part || (loaded.has(needed) && !atHand.has(needed)))
          continue;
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
    const copies = own.flatMap((name, at) => copyOfHelper(name, exported.has(name), codes[at]));
    const body = section(HELPERS_TITLE, [...(part === "" ? scope.shared : []), ...copies]);
    texts.set(part, `${[...statements.map(print), body].join("\n\n")}\n`);
  }
  return texts;
}

/** A helper lies in the first part that runs it. `whenNeeded` itself lies in none, since no call of it is left. */
function homesOf(all: readonly HelperName[], roots: readonly HelperName[]): Map<HelperName, RuntimePart> {
  const homes = new Map<HelperName, RuntimePart>();
  const place = (name: HelperName, part: RuntimePart): void => {
    if (homes.has(name)) return;
    homes.set(name, part);
    for (const used of helpers[name].uses) place(used as HelperName, part);
  };
  const deferred = all.flatMap((name) => [...helpers[name].code.matchAll(WHEN_NEEDED)]);
  for (const name of roots) place(name, "");
  for (const part of RUNTIME_PARTS)
    for (const [, home, name] of deferred) if (home === part) place(name as HelperName, part);
  // What is left is only ever used as a type.
  const last = [...homes.values()].at(-1) ?? "";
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
