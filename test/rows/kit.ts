import { decode } from "cborg";
import { memoryStore } from "../../generated/stores/memory.js";
import { loadQuickly } from "../support/load.js";

export { memoryStore };

const PLAN = "enum Plan { free = 1, pro = 2 }";

/** The module of a table `T` with an `id` and these fields. They may bring a key, or `enums` of their own. */
export const moduleOf = (fields, enums = PLAN) =>
  loadQuickly(`${enums} table T = 1 { ${/\bkey \(/.test(fields) ? "" : "id: int key (id)"} ${fields} }`);

export const open = (fields, store = memoryStore(), enums?) => moduleOf(fields, enums).openTables(store);

const bignum = (bytes) => BigInt(`0x${Buffer.from(bytes).toString("hex")}`);

/** cborg shares no code with ours. Being strict, it also refuses a head that is longer than it need be. */
export const fromCbor = (bytes) =>
  decode(bytes, {
    strict: true,
    useMaps: true,
    rejectDuplicateMapKeys: true,
    tags: { 2: (inner) => bignum(inner()), 3: (inner) => -1n - bignum(inner()) },
  });

export const everything = (store) =>
  store.scan({ gte: new Uint8Array(), lt: Uint8Array.of(0xff, 0xff), limit: 1e6, reverse: false });

/** The rows of table 1, as a CBOR library reads them. */
export const storedRows = (store) =>
  everything(store)
    .filter(({ key }) => key[0] === 1)
    .map(({ value }) => fromCbor(value));
