import { once } from "node:events";
import { dirname, resolve } from "node:path";
import { watch as watchFiles } from "chokidar";
import { Failure } from "../files/failure.js";
import { affectsSchemas, isFolder } from "../files/find.js";
import { whenSettled } from "../files/settle.js";
import { complain } from "./reporter.js";

/** Runs `rebuild` now, and after each change to the schemas. The watcher keeps the process alive. */
export async function watch(paths: string[], rebuild: () => void): Promise<void> {
  const run = (): void => {
    try {
      rebuild();
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      complain(error.message);
    }
  };
  // A mistyped path is an error now, and not a silent wait.
  for (const path of paths) isFolder(path);
  const targets = paths.map((path) => resolve(path));
  // The parents are watched, since a file saved by rename, or a folder made anew, is another one to the system.
  const parents = targets.map((target) => (target === resolve() ? target : dirname(target)));
  const watcher = watchFiles([...new Set(parents)], {
    ignoreInitial: true,
    ignorePermissionErrors: true,
    ignored: (path, stats) => !parents.includes(resolve(path)) && !affectsSchemas(targets, path, !stats?.isFile()),
  });
  watcher.on("all", whenSettled(run));
  await once(watcher, "ready");
  watcher.on("error", (error) => complain(`cannot watch: ${(error as Error).message}`));
  run();
}
