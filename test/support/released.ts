// The engine as it was released, to run beside today's on one store. Its first use builds that commit from git's history.
import { createRequire } from "node:module";
import { join } from "node:path";
import { builtCommit } from "../../scripts/commits.js";
import { runModule } from "./load.js";
import { IS_LONG } from "./long.js";

const RELEASED_COMMIT = "8cb8c6b9ee4aa2a20d92564102d687832ae61a66";

/** The path of a file in that build. */
export const releasedFile = (path) => join(builtCommit(RELEASED_COMMIT), path);

export function compileReleased(source) {
  const { code, diagnostics } = createRequire(import.meta.url)(releasedFile("dist/src/index.js")).compile(source);
  if (code === undefined) throw new Error(`${source}\n${JSON.stringify(diagnostics, null, 2)}`);
  return code;
}

/** Like `load`, but the released compiler generates the module. Each call gives a new instance, as of another program. */
export function loadReleased(source) {
  if (!IS_LONG) throw new Error("loadReleased builds a commit, so it is only for the tests of `npm run test:long`");
  return runModule(compileReleased(source));
}
