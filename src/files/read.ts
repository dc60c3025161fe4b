import { basename, join } from "node:path";
import { type Analysis, analyze, failed } from "../check/analyze.js";
import { importsNothing, noFiles, type SchemaFiles } from "../check/imports.js";
import { EXCLUDE_IT, errors } from "../diagnostics/catalogue.js";
import type { Table } from "../model.js";
import { type VersionFile, withVersions } from "../versions/check.js";
import { filesOnDisk } from "./imports.js";
import { decodeText, readSchemaBytes } from "./text.js";
import { versionNamesIn, versionsFolderOnDisk } from "./versions.js";

/** What a version imports could change after it was frozen. */
export const FROZEN_ALONE = noFiles("a version holds all of its schema", "let centimal freeze write it");

/** Reads schemas with their versions, and analyses a file that imports nothing again only when its bytes have changed. */
export class SchemaLoader {
  readonly #files = new Map<string, { bytes: Buffer; analysis: Analysis }>();
  readonly #schemas = new Map<string, { parts: Analysis[]; analysis: Analysis }>();

  /** It gives the same object for as long as no file has changed. */
  load = (path: string): Analysis => {
    const { folder, files } = this.versionsOf(path);
    const parts = [this.#file(path, filesOnDisk()), ...files.map(({ analysis }) => analysis)];
    const known = this.#schemas.get(path);
    if (known?.parts.length === parts.length && known.parts.every((part, at) => part === parts[at]))
      return known.analysis;
    const analysis = withVersions(withImportedVersions(parts[0]!, files.length), folder, files);
    this.#schemas.set(path, { parts, analysis });
    return analysis;
  };

  /** `folder` is the name of theirs, without its path. */
  versionsOf(path: string): { folder: string; files: VersionFile[] } {
    const folder = versionsFolderOnDisk(path);
    const files = versionNamesIn(folder).map((name) => ({
      name,
      analysis: this.#file(join(folder, name), FROZEN_ALONE),
    }));
    return { folder: basename(folder), files };
  }

  #file(path: string, files: SchemaFiles): Analysis {
    const bytes = readSchemaBytes(path);
    const known = this.#files.get(path);
    const before = known?.bytes.equals(bytes) ? known.analysis : undefined;
    if (before?.tree && importsNothing(before.tree)) return before;
    const analysis = analyzeBytes(path, bytes, files);
    if (before && outcomeOf(before) === outcomeOf(analysis)) return before;
    // A copy, since `bytes` is a view of a megabyte.
    this.#files.set(path, { bytes: Buffer.from(bytes), analysis });
    return analysis;
  }
}

/** An imported file with tables and versions, and its first table. It matters only until the schema has versions of its own. */
export function importedHistory({ source, schema }: Analysis): { folder: string; table: Table } | undefined {
  for (const table of schema?.tables ?? []) {
    const imported = source.importedAt(table.span.start);
    const folder = imported && versionsFolderOnDisk(imported.source.file);
    if (folder && versionNamesIn(folder).length > 0) return { folder, table };
  }
  return undefined;
}

function withImportedVersions(analysis: Analysis, ownVersions: number): Analysis {
  const found = ownVersions === 0 ? importedHistory(analysis) : undefined;
  if (found === undefined) return analysis;
  const { source, diagnostics } = analysis;
  const note = errors.importedVersions(found.folder, versionsFolderOnDisk(source.file), found.table.name);
  return {
    ...analysis,
    diagnostics: [source.diagnose(source.importedAt(found.table.span.start)!.via, note, "note"), ...diagnostics],
  };
}

function outcomeOf({ source, diagnostics }: Analysis): string {
  return JSON.stringify([source.files.map(({ file, text }) => [file, text]), diagnostics]);
}

export function loadSchema(path: string): Analysis {
  return new SchemaLoader().load(path);
}

export function analyzeBytes(file: string, bytes: Buffer, files = filesOnDisk()): Analysis {
  const { source, fault } = decodeText(file, bytes);
  const analysis = fault ? failed(source, [fault]) : analyze(source, files);
  const [first] = analysis.diagnostics;
  // SSH keys, for one, are often kept in files that end in .keys.
  const stray =
    first && !/\{|^\s*(index|table|enum|reserved)\b|\bimport\b/i.test(source.text) && first.code !== "sql-syntax";
  return stray
    ? failed(source, [{ ...first, hint: `${first.hint}; if this file is no schema, ${EXCLUDE_IT}` }])
    : analysis;
}
