import { once } from "node:events";
import { existsSync, statSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { type FSWatcher, watch } from "chokidar";
import { Failure } from "./failure.js";
import { isInputName, isReached } from "./find.js";
import { type Request, Workspace } from "./workspace.js";

/** Editors save in several steps, and a checkout touches many files. */
const SETTLE_MS = 60;

/** How often the inputs are looked at, in case the system's events about them have stopped. */
const CHECK_MS = 500;

/** A folder's identity, or a file's with its last change. */
function fingerprint(path: string): string {
  try {
    const stats = statSync(path);
    return `${stats.ino} ${stats.birthtimeMs} ${stats.isFile() ? stats.ctimeMs : ""}`;
  } catch {
    return "";
  }
}

function timeOfChange(path: string): number {
  try {
    return statSync(path).mtimeMs;
  } catch {
    return 0;
  }
}

/**
 * Calls `changed` when a request's schemas or settings have changed. The system watches a folder and not its path, so its events
 * stop when a folder is replaced, as on a switch of branch. A slow check of the inputs notices that, and starts anew.
 */
export class SchemaWatcher {
  readonly #request: Request;
  readonly #changed: () => void;
  readonly #failed: (error: Error) => void;
  readonly #home = process.cwd();
  readonly #timer = setInterval(() => this.#check(), CHECK_MS);
  #settling: NodeJS.Timeout | undefined;
  #events: FSWatcher | undefined;
  #inputs = new Map<string, string>();
  /** The folders that `#events` was started on, with their identities. */
  #folders = "";
  /** When each input had last changed, at the last check. */
  #times = "";
  #closed = false;

  constructor(request: Request, changed: () => void, failed: (error: Error) => void) {
    this.#request = { ...request, allowMissing: true };
    this.#changed = changed;
    this.#failed = failed;
  }

  /** Resolves once changes are heard. */
  async start(): Promise<void> {
    await this.#follow(this.#findInputs());
  }

  #findInputs(): string[] {
    try {
      // The current folder may have been replaced as well.
      if (process.cwd() === this.#home && fingerprint(".") !== fingerprint(this.#home)) process.chdir(this.#home);
      return new Workspace(this.#request).inputs;
    } catch (error) {
      // A checkout is under way, or the run that follows will report it.
      if (error instanceof Failure || (error as NodeJS.ErrnoException).code)
        return [this.#home, ...this.#inputs.keys()];
      throw error;
    }
  }

  /** Runs `changed` only if an input differs, since most events are about other folders. */
  #refresh(): void {
    const before = JSON.stringify([...this.#inputs]);
    void this.#follow(this.#findInputs());
    if (JSON.stringify([...this.#inputs]) !== before && existsSync(this.#home)) this.#changed();
  }

  async #follow(inputs: string[]): Promise<void> {
    const withParents = inputs.flatMap((path) => (isInputName(basename(path)) ? [path, dirname(path)] : [path]));
    this.#inputs = new Map(withParents.map((path) => [path, fingerprint(path)]));
    const folders = [...this.#inputs].filter(([path, identity]) => identity && !isInputName(basename(path)));
    if (JSON.stringify(folders) === this.#folders) return;
    this.#folders = JSON.stringify(folders);

    const searched = inputs.filter((path) => !isInputName(basename(path)));
    const isRelevant = (path: string, isFile: boolean): boolean =>
      this.#inputs.has(path) ||
      ((!isFile || isInputName(basename(path))) && searched.some((one) => isReached(one, path)));
    void this.#events?.close();
    this.#events = undefined;
    if (folders.length === 0) return;
    const events = watch(
      folders.map(([path]) => path),
      {
        ignoreInitial: true,
        ignorePermissionErrors: true,
        ignored: (path, stats) => !isRelevant(resolve(path), stats?.isFile() ?? false),
      },
    );
    this.#events = events.on("all", () => this.#settle()).on("error", (error) => this.#failed(error as Error));
    await once(events, "ready").catch(() => {});
    // Something may have changed while no events were heard.
    this.#settle();
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearInterval(this.#timer);
    clearTimeout(this.#settling);
    await this.#events?.close();
  }

  #check(): void {
    // A new file is no input yet. If its event is lost, only its folder's time shows that it has come.
    const before = this.#times;
    this.#times = Array.from(this.#inputs.keys(), timeOfChange).join();
    const isChanged = [...this.#inputs].some(([path, identity]) => fingerprint(path) !== identity);
    if (isChanged || this.#times !== before) this.#settle();
  }

  #settle(): void {
    clearTimeout(this.#settling);
    if (!this.#closed) this.#settling = setTimeout(() => this.#refresh(), SETTLE_MS);
  }
}
