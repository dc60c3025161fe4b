// Loaded with `node --import`, this makes the file system ignore case as macOS and Windows do: a name finds its file
// in any case, and a file that is replaced keeps the name that it had.
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { basename, dirname, join, resolve } from "node:path";

const { existsSync, readdirSync, renameSync, realpathSync } = fs;

function stored(path) {
  if (typeof path !== "string" || existsSync(path) || !existsSync(`${dirname(path)}/`)) return path;
  const name = readdirSync(dirname(path)).find((entry) => entry.toLowerCase() === basename(path).toLowerCase());
  return name ? join(dirname(path), name) : path;
}

for (const call of ["chmodSync", "existsSync", "lstatSync", "openSync", "readFileSync", "rmSync", "statSync"]) {
  const original = fs[call];
  fs[call] = (path, ...rest) => original(stored(path), ...rest);
}
fs.renameSync = (from, to) => renameSync(stored(from), resolve(stored(from)) === resolve(stored(to)) ? to : stored(to));
// Node's own gives the name in the case in which it was asked for.
fs.realpathSync = Object.assign(
  (path, ...rest) =>
    stored(path) === path ? realpathSync(path, ...rest) : join(realpathSync(dirname(path)), basename(path)),
  { native: realpathSync.native },
);
syncBuiltinESMExports();
