// Each commit writes a receipt beside its rows, from which a writer whose reply was lost learns the outcome.
import { bytesAsHex, textAsBytes } from "../../tables/store/bytes.js";
import { pause } from "../../tables/store/timers.js";
import { bytesIn, inOneMessage, type PostgresPool, selectedAsHex, send, textIn, within } from "./client.js";

/** One writer's key, which one commit at a time overwrites with its number. An empty value cancels it for good. */
export interface Receipt {
  readonly key: Uint8Array;
  /** By this program's clock. */
  readonly madeAt: number;
  commits: number;
}

/** The start of a key has the time by the server's clock, so that the old ones are one range. */
function keyAt(secondsAgo: number): string {
  return `decode('ffff01', 'hex') || int8send(extract(epoch FROM now())::int8 - ${secondsAgo})`;
}

/** In seconds: a key is used for an hour, and kept for a day. */
const IN_USE = 3600;
const KEPT = 86_400;

/** In milliseconds: how long a writer asks about a commit, and how long it waits on any one connection. */
const ASKING_PATIENCE = 13_000;
const CONNECTION_PATIENCE = 3000;

export function writeOfReceipt({ key, commits }: Receipt): { key: Uint8Array; value: Uint8Array } {
  return { key, value: textAsBytes(`${commits}`) };
}

export class Receipts {
  private readonly pool: PostgresPool;
  private readonly table: string;
  private readonly free: Receipt[] = [];

  constructor(pool: PostgresPool, table: string) {
    this.pool = pool;
    this.table = table;
  }

  /** For one commit. It is given back if that has a reply. */
  async take(): Promise<Receipt> {
    const last = this.free.pop();
    const receipt = last && Math.abs(Date.now() - last.madeAt) < 1000 * IN_USE ? last : await this.make();
    receipt.commits++;
    return receipt;
  }

  giveBack(receipt: Receipt): void {
    this.free.push(receipt);
  }

  /** A commit that has not been made may still be on its way. So the same statement cancels it, and the answer stays true. */
  async settle(receipt: Receipt): Promise<"committed" | "cancelled" | "unknown"> {
    const [key, value] = Object.values(writeOfReceipt(receipt)).map((bytes) => `decode('${bytesAsHex(bytes)}', 'hex')`);
    const question = inOneMessage(`INSERT INTO ${this.table} AS pair (key, value) VALUES (${key}, '')
      ON CONFLICT (key) DO UPDATE SET value = CASE WHEN pair.value = ${value} THEN pair.value ELSE '' END
      RETURNING CASE WHEN value <> '' THEN 'committed' WHEN key < ${keyAt(KEPT)} THEN 'unknown' ELSE 'cancelled' END AS fate`);
    const ask = async (): Promise<string> => {
      const [row] = await send(await this.pool.connect(), question, CONNECTION_PATIENCE);
      return textIn(row, "fate", /^(committed|cancelled|unknown)$/);
    };
    let isAsking = true;
    const keepAsking = async (): Promise<string> => {
      for (let wait = 10; isAsking; wait = Math.min(2 * wait, 1000)) {
        const fate = await within(CONNECTION_PATIENCE, ask()).catch(() => pause(wait));
        if (fate) return fate;
      }
      return "unknown";
    };
    const fate = await within(ASKING_PATIENCE, keepAsking()).catch(() => "unknown");
    isAsking = false;
    return fate as "committed" | "cancelled" | "unknown";
  }

  /** It also removes the receipts that no writer can still need. */
  private async make(): Promise<Receipt> {
    const { pool, table } = this;
    const old = `SELECT key FROM ${table} WHERE key >= decode('ffff01', 'hex') AND key < ${keyAt(KEPT)} FOR UPDATE SKIP LOCKED`;
    const message = inOneMessage(
      `DELETE FROM ${table} WHERE key = ANY (ARRAY(${old}))`,
      `SELECT ${selectedAsHex(`${keyAt(0)} || uuid_send(gen_random_uuid())`, "receipt")}`,
    );
    const [row] = await send(await pool.connect(), message);
    return { key: bytesIn(row, "receipt"), madeAt: Date.now(), commits: 0 };
  }
}
