// The connection to the database: one that the user has opened, or one that is opened here as often as it takes.
import { TableError } from "../../tables/store/errors.js";

/** Begins a transaction, and hands its object store to `use` while that can still make requests. */
export type Connection = <Result>(
  mode: IDBTransactionMode,
  use: (objects: IDBObjectStore) => Promise<Result>,
) => Promise<Result>;

/** The object store in a database that is opened by its name. */
export const OWN_OBJECT_STORE = "tables";

/** Gives null if the connection has been closed. */
function begin(
  db: IDBDatabase,
  name: string,
  mode: IDBTransactionMode,
  options?: IDBTransactionOptions,
): IDBObjectStore | null {
  try {
    return db.transaction(name, mode, options).objectStore(name);
  } catch (error) {
    if ((error as Error).name === "InvalidStateError") return null;
    throw error;
  }
}

function closedConnection(remedy: string): TableError {
  return new TableError("unavailable", `the connection has been closed. ${remedy}`, { store: "indexeddbStore" });
}

function requireObjectStore(db: IDBDatabase, name: string): void {
  const refuse = (problem: string): TypeError =>
    new TypeError(`indexeddbStore: ${problem}: call createObjectStore(${JSON.stringify(name)}) in onupgradeneeded`);
  if (!db.objectStoreNames.contains(name)) throw refuse("there is no such object store");
  if ((begin(db, name, "readonly")?.keyPath ?? null) !== null) throw refuse("the object store has a keyPath");
}

export function givenConnection(db: IDBDatabase, name: string, options: IDBTransactionOptions): Connection {
  requireObjectStore(db, name);
  return async (mode, use) => {
    const objects = begin(db, name, mode, options);
    if (!objects) throw closedConnection("Pass the name of the database instead, and it is opened again");
    return use(objects);
  };
}

/** It names no version, and never raises one, since other code that opens the database may name its own. */
async function openDatabase(databaseName: string): Promise<IDBDatabase> {
  const db = await new Promise<IDBDatabase>((resolve, reject) => {
    const request = indexedDB.open(databaseName);
    request.onupgradeneeded = () => request.result.createObjectStore(OWN_OBJECT_STORE);
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
  // Another connection wants to upgrade or delete it. Transactions that have begun still run to their end.
  db.onversionchange = () => db.close();
  try {
    requireObjectStore(db, OWN_OBJECT_STORE);
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}

/** A new connection can have to step aside at once, for an upgrade that was waiting behind it. */
const MOST_OPENINGS = 5;

export function ownConnection(databaseName: string, options: IDBTransactionOptions): Connection {
  let db: IDBDatabase | undefined;
  let opening: Promise<void> | undefined;
  const open = async (): Promise<void> => {
    db = await openDatabase(databaseName);
  };
  return async (mode, use) => {
    for (let openings = 0; openings <= MOST_OPENINGS; openings++) {
      const current = db;
      try {
        const objects = current && begin(current, OWN_OBJECT_STORE, mode, options);
        if (objects) return await use(objects);
      } catch (error) {
        // Safari has lost its storage process, and the connection is of no more use although it counts as open.
        if (Object(error).name === "UnknownError") current?.close();
        throw error;
      }
      opening ??= open().finally(() => {
        opening = undefined;
      });
      await opening;
    }
    throw closedConnection("So was each new one");
  };
}
