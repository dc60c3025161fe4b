// Sends statements through `pg` or PGlite, in such a way that no setting of the user's changes their meaning.
import { bytesBetween } from "../../tables/store/packed-pairs.js";
import { hostTimers } from "../../tables/store/timers.js";

export interface PostgresQueries {
  query(sql: string, parameters?: string[]): Promise<{ rows: unknown[] }>;
}

export interface PostgresConnection {
  query(
    sql: string | { name?: string; text: string; values?: (string | Uint8Array)[]; types?: object },
  ): Promise<{ rows: unknown[] }>;
  on(event: "error", listener: () => void): unknown;
  off(event: "error", listener: () => void): unknown;
  release(isBroken: boolean): void;
  /** "I" outside a transaction. Earlier releases of `pg` lack it. */
  getTransactionStatus?(): string | null;
}

/** What `postgresStore` needs of a `pg` pool. */
export interface PostgresPool extends PostgresQueries {
  readonly totalCount: number;
  connect(): Promise<PostgresConnection>;
}

/** What it needs of PGlite. */
export interface PGliteDatabase extends PostgresQueries {
  readonly waitReady: Promise<void>;
  query(sql: string, parameters?: string[], options?: object): Promise<{ rows: unknown[] }>;
}

/**
 * Runs a statement whose parameters and columns are all of the type `text`, and gives its rows. That type alone is the
 * same in the binary format and under every setting of the server, and the user's parser for it is set aside.
 */
export type TextQuery = (sql: string, parameters?: string[]) => Promise<unknown[]>;

/** What goes to the server in one round trip. Without `values`, it may have several statements. */
export interface Message {
  readonly text: string;
  readonly values?: (string | Uint8Array)[];
  readonly name?: string;
}

/** For `pg`, in place of the pool's parsers and the global ones. With `binary: true`, they are given a `Buffer`. */
const PG_TYPES = { getTypeParser: (): unknown => String };

/** The same for PGlite. 25 is the number of the type `text`. */
const PGLITE_OPTIONS = { rowMode: "object", parsers: { 25: String }, serializers: { 25: String } };

export function textQueryOn(client: PostgresPool | PGliteDatabase): TextQuery {
  return async (text, values = []) =>
    "totalCount" in client
      ? send(await client.connect(), { text, values })
      : (await client.query(text, values, PGLITE_OPTIONS)).rows;
}

/**
 * Gives the rows of the message's last statement before any `COMMIT`, and the connection back to its pool. It is closed if it fails, or has
 * no reply within `patience` milliseconds.
 */
export async function send(connection: PostgresConnection, message: Message, patience?: number): Promise<unknown[]> {
  // Without a listener, a lost connection would end the process. The query that is running fails too, and reports it.
  const ignore = (): void => {};
  connection.on("error", ignore);
  let isBroken = true;
  try {
    const replying = connection.query({ ...message, types: PG_TYPES });
    const reply = await (patience === undefined ? replying : within(patience, replying));
    isBroken = false;
    return (Array.isArray(reply) ? (reply[reply.length - 2] as typeof reply) : reply).rows;
  } finally {
    connection.release(isBroken);
    if (!isBroken) connection.off("error", ignore);
  }
}

export function within<Result>(milliseconds: number, reply: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void =>
      reject(
        new Error(`postgresStore: timeout: the server gave no reply in ${Math.round(milliseconds / 1000)} seconds`),
      );
    const timer = hostTimers().setTimeout(giveUp, milliseconds);
    reply.then(resolve, reject).finally(() => hostTimers().clearTimeout(timer));
  });
}

/**
 * One transaction, in which each statement sees all that was committed before it, whatever the server's default. It is
 * committed even if other code has given the connection back to the pool with a transaction open.
 */
export function inOneMessage(...statements: string[]): Message {
  return { text: ["BEGIN ISOLATION LEVEL READ COMMITTED", ...statements, "COMMIT"].join("; ") };
}

/** The SQLSTATE of an error that the server has sent. Node's own errors have a `code` too, but no `severity`. */
export function sqlStateOf(error: unknown): string | undefined {
  const { code, severity } = Object(error) as { code?: unknown; severity?: unknown };
  return severity && typeof code === "string" ? code : undefined;
}

function unreadableReply(column: string): Error {
  return new Error(
    `postgresStore: the client gave the column "${column}" in a form that cannot be read. Pass a pool or a PGlite that does not rewrite results`,
  );
}

/** A wrapper of the client may still have changed a reply, so each column is checked against the form that it must have. */
export function textIn(row: unknown, column: string, form: RegExp): string {
  const text = (row as Record<string, unknown> | undefined)?.[column];
  if (typeof text === "string" && form.test(text)) return text;
  throw unreadableReply(column);
}

/** For `bytesIn`. With a letter in front, so that no parser takes it for a number, or for nothing when it is empty. */
export function selectedAsHex(bytes: string, column: string): string {
  return `'x' || encode(${bytes}, 'hex') AS ${column}`;
}

export function bytesIn(row: unknown, column: string): Uint8Array {
  const hex = textIn(row, column, /^x/);
  const bytes = bytesBetween(hex, 1, hex.length);
  if (bytes) return bytes;
  throw unreadableReply(column);
}
