import { analyze } from "./check/analyze.js";
import { ImportFailure, type SchemaFiles } from "./check/imports.js";
import type { Diagnostic } from "./diagnostics/diagnostic.js";
import { SourceText } from "./diagnostics/source-text.js";
import { moduleHeader } from "./emit/header.js";
import { emitModule } from "./emit/module.js";
import { describe } from "./runtime/errors.js";

export interface CompileOptions {
  /** Names the file in diagnostics. Its last part goes into the module's header. */
  fileName?: string | undefined;
  /** The texts of the files that it imports: by paths that start where `fileName` does, and a package's file by the name that imports it. */
  files?: Readonly<Record<string, string>> | undefined;
}

export interface CompileResult {
  /** The TypeScript module, or `undefined` when there is an error. */
  code: string | undefined;
  diagnostics: Diagnostic[];
}

/** Compiles the text of a `.keys` file. It touches no file, and equal input gives equal output. */
export function compile(source: string, { fileName = "schema.keys", files = {} }: CompileOptions = {}): CompileResult {
  if (typeof source !== "string")
    throw new TypeError(`compile() takes the schema as a string, got ${describe(source)}`);
  const { schema, diagnostics } = analyze(new SourceText(fileName, source), givenFiles(files));
  return { code: schema ? `${moduleHeader(fileName)}\n\n${emitModule(schema)}` : undefined, diagnostics };
}

function givenFiles(files: Readonly<Record<string, string>>): SchemaFiles {
  if (Object.prototype.toString.call(files) !== "[object Object]")
    throw new TypeError(`compile() takes files as an object of texts, got ${describe(files)}`);
  const texts = new Map(Object.entries(files).map(([path, text]) => [plainPath(path), text]));
  return {
    identify: plainPath,
    find: (specifier, importer) => plainPath(specifier.startsWith(".") ? `${importer}/../${specifier}` : specifier),
    read(file) {
      const text = texts.get(file);
      if (typeof text === "string") return new SourceText(file, text);
      throw new ImportFailure("compile() was not given it", `pass its text in files, under ${describe(file)}`);
    },
  };
}

/** Without the steps `.` and `..`, as far as they can go. `node:path` would keep `compile` out of a browser. */
function plainPath(path: string): string {
  const steps: string[] = [];
  for (const step of path.split(/[/\\]/)) {
    if (step === ".." && steps.length > 0 && steps.at(-1) !== "..") steps.pop();
    else if (step !== ".") steps.push(step);
  }
  return steps.join("/");
}
