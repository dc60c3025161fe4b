// A schema as it was at a git ref, with its imports and its versions.
import { basename, dirname } from "node:path";
import type { Analysis } from "../../check/analyze.js";
import { ImportFailure, type SchemaFiles } from "../../check/imports.js";
import { FILE_START } from "../../diagnostics/source-text.js";
import { EMPTY_SCHEMA } from "../../model.js";
import { checkVersions, withVersions } from "../../versions/check.js";
import { importedText, packageOf, pathOfImport } from "../imports.js";
import { fromHere, isWithin } from "../paths.js";
import { analyzeBytes, FROZEN_ALONE } from "../read.js";
import { readSchemaBytes } from "../text.js";
import { liesLikeVersion, versionsFolderOf } from "../versions.js";
import type { History, Snapshot } from "./history.js";
import { mayHaveHadOtherRelease, mayHaveLedElsewhere } from "./packages.js";

const WITHOUT_GIT =
  "compare with a folder that has the earlier files, or run centimal freeze, whose versions need no imports";

export function loadAtRef(history: History, snapshot: Snapshot, path: string): Analysis {
  const imports = new FilesAtRef(history, snapshot);
  const analyzeAt = (file: string, files: SchemaFiles): Analysis =>
    analyzeBytes(imports.nameOf(file), snapshot.schemas.get(file)!(), files);
  const folder = versionsFolderOf(path);
  const files = [...snapshot.schemas.keys()]
    .filter((file) => dirname(file) === folder && liesLikeVersion(file))
    .map((file) => ({ name: basename(file), analysis: analyzeAt(file, FROZEN_ALONE) }));
  const analysis = analyzeAt(path, imports);
  // Where an import cannot be had as it was, the last version tells what had been released.
  const lost = analysis.diagnostics.find(({ code }) => code === "invalid-import");
  const { versions } = checkVersions(EMPTY_SCHEMA, folder, lost ? files : []);
  const last = versions.at(-1);
  if (!lost || !last) return withVersions(analysis, basename(folder), files);
  const hint = `version ${versions.length} is compared instead, so an edit to what was not frozen at ${history.ref} goes unseen`;
  const note = last.source.diagnose(FILE_START, { ...lost, hint }, "note");
  return withVersions({ ...last, diagnostics: [note] }, basename(folder), files);
}

class FilesAtRef implements SchemaFiles {
  readonly #history: History;
  readonly #snapshot: Snapshot;
  /** By their names in messages. */
  readonly #paths = new Map<string, string>();

  constructor(history: History, snapshot: Snapshot) {
    this.#history = history;
    this.#snapshot = snapshot;
  }

  nameOf(path: string): string {
    const name = `${this.#history.ref}:${fromHere(path)}`;
    this.#paths.set(name, path);
    return name;
  }

  identify(file: string): string {
    return file;
  }

  find(specifier: string, importer: string): string {
    const from = this.#paths.get(importer)!;
    const path = pathOfImport(specifier, from);
    const deciding = specifier.startsWith("#")
      ? [path, from]
      : specifier.startsWith(".") || packageOf(path)
        ? []
        : [path];
    if (mayHaveLedElsewhere(this.#snapshot.manifests, deciding))
      throw new ImportFailure(`its package.json may have named another file at ${this.#history.ref}`, WITHOUT_GIT);
    return this.nameOf(this.#snapshot.follow(path));
  }

  read(file: string): ReturnType<SchemaFiles["read"]> {
    const path = this.#paths.get(file)!;
    const installed = packageOf(path);
    const isOutside = !installed && !isWithin(this.#snapshot.root, path);
    const read = (isOutside ? this.#history.of(dirname(path)) : this.#snapshot).schemas.get(path);
    if (read) return importedText(file, read);
    if (!installed) throw new ImportFailure(`git does not have it at ${this.#history.ref}`, WITHOUT_GIT);
    if (mayHaveHadOtherRelease(this.#snapshot.manifests, installed))
      throw new ImportFailure(
        `another release of ${installed} may have been installed at ${this.#history.ref}`,
        WITHOUT_GIT,
      );
    return importedText(file, () => readSchemaBytes(path));
  }
}
