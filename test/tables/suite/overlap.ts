// Where two features meet: a transaction beside another release, its own scans, bulk writes, watches and wrappers.
import { assert } from "chai";
import { unpack } from "msgpackr";
import { all, gate, idsOf, needingRanges, person, program, refused, sleep, until, upTo, values } from "./kit.js";

const ONE = { id: 1 };

const onEveryStore = {
  async "a transaction that has read an earlier record makes no other write erase a newer release's field"(kit) {
    // The transaction reads whenever a write waits for the store.
    let onRequest = async () => {};
    const get = async (keys) => (await Promise.all([kit.store.get(keys), onRequest()]))[0];
    const old = await program({ ...kit, store: { ...kit.store, get } }, "shop");
    // A batch is written 512 rows at a time.
    const rows = upTo(520).map((id) => ({ id, email: `${id}`, fullName: "a" }));
    await old.Customers.putMany(rows);
    const [hasRead, mayEnd] = [gate(), gate()];
    const stale = old.transaction(async (tx) => {
      const read = () => tx.Customers.by.email.get({ email: "none" });
      await read();
      onRequest = read;
      hasRead.open();
      await mayEnd.opened;
      onRequest = async () => {};
    });
    await hasRead.opened;
    const later = await program(kit, "shopLater");
    await later.Customers.putMany(rows.map(({ fullName: called, ...row }) => ({ ...row, called, credit: 7 })));
    await old.Customers.putMany(rows.map((row) => ({ ...row, fullName: "b" })));
    mayEnd.open();
    await stale;
    assert.sameMembers([...new Set((await later.Customers.all()).map((row) => row.called + row.credit))], ["b7"]);
  },

  async "the buffer of a row's bytes is the row's own, to change or to transfer"({ modules, store }) {
    // Like many serialisers, it gives views of the bytes that it is handed.
    const viewing = { ...values, decode: (bytes) => ({ ...unpack(bytes), whole: bytes }) };
    const db = await modules.tracker.openTables(store, { values: viewing });
    const comments = upTo(3).map((issue) => ({ issue, at: new Date(0), body: Uint8Array.of(issue, 7) }));
    await db.Comments.putMany(comments);
    const reads = [
      () => db.Comments.get(comments[0]),
      () => db.Comments.first(),
      () => db.transaction((tx) => tx.Comments.get(comments[0])),
      () => new Promise((resolve) => db.Comments.update(comments[0], (row) => resolve(row) ?? comments[0])),
    ];
    for (const read of reads) {
      await db.Comments.put(comments[2]);
      const [row, other] = [await read(), await db.Comments.get(comments[1])];
      const deleting = db.Comments.delete(comments[2]);
      assert.equal(row.whole.buffer.byteLength, row.whole.length);
      structuredClone(row.whole.buffer, { transfer: [row.whole.buffer] });
      assert.deepEqual([await deleting, [...other.body], await db.Comments.count()], [true, [1, 7], 2]);
    }
  },

  async "a transaction ends although the source of its putMany waits for a write to a row that it has read"(kit) {
    const db = await program(kit, "unrelated");
    async function* source() {
      await db.Seats.put({ id: 1, show: 1 });
      yield { id: 2, show: 2 };
    }
    await db.transaction(async (tx) => {
      await tx.Seats.get(ONE);
      tx.Seats.putMany(source());
    });
    await db.Seats.put({ id: 1, show: 3 });
    assert.deepEqual(await db.Seats.all(), [
      { id: 1, show: 3 },
      { id: 2, show: 2 },
    ]);
  },

  async "putMany in a transaction numbers its rows"(kit) {
    const db = await program(kit, "shop");
    await db.transaction((tx) => tx.Customers.putMany(["a", "b"].map((email) => ({ email, fullName: "" }))));
    assert.deepEqual(idsOf(await db.Customers.all()), [1, 2]);
  },

  async "a wrapper sees every commit, however it is made, and a retry too"({ modules, store }) {
    const rival = await modules.unrelated.openTables(store);
    let seen = 0;
    const counting = (call) => (reads, writes) => {
      if (writes.length > 0) seen++;
      return call?.call(store, reads, writes);
    };
    const forward = (target, name) => {
      if (name === "commit") return counting(target.commit);
      return typeof target[name] === "function" ? target[name].bind(target) : target[name];
    };
    for (const wrapper of [
      new Proxy(store, { get: forward }),
      { ...store, limitPassed: counting(store.limitPassed) },
    ]) {
      const db = await modules.unrelated.openTables(wrapper);
      await db.Seats.deleteMany({});
      seen = 0;
      await db.Seats.put({ id: 1, show: 1 });
      await db.Seats.putMany([{ id: 2, show: 1 }]);
      await db.transaction((tx) => tx.Seats.put({ id: 3, show: 1 }));
      await db.Seats.deleteMany({ id: 2 });
      await db.Seats.delete({ id: 3 });
      assert.equal(seen, 5);
      const increment = (row) => ({ ...row, show: row.show + 1 });
      await Promise.all([rival, db].map(({ Seats }) => Seats.update(ONE, increment)));
      assert.deepEqual([seen > 5, await db.Seats.get(ONE)], [true, { id: 1, show: 3 }]);
    }
  },

  async "tx acts as a plain object that has every table"(kit) {
    const db = await program(kit, "shop");
    await db.transaction((tx) => {
      assert.deepEqual([Object.keys({ ...tx }), "Orders" in tx, "Other" in tx], [["Customers", "Orders"], true, false]);
      assert.strictEqual(tx.Orders, Object.freeze(tx).Orders);
    });
  },
};

