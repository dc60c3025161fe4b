// The catalog as one call of `openTables` or `migrate` sees it. Each of their many parts first looks whether it has work.
import { bytesAsText } from "../store/bytes.js";
import type { KeyReader, StoreRead } from "../store/contract.js";
import type { CommitTarget } from "../transaction/commit.js";
import { NumberRegister } from "./numbers.js";

export interface CatalogView {
  readonly records: RecordCache;
  readonly numbers: NumberRegister;
}

export function viewOfCatalog(target: CommitTarget, records: RecordCache = new RecordCache(target)): CatalogView {
  return { records, numbers: new NumberRegister(target.store) };
}

/** Reads each key once, until this program makes a commit. No commit may rest on what it gives. */
export class RecordCache implements KeyReader {
  private readonly target: CommitTarget;
  private reads = new Map<string, StoreRead>();
  private commits: number;

  constructor(target: CommitTarget) {
    this.target = target;
    this.commits = target.sent.count;
  }

  async get(keys: readonly Uint8Array[]): Promise<StoreRead[]> {
    if (this.commits !== this.target.sent.count) this.forget();
    const { reads } = this;
    const missing = keys.filter((key) => !reads.has(bytesAsText(key)));
    const found = missing.length > 0 ? await this.target.store.get(missing) : [];
    for (const [at, key] of missing.entries()) reads.set(bytesAsText(key), found[at]!);
    return keys.map((key) => reads.get(bytesAsText(key))!);
  }

  forget(): void {
    // A new map, since an answer that is still on its way goes into the old one.
    this.reads = new Map();
    this.commits = this.target.sent.count;
  }
}
