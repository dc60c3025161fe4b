// The files that a schema or an adapter becomes, in each language.
import type { Analysis } from "../../check/analyze.js";
import type { StoreName } from "../../code/store-names.js";
import { emitAdapter } from "../../emit/adapter.js";
import { emitRuntime } from "../../emit/helpers.js";
import { moduleAsDeclarations, moduleAsJavaScript, toDeclarations, toJavaScript } from "../../emit/javascript.js";
import { emitModule } from "../../emit/module.js";
import type { Language } from "../settings.js";

/** `.d.ts` stands before `.ts`, so that the first to match a file's name is the right one. */
export const EXTENSIONS = [".d.ts", ".js", ".ts"] as const;

export type Extension = (typeof EXTENSIONS)[number];

export const EXTENSIONS_OF: Record<Language, Extension[]> = { ts: [".ts"], js: [".js", ".d.ts"] };

/** How TypeScript becomes each of the other two. */
type Converters = Record<".js" | ".d.ts", (code: string) => string>;

const FOR_MODULES: Converters = { ".js": moduleAsJavaScript, ".d.ts": moduleAsDeclarations };
const FOR_OTHERS: Converters = { ".js": toJavaScript, ".d.ts": toDeclarations };

/** One file in each language. Each text is made once, so that a watcher emits only what has changed. */
class Texts {
  /** All that the text depends on, beside what it is cached under. */
  readonly variant: string | null;
  readonly #code: string;
  readonly #converters: Converters;
  readonly #converted: Partial<Record<Extension, string>> = {};

  constructor(variant: string | null, code: string, converters: Converters) {
    this.variant = variant;
    this.#code = code;
    this.#converters = converters;
  }

  in(extension: Extension): string {
    if (extension === ".ts") return this.#code;
    this.#converted[extension] ??= this.#converters[extension](this.#code);
    return this.#converted[extension];
  }
}

const moduleTexts = new WeakMap<Analysis, Texts>();
const adapterTexts = new Map<StoreName, Texts>();
let runtimeTexts: Texts | undefined;

export function moduleBody(analysis: Analysis, runtime: string | null, extension: Extension): string {
  if (moduleTexts.get(analysis)?.variant !== runtime)
    moduleTexts.set(
      analysis,
      new Texts(runtime, emitModule(analysis.schema!, runtime, analysis.versions), FOR_MODULES),
    );
  return moduleTexts.get(analysis)!.in(extension);
}

export function adapterBody(store: StoreName, runtime: string | null, extension: Extension): string {
  if (adapterTexts.get(store)?.variant !== runtime)
    adapterTexts.set(store, new Texts(runtime, emitAdapter(store, runtime), FOR_OTHERS));
  return adapterTexts.get(store)!.in(extension);
}

export function runtimeBody(names: ReadonlySet<string>, extension: Extension): string {
  const variant = [...names].sort().join();
  if (runtimeTexts?.variant !== variant) runtimeTexts = new Texts(variant, emitRuntime(names), FOR_OTHERS);
  return runtimeTexts.in(extension);
}
