// Deno KV as a store for tables.
import { bytesAsText, NO_BYTES } from "../../tables/store/bytes.js";
import type { CommitOutcome, StoreRead, StoreWrites, TableStore } from "../../tables/store/contract.js";
import { errorSays, messageOf } from "../../tables/store/errors.js";
import { isLockedOut, whenUnlocked } from "../../tables/store/locked.js";
import { type DenokvKey, fits, keyTooLarge } from "./keys.js";
import { type DenokvDatabase, readAll, readRange } from "./read.js";

const MAX_VALUE_SIZE = 65_536;

const MAX_MUTATIONS = 1000;

const MAX_COMMIT_SIZE = 819_200;

/** Every commit writes this key, so one check of it tells that nothing at all has changed. */
const LAST_COMMIT: DenokvKey = [/* @__PURE__ */ Uint8Array.of(0xff, 0xff)];

/** In milliseconds: a day after a program's last commit, its receipt is cleared away. */
const RECEIPT_LIFE = 86_400_000;

interface KeyCheck {
  key: DenokvKey;
  versionstamp: string | null;
}

/** A key that only one commit at a time writes. */
function newReceipt(): KeyCheck {
  const key = Uint8Array.from({ length: 18 }, (_, at) => (at < 2 ? 0xff : 256 * Math.random()));
  return { key: [key], versionstamp: null };
}

class DenokvCommitter {
  private readonly kv: DenokvDatabase;
  private readonly idleReceipts: KeyCheck[] = [];
  /** The bytes that the rows of each table with compiled rows start with, as text. */
  private readonly compiledTables = new Set<string>();
  private mostChecks: number | undefined;

  constructor(kv: DenokvDatabase) {
    this.kv = kv;
  }

  /** A table's record lies under `ff` and the table's number, as `02` and then JSON if its rows are compiled. */
  noteRecords(reads: StoreRead[]): StoreRead[] {
    for (const { key, value } of reads) {
      if (key[0] !== 0xff || value?.[0] !== 2 || value[1] !== 0x7b) continue;
      // Every write and query reads its table's record, which only has to be searched once.
      const prefix = bytesAsText(key.subarray(1));
      if (!this.compiledTables.has(prefix) && bytesAsText(value).includes('"row":{')) this.compiledTables.add(prefix);
    }
    return reads;
  }

  limitPassed(reads: readonly StoreRead[], writes: StoreWrites): string | undefined {
    // The first release of tables does not write LAST_COMMIT, and may be running on any table that it can open.
    const isCompiled = reads.some(({ key }) => this.isOfCompiledTable(key));
    if (reads.length > (this.mostChecks ?? 100) && !isCompiled)
      return `the commit depends on ${reads.length} keys, and with values Deno KV checks 100, or 10 in @deno/kv`;
    const mostWrites = MAX_MUTATIONS - (isCompiled ? 2 : 0);
    if (writes.length > mostWrites) return `the commit has ${writes.length} writes, and Deno KV takes ${mostWrites}`;
    let size = 0;
    for (const { key, value } of writes) {
      if (!fits(key)) return keyTooLarge(key);
      if (value && value.length > MAX_VALUE_SIZE)
        return `a value has ${value.length} bytes, and Deno KV takes ${MAX_VALUE_SIZE}`;
      size += key.length + (value?.length ?? 0);
    }
    return size > MAX_COMMIT_SIZE ? `the commit has ${size} bytes, and Deno KV takes ${MAX_COMMIT_SIZE}` : undefined;
  }

