// Runs the tracker on LMDB. For another store, change the line that names it.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { open } from "lmdb";
import { lmdbStore } from "../../generated/stores/lmdb.js";
import { runTracker } from "./tracker.js";

const folder = mkdtempSync(join(tmpdir(), "centimal-tracker-"));
const root = open({ path: folder });
try {
  await runTracker(lmdbStore(root), console.log);
} finally {
  await root.close();
  rmSync(folder, { recursive: true });
}
