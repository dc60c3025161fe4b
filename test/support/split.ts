// A program that needs each part of a split runtime in turn. The tests run it wherever `import()` has to work.

const FIRST = "table T = 1 { id: int, price: float key (id) }";
const SECOND = 'table T = 1 { id: int, price: float, cents: int? key (id) step "cents" }';
const THIRD = 'table T = 1 { id: int, cents: int key (id) index cents = 2 (cents) reserved "price" }';

export const SPLIT_SCHEMAS = {
  "old.keys": FIRST,
  "indexed.keys": FIRST.replace("key (id)", "key (id) index price = 3 (price)"),
  "db.keys": THIRD,
  ...Object.fromEntries([FIRST, SECOND, THIRD].map((text, at) => [`db.versions/${at + 1}.keys`, text])),
};

/** It awaits at its top level. `report` is code for a function that gets each stage. */
export const splitProgram = (folder, ending, report) => `
import { openTables } from "./${folder}/db.${ending}";
import { openTables as openIndexed } from "./${folder}/indexed.${ending}";
import { openTables as openOld } from "./${folder}/old.${ending}";
import { memoryStore } from "./${folder}/stores/memory.${ending}";

const report = ${report};
const [fresh, aged, shared] = [memoryStore(), memoryStore(), memoryStore()];
const steps = [{ name: "cents", table: "T", update: (row) => ({ ...row, cents: row.price * 100 }) }];

const db = await openTables({ ...fresh });
await db.T.insert({ id: 1, cents: 5 });
await db.migrate({ steps });
await (await openTables({ ...fresh })).migrate({ steps });
await report("everyday " + (await db.T.by.cents.all({ cents: 5 })).length);

const indexed = await openIndexed({ ...shared });
await (await openOld({ ...shared })).T.insert({ id: 1, price: 2 });
await report("unknown index " + (await indexed.T.by.price.all({ price: 2 })).length);

await report("verify " + (await db.verify()).rows);

const lines = [];
for await (const line of db.dump()) lines.push(line);
await report("dump " + lines.length);

await (await openOld({ ...aged })).T.insert({ id: 1, price: 2.5 });
const caughtUp = await openTables({ ...aged });
await caughtUp.migrate({ steps });
await report("versions " + (await caughtUp.T.get({ id: 1 }))?.cents);
`;

export const SPLIT_STAGES = ["everyday 1", "unknown index 1", "verify 1", "dump 3", "versions 250"];
