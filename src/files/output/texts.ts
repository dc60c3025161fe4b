// The files that a schema or an adapter becomes, in each language.
import type { Analysis } from "../../check/analyze.js";
import type { StoreName } from "../../code/store-names.js";
import { emitAdapter } from "../../emit/adapter.js";
import { toDeclarations, toJavaScript } from "../../emit/javascript.js";
import { emitModule } from "../../emit/module.js";
import type { Language } from "../settings.js";

const CONVERTERS = { ".d.ts": toDeclarations, ".js": toJavaScript, ".ts": (code: string): string => code };

export type Extension = keyof typeof CONVERTERS;

/** `.d.ts` stands before `.ts`, so that the first to match a file's name is the right one. */
export const EXTENSIONS = Object.keys(CONVERTERS) as Extension[];

export const EXTENSIONS_OF: Record<Language, Extension[]> = { ts: [".ts"], js: [".js", ".d.ts"] };

/** Each text is made once, so that a watcher emits only the schemas that have changed. */
const moduleTexts = new WeakMap<Analysis, Map<Extension, string>>();
const adapterTexts = new Map<StoreName, Map<Extension, string>>();

function textOf(texts: Map<Extension, string>, extension: Extension, emit: () => string): string {
  if (!texts.has(".ts")) texts.set(".ts", emit());
  if (!texts.has(extension)) texts.set(extension, CONVERTERS[extension](texts.get(".ts")!));
  return texts.get(extension)!;
}

export function moduleBody(analysis: Analysis, extension: Extension): string {
  if (!moduleTexts.has(analysis)) moduleTexts.set(analysis, new Map());
  return textOf(moduleTexts.get(analysis)!, extension, () => emitModule(analysis.schema!));
}

export function adapterBody(store: StoreName, extension: Extension): string {
  if (!adapterTexts.has(store)) adapterTexts.set(store, new Map());
  return textOf(adapterTexts.get(store)!, extension, () => emitAdapter(store));
}
