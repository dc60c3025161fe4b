import { analyze } from "./check/analyze.js";
import type { Diagnostic } from "./diagnostics/diagnostic.js";
import { SourceText } from "./diagnostics/source-text.js";
import { moduleHeader } from "./emit/header.js";
import { emitModule } from "./emit/module.js";
import { describe } from "./runtime/errors.js";

export interface CompileOptions {
  /** Names the file in diagnostics. Its last part goes into the module's header. */
  fileName?: string | undefined;
}

export interface CompileResult {
  /** The TypeScript module, or `undefined` when there is an error. */
  code: string | undefined;
  diagnostics: Diagnostic[];
}

/** Compiles the text of a `.keys` file. It touches no file, and equal input gives equal output. */
export function compile(source: string, { fileName = "schema.keys" }: CompileOptions = {}): CompileResult {
  if (typeof source !== "string")
    throw new TypeError(`compile() takes the schema as a string, got ${describe(source)}`);
  const { schema, diagnostics } = analyze(new SourceText(fileName, source));
  return { code: schema ? `${moduleHeader(fileName)}\n\n${emitModule(schema)}` : undefined, diagnostics };
}
