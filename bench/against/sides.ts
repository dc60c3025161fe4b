// The two Centimals that are compared, each built and with its own output for examples/.
import { rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { runQuietly } from "../../scripts/commits.js";
import { COMMAND, prepareWorkers, type Subject } from "../prepare.js";

export interface Side extends Subject {
  /** Its built checkout. */
  root: string;
}

/** The committed generated/ may be behind the source, so it is written anew. Both sides get today's measurements. */
export async function sideFrom(root: string, name: string): Promise<Side> {
  const out = resolve(".tmp/bench-against", name);
  const [command, generated] = [join(root, COMMAND), join(out, "generated")];
  rmSync(out, { recursive: true, force: true });
  runQuietly(process.execPath, [command, "generate", "examples", "--out", generated], root);
  const { compile } = await import(pathToFileURL(join(root, "dist/src/index.js")).href);
  const side: Side = { root, compile, command, generated, out };
  await prepareWorkers(side).catch((error: Error) => {
    throw new Error(`The measurements need what ${root} does not generate, so it cannot be compared: ${error.message}`);
  });
  return side;
}
