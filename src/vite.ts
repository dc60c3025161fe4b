import { resolve } from "node:path";
import type { ErrorPayload, Plugin, ViteDevServer } from "vite";
import type { Analysis } from "./check/analyze.js";
import type { StoreName } from "./code/store-names.js";
import { frame, headline, render } from "./diagnostics/render.js";
import { Failure } from "./files/failure.js";
import { affectsSchemas, findSchemas } from "./files/find.js";
import { apply, type GenerateOptions, plan } from "./files/generate.js";
import { whenSettled } from "./files/settle.js";
import { escapeControls } from "./runtime/errors.js";

export interface CentimalOptions {
  /** Schema files, or folders to search, from Vite's root. The default is the root. */
  paths?: string[] | undefined;
  /** The output folder, from Vite's root. The default is `generated`. */
  out?: string | undefined;
  /** The adapters to write, as with `--store`. */
  stores?: StoreName[] | undefined;
}

interface Problem {
  /** For a terminal. */
  text: string;
  overlay: ErrorPayload["err"];
}

/** Generates before a build and on every change. In the dev server, errors go to the overlay. */
export function centimal({ paths = ["."], out = "generated", stores = [] }: CentimalOptions = {}): Plugin {
  let options: GenerateOptions;
  let serving = false;
  return {
    name: "centimal",
    configResolved({ root }) {
      options = { paths: paths.map((path) => resolve(root, path)), out: resolve(root, out), stores, root };
    },
    configureServer(server) {
      serving = true;
      serve(server, options);
    },
    buildStart() {
      if (serving) return;
      for (const file of findSchemas(options.paths)) this.addWatchFile(file);
      const problem = generate(options);
      if (problem) this.error(problem.text);
    },
  };
}

export default centimal;

function serve(server: ViteDevServer, options: GenerateOptions): void {
  let problem: Problem | null = null;
  const showOverlay = (): void => {
    if (problem) server.ws.send({ type: "error", err: problem.overlay });
  };
  const update = (allowMissing: boolean): void => {
    const hadProblem = problem !== null;
    problem = generate({ ...options, allowMissing });
    if (problem) server.config.logger.error(problem.text);
    // A mended schema may give the very module that is loaded, and then nothing else would clear the overlay.
    else if (hadProblem) server.ws.send({ type: "full-reload" });
    showOverlay();
  };
  update(false);

  const changed = whenSettled(() => update(true));
  server.watcher.add(options.paths);
  server.watcher.on("all", (_, path) => {
    if (affectsSchemas(options.paths, path, false)) changed();
  });
  server.ws.on("connection", showOverlay);
}

function generate(options: GenerateOptions): Problem | null {
  try {
    const { failures, outputs } = plan(options);
    apply(outputs);
    return failures.length > 0 ? describeFailures(failures) : null;
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    const message = escapeControls(error.message);
    return { text: `centimal: ${message}`, overlay: { message, stack: "", plugin: "centimal" } };
  }
}

function describeFailures(failures: Analysis[]): Problem {
  const rendered = failures.flatMap(({ source, diagnostics }) =>
    diagnostics.map((one) => render(one, source, [], false)),
  );
  const { source, diagnostics } = failures[0]!;
  const first = diagnostics[0]!;
  const { file, line, column } = first;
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
