// The files that a schema or an adapter becomes, in each language.
import { basename, extname } from "node:path";
import type { Analysis } from "../../check/analyze.js";
import type { StoreName } from "../../code/store-names.js";
import { emitAdapter } from "../../emit/adapter.js";
import { emitRuntime } from "../../emit/helpers.js";
import { moduleAsDeclarations, moduleAsJavaScript, toDeclarations, toJavaScript } from "../../emit/javascript.js";
import { emitEarlierFile, emitModule } from "../../emit/module.js";
import { emitSplitRuntime, type RuntimePart } from "../../emit/split.js";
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

/** How a folder's modules come by their helpers. `split` needs a `runtime`. */
export interface Sharing {
  /** The name by which modules and adapters import their helpers. With null, each has its own copy. */
  runtime: string | null;
  split: boolean;
}

/** What follows a module's stem in the name of the file with its earlier versions. */
export const EARLIER_SUFFIX = ".versions";

const moduleTexts = new WeakMap<Analysis, { own: Texts; earlier: Texts | null }>();
const adapterTexts = new Map<StoreName, Texts>();
let runtimeTexts = new Map<RuntimePart, Texts>();

export function stemOf({ source }: Analysis): string {
  return basename(source.file).replace(/\.keys$/i, "");
}

function textsOf(analysis: Analysis, { runtime, split }: Sharing): { own: Texts; earlier: Texts | null } {
  const variant = `${runtime} ${split}`;
  if (moduleTexts.get(analysis)?.own.variant !== variant) {
    const { schema, versions = [] } = analysis;
    const earlierFile = split ? stemOf(analysis) + EARLIER_SUFFIX + extname(runtime!) : null;
    const earlier = split ? emitEarlierFile(schema!, runtime!, versions) : null;
    moduleTexts.set(analysis, {
      own: new Texts(variant, emitModule(schema!, runtime, versions, earlierFile), FOR_MODULES),
      earlier: earlier === null ? null : new Texts(variant, earlier, FOR_MODULES),
    });
  }
  return moduleTexts.get(analysis)!;
}

export function moduleBody(analysis: Analysis, sharing: Sharing, extension: Extension): string {
  return textsOf(analysis, sharing).own.in(extension);
}

/** Undefined where there is no such file. No declaration refers to it, so it has none. */
export function earlierBody(analysis: Analysis, sharing: Sharing, extension: Extension): string | undefined {
  return extension === ".d.ts" ? undefined : textsOf(analysis, sharing).earlier?.in(extension);
}

export function adapterBody(store: StoreName, runtime: string | null, extension: Extension): string {
  if (adapterTexts.get(store)?.variant !== runtime)
    adapterTexts.set(store, new Texts(runtime, emitAdapter(store, runtime), FOR_OTHERS));
  return adapterTexts.get(store)!.in(extension);
}

/** By part. Without `split`, there is only the one with the empty name. */
export function runtimeBodies(
  names: ReadonlySet<string>,
  { runtime, split }: Sharing,
  extension: Extension,
): [RuntimePart, string][] {
  const variant = [runtime, split, ...[...names].sort()].join();
  if (runtimeTexts.get("")?.variant !== variant) {
    const codes = split ? [...emitSplitRuntime(names, runtime!)] : [["", emitRuntime(names)] as const];
    runtimeTexts = new Map(codes.map(([part, code]) => [part, new Texts(variant, code, FOR_OTHERS)]));
  }
  return Array.from(runtimeTexts, ([part, texts]) => [part, texts.in(extension)]);
}
