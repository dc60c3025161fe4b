import { compileFunction } from "node:vm";
import { ts } from "ts-morph";
import type { Index } from "../model.js";
import type { KeyError } from "../runtime/errors.js";
import { emitModule } from "./module.js";

export type Decode = (bytes: Uint8Array) => Record<string, unknown>;

/** The generated decoders of one schema's indexes. The commands run them, to say just what a user's code would do. */
export function loadDecoders(indexes: Index[]): Map<Index, Decode> {
  if (indexes.length === 0) return new Map();
  const code = emitModule({ enums: [], indexes, reserved: [] }, "loaded.keys");
  const compilerOptions = { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022 };
  const exports: Record<string, { decode: Decode }> = {};
  compileFunction(ts.transpileModule(code, { compilerOptions }).outputText, ["exports"])(exports);
  return new Map(indexes.map((index) => [index, exports[index.name]!.decode]));
}

/** Runs a decoder and gives its `KeyError`, of whichever module, as a result. */
export function attempt<Value>(read: () => Value): { value: Value; error?: never } | { error: KeyError } {
  try {
    return { value: read() };
  } catch (error) {
    if (error instanceof Error && error.name === "KeyError") return { error: error as KeyError };
    throw error;
  }
}
