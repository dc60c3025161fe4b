import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { io } from "./failure.js";

const DRAFT = /^\.centimal-\d+-\d+\.tmp$/;

/** A draft this old belongs to a run that was killed. */
const ABANDONED_AFTER_MS = 60_000;

/** Writes every file beside its place first, and renames them only then: a failed write changes none. */
export function writeAll(files: { path: string; content: string | Buffer }[]): void {
  const drafts: { draft: string; destination: string }[] = [];
  try {
    for (const { path, content } of files) {
      io(`write ${path}`, () => {
        const replaces = existsSync(path);
        const destination = replaces ? realpathSync(path) : path;
        mkdirSync(dirname(destination), { recursive: true });
        const draft = join(dirname(destination), `.centimal-${process.pid}-${drafts.length}.tmp`);
        drafts.push({ draft, destination });
        writeFileSync(draft, content, { flush: true });
        if (replaces) chmodSync(draft, statSync(destination).mode);
      });
    }
    for (const { draft, destination } of drafts) io(`write ${destination}`, () => renameSync(draft, destination));
  } finally {
    for (const { draft } of drafts) rmSync(draft, { force: true });
  }
  for (const folder of new Set(drafts.map(({ draft }) => dirname(draft)))) removeAbandoned(folder);
}

function removeAbandoned(folder: string): void {
  for (const name of readdirSync(folder).filter((entry) => DRAFT.test(entry))) {
    const stats = statSync(join(folder, name), { throwIfNoEntry: false });
    if (stats && Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS) rmSync(join(folder, name), { force: true });
  }
}
