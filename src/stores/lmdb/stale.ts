// Guards against a fault in lmdb-js (LMDB's ITS#9496). A process that opens a directory resets the count of commits that
// all processes share, without taking the write lock. If a commit lands at that moment, the count falls behind. The next
// write transaction then starts from the state before that commit, and would erase it.

/** The parts of an lmdb database that its types do not declare. */
export interface LmdbInternals {
  readonly path: string;
  readonly env: {
    info(): { lastTxnId: number };
    readonly writeTxn?: { childResults?: unknown } | null;
    readonly address?: number;
  };
  getWriteTxnId(): number;
  on(event: "beforecommit", listener: () => void): void;
}

/** What the repair needs of Node's `process`. */
interface NodeProcess {
  readonly execPath: string;
  readonly argv: string[];
  readonly env: Record<string, string | undefined>;
  getBuiltinModule?(name: "node:child_process"): {
    execFileSync(program: string, args: string[], options: object): unknown;
  };
}

/** Takes the database's path, and that of the program, from where it finds lmdb. As in `node dist/main`, that may name no file. */
const REOPEN_SCRIPT = `
  const [path, program = "."] = process.argv.slice(1);
  const { statSync } = require("node:fs");
  const given = require("node:path").resolve(program);
  let main = given;
  try { main = require.resolve(given); } catch {}
  const { open } = require(require.resolve("lmdb", { paths: [main, process.cwd()] }));
  open({ path, readOnly: true, noSubdir: statSync(path).isFile() }).close();`;

/**
 * Opening the directory sets the count right, provided that no commit can land meanwhile. So this has to be called with
 * the write lock held. It takes another process, since lmdb opens a directory only once in each.
 */
function reopenInChildProcess(path: string): void {
  const host = (globalThis as { process?: unknown }).process as NodeProcess | undefined;
  // In a packaged application, `execPath` would start that application again.
  if (!host?.getBuiltinModule || !/(^|[/\\])node(js|\.exe)?$/.test(host.execPath))
    throw new Error("only Node can repair this by itself");
  host
    .getBuiltinModule("node:child_process")
    .execFileSync(host.execPath, ["--eval", REOPEN_SCRIPT, "--", path, ...host.argv.slice(1, 2)], {
      env: { ...host.env, NODE_OPTIONS: "" },
      stdio: "pipe",
      timeout: 10_000,
    });
}

/**
 * Gives a check to make within each write transaction, before anything else. It tells whether the transaction started
 * from the latest commit. If not, the count has been repaired, and the next transaction will. It throws if it could not be.
 */
export function staleStateCheck(db: LmdbInternals): () => boolean {
  let repair: { transaction: unknown; lastCommit: number } | null = null;
  return () => {
    const lastCommit = db.env.info().lastTxnId;
    if (db.getWriteTxnId() === lastCommit + 1) {
      repair = null;
      return true;
    }
    // lmdb runs several commits in one transaction, and one repair serves them all.
    if (repair && repair.transaction === db.env.writeTxn) return false;
    try {
      if (repair?.lastCommit === lastCommit) throw new Error("opening it in a child process did not help");
      reopenInChildProcess(db.path);
      repair = { transaction: db.env.writeTxn, lastCommit };
      return false;
    } catch (cause) {
      repair = null;
      const message =
        "lmdbStore: nothing was written, since it would have erased an earlier commit. Another process opened " +
        `${JSON.stringify(db.path)} during that commit, which upsets lmdb. Restart any process that uses it, and write again`;
      throw Object.assign(new Error(message), { cause });
    }
  };
}
