import { KeyError } from "../../runtime/errors.js";
import { keyAfter } from "../store/bytes.js";
import type { StoreRead, StoreReader, StoreScan } from "../store/contract.js";
import type { ByteRange } from "../store/ranges.js";
import type { TransactionAttempt } from "../transaction/connection.js";

/** What the queries of a transaction's function read from. It holds each row that they read. */
export class AttemptReader implements StoreReader {
  readonly mustNotPause: boolean | undefined;
  /** Set once nobody wants the result. Each read then fails, which ends the function. */
  isAbandoned = false;
  private readonly attempt: TransactionAttempt;

  constructor(attempt: TransactionAttempt) {
    this.attempt = attempt;
    this.mustNotPause = attempt.snapshot?.reader.mustNotPause;
  }

  /** A snapshot can count without reading keys. After a lost race, those are likely to be needed for the check anyway. */
  get count(): StoreReader["count"] {
    const { snapshot, tx, isRetry } = this.attempt;
    return snapshot?.reader.count && tx.writes.version === 0 && !isRetry
      ? (range) => this.countInSnapshot(range)
      : undefined;
  }

  async get(keys: readonly Uint8Array[]): Promise<StoreRead[]> {
    const { tx, hold } = this.begin();
    // Every query reads its table's record, which no write of a row has to wait for.
    for (const key of keys) if (key[0] !== 0xff) hold.add(key);
    return tx.get(keys);
  }

  async scan(range: StoreScan): Promise<StoreRead[]> {
    const { tx, hold } = this.begin();
    const found = await tx.scan(range);
    const [least, greatest] = (range.reverse ? [found.length - 1, 0] : [0, found.length - 1]).map((at) => found[at]);
    if (least) hold.add({ gte: least.key, lt: keyAfter(greatest!.key) });
    return found;
  }

  /** What is read early has longer to go stale. So it stops after a lost race, and once this program's writes go ahead. */
  readAhead(read: (reader: StoreReader) => Promise<void>): Promise<void> | undefined {
    const { tx, hold, isRetry } = this.begin();
    return hold.isHeld && !isRetry ? tx.reads.notingFailure(read(tx.reads.lookAhead())) : undefined;
  }

  /** To be called before each read. */
  begin(): TransactionAttempt {
    if (this.isAbandoned) throw new KeyError("invalid-argument", "it has been stopped", "watch");
    const { attempt } = this;
    if (!attempt.hold.isHeld) attempt.tx.reads.dropReadAhead();
    return attempt;
  }

  private async countInSnapshot(range: ByteRange): Promise<number> {
    const { tx, snapshot, counted, hold } = this.begin();
    hold.add(range);
    const count = await tx.reads.notingFailure((async () => snapshot!.reader.count!(range))());
    counted.push({ gte: range.gte, lt: range.lt, count });
    return count;
  }
}
