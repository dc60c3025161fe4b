import { scratchFolder } from "./folders.js";
import { moduleText } from "./load.js";
import { git } from "./processes.js";

export const A = "index A = 1 {\n  a: int\n}\n";
export const B = "index B = 1 {\n  b: text\n}\n";
export const BAD = "index A {\n  a: integer\n}\n";

/** The module that `generate` writes for a schema which lies at `route` from the output folder. */
export const writtenModule = (source, route) => moduleText(source, route).replace("\n", `\n// Schema: ${route}\n`);

export function commitAll(folder) {
  git(folder, "add", "--all");
  git(folder, "commit", "--message=all");
  return folder;
}

/** A git repository whose branch `main` holds these files. */
export function repository(files) {
  const folder = scratchFolder(files);
  git(folder, "init", "--initial-branch=main");
  return commitAll(folder);
}
