import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import picomatch from "picomatch";
import { SETTINGS_FILE } from "../diagnostics/catalogue.js";
import { orNull, Repository } from "./git.js";
import { fromHere, isWithin, placeOf, realPath, routeTo, upFrom } from "./paths.js";
import { readSettings, type SettingsFile } from "./settings.js";

/** A folder with a `centimal.json`. */
export class Project {
  readonly root: string;
  readonly file: SettingsFile;
  #ignored: Set<string> | undefined;

  constructor(root: string, allowMissingPaths: boolean) {
    this.root = root;
    this.file = readSettings(fromHere(join(root, SETTINGS_FILE)), allowMissingPaths);
  }

  /** The folder of the nearest project that holds the path. */
  static rootAbove(path: string): string | undefined {
    return upFrom(path).find((folder) => existsSync(join(folder, SETTINGS_FILE)));
  }

  get paths(): string[] {
    return (this.file.settings.paths ?? ["."]).map((path) => fromHere(resolve(this.root, path)));
  }

  get out(): string {
    return fromHere(resolve(this.root, this.file.settings.out ?? "generated"));
  }

  /** Tells which paths a search of the folder skips. No rule that covers the folder itself counts: it was named. */
  skipper(folder: string): (path: string) => boolean {
    const isExcluded = this.#excluder(folder);
    const above = new Set(upFrom(realPath(folder)));
    const isIgnored = (path: string): boolean => {
      this.#ignored ??= new Set(orNull(() => Repository.holding(this.root).ignored()));
      return upFrom(placeOf(path)).some((step) => !above.has(step) && this.#ignored!.has(step));
    };
    return (path) => isExcluded(path) || isIgnored(path);
  }

  /** Whether `exclude` keeps a file out of the project, which it does not where `paths` names the file. */
  excludes(file: string): boolean {
    const holders = this.paths.filter((path) => isWithin(path, file));
    return (holders.length > 0 ? holders : [this.root]).every((holder) => this.#excluder(holder)(file));
  }

  #excluder(folder: string): (path: string) => boolean {
    const routesUp = (path: string): string[] =>
      upFrom(path).flatMap((step) => (isWithin(step, this.root) ? [] : routeTo(this.root, step)));
    const matchers = (this.file.settings.exclude ?? [])
      .map((pattern) => picomatch(pattern.replace(/^\.?\/|\/$/g, "") || "**", { dot: true, nonegate: true }))
      .filter((matches) => !routesUp(folder).some((route) => matches(route)));
    return (path) => routesUp(path).some((route) => matchers.some((matches) => matches(route)));
  }
}