const withRanges = {
  async "deleteMany by a unique takes each row that shares the value within a transaction"(kit) {
    const db = await program(kit, "added");
    await db.People.put(person(1));
    const { email } = person(1);
    const count = await db.transaction(async ({ People }) => {
      await People.putMany([2, 3].map((id) => person(id, { email })));
      return People.by.email.deleteMany({ email });
    });
    assert.deepEqual([count, await kit.contents()], [3, []]);
  },

  async "a scan in a transaction gives a row as it is by then, however many entries it has"(kit) {
    const db = await program(kit);
    // etcd cannot check a range of that size in a commit that writes.
    const work = (count) => async (tx) => {
      await tx.Customers.put({ id: 1, name: "", tags: upTo(count).map(String) });
      for await (const row of tx.Customers.by.tag.scan()) await tx.Customers.put({ ...row, age: row.age + 1 });
      throw Object.assign(new Error(), await tx.Customers.get(ONE));
    };
    for (const count of [64, 65, 300]) await refused(db.transaction(work(count)), { age: count });
  },

  async "so does a merged scan, and distinct, with what is written ahead of them"(kit) {
    const db = await program(kit, "unrelated");
    await db.Lines.putMany([1, 2].flatMap((order) => [1, 5].map((line) => ({ order, line }))));
    const where = { order: { in: [1, 2, 3] } };
    const seen = await db.transaction(async ({ Lines }) => {
      const found = [];
      for await (const { order, line, product } of Lines.scan(where, { orderBy: "line" })) {
        if (found.push(`${order}.${line}:${product}`) === 1) {
          await Lines.putMany([2, 3].map((other) => ({ order: other, line: 1, product: 9 })));
          await Lines.delete({ order: 1, line: 5 });
        }
        if (line === 5) await Lines.put({ order: 1, line: 6 });
      }
      for await (const line of Lines.distinct(where)) {
        found.push(line);
        if (line === 1) await Promise.all([Lines.delete({ order: 2, line: 5 }), Lines.put({ order: 3, line: 2 })]);
      }
      return found;
    });
    assert.deepEqual(seen, ["1.1:null", "2.1:9", "3.1:9", "2.5:null", "1.6:null", 1, 2, 6]);
  },

  async "a later write stays, however a transaction has come to delete its row"(kit) {
    const db = await program(kit);
    const ways = [
      (tx) => tx.Orders.delete(ONE),
      (tx) => tx.Orders.deleteMany(ONE),
      (tx) => tx.Orders.by.customer.deleteMany({ customer: { in: [1, null] } }),
      (tx) => tx.Customers.delete(ONE),
      (tx) => tx.Customers.deleteMany(ONE),
    ];
    for (const remove of ways) {
      await db.Customers.put({ id: 1, name: "" });
      await db.Orders.put({ id: 1, customer: 1 });
      const ended = [];
      let put: Promise<unknown> | undefined;
      await db.transaction(async (tx) => {
        await remove(tx);
        put ??= db.Orders.put({ id: 1, customer: null }).then(() => ended.push("put"));
        await sleep(20);
        ended.push("transaction");
      });
      await put;
      assert.deepEqual(
        [ended, await db.Orders.all()],
        [["transaction", "put"], [{ id: 1, customer: null }]],
        `${remove}`,
      );
    }
  },

  async "an earlier putMany goes before a transaction's deleteMany, and a cascade before a later put"(kit) {
    const db = await program({ ...kit, store: kit.paced(2) });
    const seats = upTo(9).map((id) => ({ id, show: 1 }));
    for (const remove of [(tx) => tx.Seats.deleteMany({}), (tx) => tx.Seats.by.show.deleteMany({ show: 1 })]) {
      const [, deleted] = await Promise.all([db.Seats.putMany(seats), db.transaction(remove)]);
      assert.deepEqual([deleted, await db.Seats.count()], [9, 0]);
    }
    const customer = { id: 1, name: "" };
    await db.Customers.put(customer);
    await Promise.all([db.Customers.deleteMany({}), db.Customers.put(customer), db.Orders.put({ id: 1, customer: 1 })]);
    assert.equal(await db.Orders.count(), 1);
  },

  async "a watch tries again by itself after the store has failed, wherever that was, and caught or not"(kit) {
    const { Seats } = await program(kit);
    await Seats.put({ id: 1, show: 1 });
    const count = (tx) => tx.Seats.count();
    for (const [call, read] of [
      ["get", count],
      ["scan", count],
      ["commit", count],
      ["scan", async (tx) => (await Promise.allSettled([count(tx)]))[0].value],
    ]) {
      let failures = 0;
      const failing = (...given) => (failures-- > 0 ? Promise.reject(new Error("down")) : kit.store[call](...given));
      const db = await program({ ...kit, store: { ...kit.store, [call]: failing } });
      const seen = [];
      failures = 2;
      const stop = db.watch(read, (result) => seen.push(result), { onError: ({ message }) => seen.push(message) });
      await until(() => seen.includes(1));
      stop();
      assert.deepEqual(seen, read === count ? ["down", "down", 1] : [undefined, undefined, 1]);
    }
  },

  async "a watch goes on after its function has thrown before it read"(kit) {
    const db = await program(kit);
    const seen = [];
    let runs = 0;
    const read = (tx) => (++runs % 2 === 1 ? assert.fail("not ready") : tx.Seats.count());
    const stop = db.watch(read, (count) => seen.push(count), { onError: () => seen.push("error") });
    for (const id of upTo(3)) {
      await until(() => seen.length > id);
      await db.Seats.put({ id, show: 1 });
    }
    await until(() => seen.length === 4);
    stop();
    assert.deepEqual(seen, ["error", 1, "error", 3]);
  },

  async "no write waits for the end of a slow watch, whose results keep coming"(kit) {
    const db = await program(kit);
    await db.Seats.put({ id: 1, show: 0 });
    const [runs, results] = [[], []];
    const read = async (tx) => {
      const { show } = await tx.Seats.get(ONE);
      await new Promise((finish) => runs.push(finish));
      return show;
    };
    const stop = db.watch(read, (show) => results.push(show));
    for (const run of upTo(8)) {
      await until(() => runs.length > run);
      await db.Seats.put({ id: 1, show: run + 1 });
      runs[run]();
    }
    await until(() => results.length === 8);
    stop();
    for (const finish of runs) finish();
    assert.deepEqual(results, upTo(8));
  },

  async "a transaction reads no stretch of a range twice, so emptying a queue takes a request for each job"(kit) {
    let found = 0;
    const scan = async (range) => {
      const reads = await kit.store.scan(range);
      found += reads.length;
      return reads;
    };
    const db = await program({ ...kit, store: { ...kit.store, scan } });
    await db.Seats.putMany(upTo(20).map((id) => ({ id, show: 1 })));
    found = 0;
    await db.transaction(async ({ Seats }) => {
      for (let seat = await Seats.first(); seat; seat = await Seats.first()) await Seats.delete(seat);
    });
    assert.deepEqual([found, await all(db.Seats.scan())], [20, []]);
  },
};

export const overlap = { ...onEveryStore, ...needingRanges(withRanges) };