  async commit(reads: readonly StoreRead[], writes: StoreWrites): Promise<CommitOutcome> {
    this.mostChecks ??= await whenUnlocked(() => this.findMostChecks());
    const tooLarge = this.limitPassed(reads, writes);
    if (tooLarge) return { tooLarge };
    const checks = await whenUnlocked(() => this.checksFor(reads));
    if (checks === null) return "conflict";
    // A remote client sends a commit again after a lost reply, and it would then look like a conflict with itself.
    const receipt =
      writes.length > 0 && writes.length <= MAX_MUTATIONS - 2 ? (this.idleReceipts.pop() ?? newReceipt()) : null;
    try {
      const { ok, versionstamp } = await whenUnlocked(() => this.send(checks, writes, receipt));
      if (ok && receipt && versionstamp) this.idleReceipts.push({ key: receipt.key, versionstamp });
      if (ok || (receipt && (await this.wasWritten(receipt)))) return "committed";
      return "conflict";
    } catch (error) {
      if (errorSays(error, /too ?(many ?(mutations|checks)|large)/i))
        return { tooLarge: `Deno KV says: ${messageOf(error).split("\n")[0]}` };
      if (writes.length === 0 || isLockedOut(error)) throw error;
      return receipt && (await this.wasWritten(receipt).catch(() => false)) ? "committed" : { unknown: error };
    }
  }

  private isOfCompiledTable(key: Uint8Array): boolean {
    const text = bytesAsText(key.subarray(key[0] === 0xff ? 1 : 0));
    return [...this.compiledTables].some((prefix) => text.startsWith(prefix));
  }

  /** Deno takes 100 checks, and @deno/kv 10. Only trying tells which client this is. */
  private async findMostChecks(): Promise<number> {
    try {
      await this.send(Array.from({ length: 11 }, newReceipt), [], null);
      return 100;
    } catch (error) {
      if (errorSays(error, /too ?many ?checks/i)) return 10;
      throw error;
    }
  }

  /** Reads that are too many to check are made again here, and then LAST_COMMIT stands for all. Null is a conflict. */
  private async checksFor(reads: readonly StoreRead[]): Promise<KeyCheck[] | null> {
    const present = reads.filter(({ key }) => fits(key));
    if (present.length <= this.mostChecks!)
      return present.map(({ key, version }) => ({ key: [key], versionstamp: version as string | null }));
    const [lastCommit] = await this.kv.getMany([LAST_COMMIT]);
    const now = await readAll(
      this.kv,
      present.map(({ key }) => key),
    );
    const isUnchanged = present.every(({ version }, at) => version === now[at]!.version);
    return isUnchanged ? [{ key: LAST_COMMIT, versionstamp: lastCommit!.versionstamp }] : null;
  }

  private send(
    checks: KeyCheck[],
    writes: StoreWrites,
    receipt: KeyCheck | null,
  ): Promise<{ ok: boolean; versionstamp?: string }> {
    const atomic = this.kv.atomic();
    for (const check of checks) atomic.check(check);
    for (const { key, value } of writes) {
      if (value) atomic.set([key], value);
      else atomic.delete([key]);
    }
    if (receipt) {
      // This check fails a second copy even where the others would pass again.
      if (checks.length < this.mostChecks!) atomic.check(receipt);
      atomic.set(receipt.key, NO_BYTES, { expireIn: RECEIPT_LIFE });
      atomic.set(LAST_COMMIT, NO_BYTES);
    }
    return atomic.commit();
  }

  /** A receipt that has gone has expired, and shows no commit. */
  private async wasWritten(receipt: KeyCheck): Promise<boolean> {
    const { versionstamp } = (await whenUnlocked(() => this.kv.getMany([receipt.key])))[0]!;
    return versionstamp !== null && versionstamp !== receipt.versionstamp;
  }
}

/** A store for `openTables`. It uses the keys that start with a `Uint8Array`, and leaves all others alone. */
export function denokvStore(kv: DenokvDatabase): TableStore {
  const committer = new DenokvCommitter(kv);
  return {
    batchSize: 96,
    get: async (keys) => committer.noteRecords(await whenUnlocked(() => readAll(kv, keys))),
    scan: async (range) => whenUnlocked(() => readRange(kv, range)),
    limitPassed: (reads, writes) => committer.limitPassed(reads, writes),
    commit: (reads, writes) => committer.commit(reads, writes),
  };
}
