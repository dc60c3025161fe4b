// A commit on a server, as one message that locks, checks, writes and commits. No lock is held while the server waits for a client.
import type { CommitOutcome, StoreRead, StoreWrite } from "../../tables/store/contract.js";
import { errorSays } from "../../tables/store/errors.js";
import { inOneMessage, type Message, type PostgresPool, send, sqlStateOf } from "./client.js";
import { WRONG_ISOLATION } from "./function.js";
import { asLiterals, asParameters, LIST_NAMES, type Lists, listsOf } from "./lists.js";
import { locksFor } from "./locks.js";
import { type Receipt, Receipts, writeOfReceipt } from "./receipts.js";
import { checkingAndWriting, outcomeIn, SETTINGS, takingLock } from "./statements.js";
import type { PairTable } from "./table.js";

/** In milliseconds: after so long, and a second for each megabyte, a reply counts as lost. */
const REPLY_PATIENCE = 30_000;

/** These classes of errors tell of a connection, a shutdown or a broken server, and so may come after the commit. */
const LEAVES_DOUBT = /^(08|57|58|XX)/;

/** The function is gone, or may no longer be called. */
const FUNCTION_LOST = /^(42883|42501)$/;
const NO_ROOM_FOR_LOCKS = "53200";
const CANCELLED = "57014";

const PARAMETERS = /* @__PURE__ */ LIST_NAMES.map((_, at) => `$${at + 1}`).join(", ");

/**
 * A named statement is missing, or is there already: a pooler in transaction mode has then changed the connection. Or its
 * parameters have come as text, as `pg.native` sends them.
 */
const STATEMENT_UNUSABLE = /^(26000|42P05|22P02)$/;

export class PoolCommitter {
  private readonly pool: PostgresPool;
  private readonly table: PairTable;
  private readonly receipts: Receipts;
  private functionName: string | null;
  private prepares: boolean;

  constructor(pool: PostgresPool, table: PairTable, functionName: string | null, prepares: boolean) {
    this.pool = pool;
    this.table = table;
    this.receipts = new Receipts(pool, table.name);
    this.functionName = functionName;
    this.prepares = prepares;
  }

  async commit(
    reads: readonly StoreRead[],
    writes: readonly StoreWrite[],
    lockRoom: number = this.table.lockRoom,
  ): Promise<CommitOutcome> {
    const { pool, receipts, functionName } = this;
    const receipt = await receipts.take();
    const lists = listsOf(reads, writes, locksFor(reads, writes, lockRoom), [writeOfReceipt(receipt)]);
    const connection = await pool.connect();
    let message: Message;
    try {
      // A lone statement commits only outside a transaction.
      message = this.messageFor(lists, functionName, this.prepares && connection.getTransactionStatus?.() === "I");
    } catch (error) {
      // What was read has no limit, so its hex may be too long for a string.
      connection.release(false);
      throw error;
    }
    const size = (message.values ?? []).reduce((sum, { length }) => sum + length, message.text.length);
    try {
      const rows = await send(connection, message, REPLY_PATIENCE + 1000 * (size >> 20));
      const outcome = message.name && Object(rows[0]).outcome === WRONG_ISOLATION ? null : outcomeIn(rows);
      receipts.giveBack(receipt);
      if (outcome) return outcome;
      // Only a message of several statements can choose its isolation.
      this.prepares = false;
    } catch (error) {
      const state = sqlStateOf(error);
      if (state === undefined || LEAVES_DOUBT.test(state)) return this.outcomeAfter(error, receipt);
      receipts.giveBack(receipt);
      if (message.name && STATEMENT_UNUSABLE.test(state)) this.prepares = false;
      else if (FUNCTION_LOST.test(state) && functionName !== null) this.functionName = null;
      // Each store has its own seats, so many together can use the server's room up. One lock for the table always fits.
      else if (state === NO_ROOM_FOR_LOCKS && lockRoom > 0) return this.commit(reads, writes, 0);
      else throw error;
    }
    return this.commit(reads, writes, lockRoom);
  }

  private messageFor(lists: Lists, functionName: string | null, isNamed: boolean): Message {
    const list = asLiterals(lists);
    const { name, lockSpace } = this.table;
    if (functionName === null)
      return inOneMessage(
        `SELECT ${SETTINGS}`,
        `SELECT count(${takingLock(lockSpace, list)}) FROM generate_subscripts(${list("locks")}, 1) AS place`,
        checkingAndWriting(name, list),
      );
    if (!isNamed) return inOneMessage(`SELECT ${functionName}(${LIST_NAMES.map(list)}) AS outcome`);
    // Stores may share a pool, and `pg` refuses two texts under one name.
    const statementName = functionName.slice(functionName.lastIndexOf("centimal_commit_"), -1);
    return {
      name: statementName,
      text: `SELECT ${functionName}(${PARAMETERS}) AS outcome`,
      values: asParameters(lists),
    };
  }

  private async outcomeAfter(lost: unknown, receipt: Receipt): Promise<CommitOutcome> {
    const fate = await this.receipts.settle(receipt);
    if (fate !== "cancelled") return fate === "committed" ? fate : { unknown: lost };
    // Nothing was written. Another connection may do better, but what took too long would do so again.
    if (sqlStateOf(lost) === CANCELLED || errorSays(lost, /timeout/)) throw lost;
    return "conflict";
  }
}
