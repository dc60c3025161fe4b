// How imports are found on disk, and what they mean for a run that serves many schemas.
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve, sep } from "node:path";
import type { Analysis } from "../check/analyze.js";
import { gather, ImportFailure, mayImport, type SchemaFiles } from "../check/imports.js";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { SourceText } from "../diagnostics/source-text.js";
import { describe } from "../runtime/errors.js";
import { Failure } from "./failure.js";
import { isSchemaName } from "./find.js";
import { fromHere, realPath } from "./paths.js";
import { decodeText, readSchemaBytes } from "./text.js";

/** What an import means in the file at the absolute path `importer`. A path that starts with a dot need not exist. */
export function pathOfImport(specifier: string, importer: string): string {
  const path = specifier.startsWith(".") ? resolve(dirname(importer), specifier) : fileOfPackage(specifier, importer);
  if (isSchemaName(path)) return path;
  throw new ImportFailure("it is no .keys file", 'name the file in full, as in "./common.keys"');
}

function fileOfPackage(specifier: string, importer: string): string {
  try {
    return createRequire(importer).resolve(specifier);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ERR_PACKAGE_PATH_NOT_EXPORTED")
      throw new ImportFailure("its package does not export it", 'add the file to "exports" in that package.json');
    const hint = existsSync(join(dirname(importer), specifier))
      ? `for the file beside this one, write ${describe(`./${specifier}`)}`
      : "install the package, or start with ./ for a file of your own";
    throw new ImportFailure("no installed package has it", hint);
  }
}

/** The name of the installed package that holds a file, if one does. */
export function packageOf(path: string): string | undefined {
  const steps = realPath(path).split(sep);
  const at = steps.lastIndexOf("node_modules") + 1;
  return at === 0 ? undefined : steps.slice(at, at + (steps[at]!.startsWith("@") ? 2 : 1)).join("/");
}

/** An imported file's text. What keeps it from being read is an error at the import. */
export function importedText(file: string, read: () => Buffer): SourceText {
  try {
    const { source, fault } = decodeText(file, read());
    if (fault) throw new ImportFailure(fault.message, fault.hint);
    return source;
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    throw new ImportFailure(error.message, "a path starts from the folder of the file that has the import");
  }
}

/** As in Node, a file that is a link imports from where it really lies. */
export function filesOnDisk(bytesOf: (file: string) => Buffer = readSchemaBytes): SchemaFiles {
  const identify = (file: string): string => fromHere(realPath(file));
  return {
    identify,
    find: (specifier, importer) => identify(pathOfImport(specifier, realPath(importer))),
    read: (file) => importedText(file, () => bytesOf(file)),
  };
}

/** The files that a schema imports, and those that it would if they were there. */
export function importedPaths(schema: string): string[] {
  const [disk, paths] = [filesOnDisk(), new Set<string>()];
  const find: SchemaFiles["find"] = (specifier, importer) => {
    const file = disk.find(specifier, importer);
    // A link may be bent to another file.
    paths.add(file).add(pathOfImport(specifier, realPath(importer)));
    return file;
  };
  const text = existsSync(schema) ? decodeText(schema, readSchemaBytes(schema)).source : undefined;
  if (text && mayImport(text.text)) gather(text, { ...disk, find });
  return [...paths];
}

/**
 * Leaves out each schema that is only a part of another: that one imports it, and so answers for what becomes of its
 * tables. A file with versions of its own stays, and so do files that import each other.
 */
export function wholeSchemas<Schema extends Analysis>(all: readonly Schema[]): Schema[] {
  const schemas = all.map((schema) => {
    const [path, ...imported] = schema.source.files.map(({ file }) => realPath(file));
    return { schema, path: path!, imported: new Set(imported) };
  });
  return schemas
    .filter(
      ({ schema, path, imported }) =>
        schema.versions || !schemas.some((other) => other.imported.has(path) && !imported.has(other.path)),
    )
    .map(({ schema }) => schema);
}

/** An error in a file is met once by each schema that imports it, and is given once. */
export function distinctDiagnostics(analyses: readonly Analysis[]): { diagnostic: Diagnostic; source: SourceText }[] {
  const found = new Map<string, { diagnostic: Diagnostic; source: SourceText }>();
  for (const { source, diagnostics } of analyses) {
    for (const diagnostic of diagnostics) {
      const identity = JSON.stringify({ ...diagnostic, file: realPath(diagnostic.file), hint: "" });
      if (!found.has(identity)) found.set(identity, { diagnostic, source });
    }
  }
  return [...found.values()];
}
