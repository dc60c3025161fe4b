// Where a transaction or a watch meets the program's other writes. None of this depends on the kind of store.
import { expect, onTestFinished, test } from "vitest";
import { memoryStore } from "../../generated/stores/memory.js";
import { loadQuickly } from "../support/load.js";
import { refused, sleep, until, upTo } from "./suite/kit.js";

const { openTables } = loadQuickly(`
  table Users = 1 { id: int, n: int = 0 key (id) }
  table Cards = 2 { id: int, user: int key (id) unique user = 3 (user) references Users on delete cascade }`);

const ONE = { id: 1 };

/** Raises the count of user 1 again and again, until the test ends. */
function keepWriting(db, pause) {
  let isOver = false;
  const writing = (async () => {
    for (; !isOver; await pause()) await db.Users.update(ONE, (row) => ({ ...row, n: row.n + 1 }));
  })();
  onTestFinished(() => {
    isOver = true;
    return writing;
  });
}

test("a slow watch gives results of one state, while writes keep going ahead of it", async () => {
  const db = await openTables(memoryStore());
  await db.Users.putMany([ONE, { id: 2 }]);
  keepWriting(db, () => sleep(5));
  const results = [];
  const read = async ({ Users }) => {
    const first = await Users.get(ONE);
    await sleep(130);
    return [first, await Users.all()];
  };
  onTestFinished(db.watch(read, (result) => results.push(result)));
  await until(() => results.length >= 2);
  for (const [first, all] of results) expect(all).toEqual([first, { id: 2, n: 0 }]);
});

test("a watch that throws before it reads, and logs that in a table, lets timers run", async () => {
  const db = await openTables(memoryStore());
  let errors = 0;
  const onError = () => ++errors < 500 && db.Users.put({ id: errors });
  const stop = db.watch(
    (tx) => tx.Users.get({}),
    () => {},
    { onError },
  );
  await until(() => errors >= 3);
  stop();
  expect(errors).toBeLessThan(500);
});

test("onError gets the rejection of an asynchronous onResult", async () => {
  const db = await openTables(memoryStore());
  const error = await new Promise((onError) => {
    onTestFinished(
      db.watch(
        (tx) => tx.Users.count(),
        () => Promise.reject(new Error("late")),
        { onError },
      ),
    );
  });
  expect(error.message).toBe("late");
});

test("writes to a row do not starve a transaction that refers to it", async () => {
  const store = memoryStore();
  const slowly =
    (call) =>
    (...given) =>
      sleep(1).then(() => call(...given));
  const db = await openTables({ ...store, get: slowly(store.get), commit: slowly(store.commit) });
  await db.Users.put(ONE);
  keepWriting(db, () => {});
  let runs = 0;
  await db.transaction((tx) => ++runs && tx.Cards.put({ id: 1, user: 1 }));
  expect(runs).toBeLessThan(4);
});

test("a later write waits for a transaction's putMany whose source is slow", async () => {
  const db = await openTables(memoryStore());
  let later: Promise<unknown>;
  async function* source() {
    yield { id: 1, n: 1 };
    later ??= db.Users.put({ id: 1, n: 2 });
  }
  await db.transaction((tx) => tx.Users.putMany(source()));
  await later;
  expect(await db.Users.all()).toEqual([{ id: 1, n: 2 }]);
});

test("a transaction that throws does not wait for a source that has stalled", async () => {
  const db = await openTables(memoryStore());
  const stalled = { [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}) }) };
  const work = (tx) => {
    tx.Users.putMany(stalled);
    throw new Error("given up");
  };
  await refused(db.transaction(work), { message: "given up" });
});

test("a transaction that has read many absent keys does not depend on those between them", async () => {
  const db = await openTables(memoryStore());
  let runs = 0;
  await db.transaction(async (tx) => {
    await Promise.all(upTo(100).map((at) => tx.Users.get({ id: 2 * at })));
    if (++runs === 1) await db.Users.put({ id: 151 });
  });
  expect(runs).toBe(1);
});

test("a cascade takes each row that shares a unique value within the transaction", async () => {
  const db = await openTables(memoryStore());
  await db.Users.put(ONE);
  await db.Cards.put({ id: 1, user: 1 });
  await db.transaction(async ({ Users, Cards }) => {
    await Cards.put({ id: 2, user: 1 });
    await Users.delete(ONE);
    await Users.put(ONE);
  });
  expect(await db.Cards.all()).toEqual([]);
});
