import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { ErrorPayload, Logger, Plugin, ViteDevServer } from "vite";
import type { Analysis } from "./check/analyze.js";
import type { StoreName } from "./code/store-names.js";
import { frame, headline, render } from "./diagnostics/render.js";
import { Failure } from "./files/failure.js";
import { distinctDiagnostics } from "./files/imports.js";
import { apply, type GenerateOptions, Planner } from "./files/output/plan.js";
import type { Language } from "./files/settings.js";
import { SchemaWatcher } from "./files/watch.js";
import { escapeControls } from "./runtime/errors.js";

/** Each overrides what `centimal.json` says. */
export interface CentimalOptions {
  /** Schema files, or folders to search, from Vite's root. The default is the root. */
  paths?: string[] | undefined;
  /** The output folder, from Vite's root. The default is `generated`. */
  out?: string | undefined;
  /** The adapters to write, as with `--store`. */
  stores?: StoreName[] | undefined;
  /** `js` writes JavaScript with declarations. The default is `ts`. */
  language?: Language | undefined;
  /** The file in the output folder that holds the helpers, such as `runtime.js`. Without one, each module has a copy. */
  runtime?: string | undefined;
  /** Puts what is seldom run into files that are loaded when they are needed. It needs `runtime`. */
  split?: boolean | undefined;
}

interface Problem {
  /** For a terminal. */
  text: string;
  overlay: ErrorPayload["err"];
}

/** Generates before a build and on every change. In the dev server, errors go to the overlay. */
export function centimal({ paths = [], out, stores, language, runtime, split }: CentimalOptions = {}): Plugin {
  let options: GenerateOptions;
  let planner: Planner | undefined;
  let logger: Logger;
  /** A file that is rewritten to make `vite build --watch` build again. It can watch files, but not for new ones. */
  let signal: string;
  let watcher: SchemaWatcher | undefined;
  let serving = false;

  const regenerate = (allowMissing: boolean): Problem | null =>
    problemIn(() => {
      planner ??= new Planner(options);
      const { failures, outputs, warnings } = planner.plan(allowMissing);
      apply(outputs);
      const remedies = outputs.flatMap(({ path, remedy }) => (remedy ? `${path} ${remedy}` : []));
      for (const warning of [...remedies, ...warnings]) logger.warn(`centimal: ${escapeControls(warning)}`);
      return failures;
    });
  const watch = (changed: () => void): Promise<void> => {
    void watcher?.close();
    watcher = new SchemaWatcher(options, changed, (error) => logger.warn(`centimal: cannot watch: ${error.message}`));
    return watcher.start();
  };

  return {
    name: "centimal",
    configResolved({ root, cacheDir, logger: viteLogger }) {
      options = {
        paths: paths.map((path) => resolve(root, path)),
        out: out === undefined ? out : resolve(root, out),
        stores,
        language,
        runtime,
        split,
        root,
      };
      [planner, logger, signal] = [undefined, viteLogger, join(cacheDir, "centimal-changed")];
    },
    async configureServer(server) {
      serving = true;
      const update = updaterFor(server, regenerate);
      if (server.config.server.watch !== null) await watch(() => update(true));
      update(false);
    },
    async buildStart() {
      if (serving) return;
      const rebuilding = watcher !== undefined;
      if (this.meta.watchMode && !rebuilding) {
        touch(signal);
        await watch(() => touch(signal));
      }
      if (this.meta.watchMode) this.addWatchFile(signal);
      const problem = regenerate(rebuilding);
      if (problem) this.error(problem.text);
    },
    closeBundle: () => (serving ? watcher?.close() : undefined),
    closeWatcher: () => watcher?.close(),
  };
}

export default centimal;

function touch(file: string): void {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, String(Date.now()));
}

/** Gives a function that generates, and keeps the overlay in step with the result. */
function updaterFor(
  server: ViteDevServer,
  regenerate: (allowMissing: boolean) => Problem | null,
): (allowMissing: boolean) => void {
  let problem: Problem | null = null;
  const showOverlay = (): void => {
    if (problem) server.ws.send({ type: "error", err: problem.overlay });
  };
  server.ws.on("connection", showOverlay);
  return (allowMissing) => {
    const hadProblem = problem !== null;
    problem = regenerate(allowMissing);
    if (problem) server.config.logger.error(problem.text);
    // A mended schema may give the very module that is loaded, and then nothing else would clear the overlay.
    else if (hadProblem) server.ws.send({ type: "full-reload" });
    showOverlay();
  };
}

function problemIn(run: () => Analysis[]): Problem | null {
  try {
    const failures = run();
    return failures.length > 0 ? describeFailures(failures) : null;
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    const message = escapeControls(error.message);
    return { text: `centimal: ${message}`, overlay: { message, stack: "", plugin: "centimal" } };
  }
}

function describeFailures(failures: Analysis[]): Problem {
  const found = distinctDiagnostics(failures);
  const rendered = found.map(({ diagnostic, source }) => render(diagnostic, source, [], false));
  const { diagnostic: first, source } = found[0]!;
  const { line, column } = first;
  const file = resolve(first.file);
  return {
    text: rendered.join("\n"),
    overlay: {
      message: headline(first),
      frame: [frame(first, source, []), "", ...rendered.slice(1)].join("\n"),
      loc: { file, line, column },
      id: file,
      stack: "",
      plugin: "centimal",
    },
  };
}
