// What the tests of the SQL stores share. It runs on Node, Bun and workerd.
import { SCENARIOS } from "../tables/suite/index.js";
import { kitFor } from "../tables/suite/kit.js";

/** A name that would end a statement, if it were not quoted. */
export const TABLE = `my "keys"; DROP TABLE mine; --`;

export const EVERY_PAIR = `SELECT key, value FROM "my ""keys""; DROP TABLE mine; --"`;

export const asPairs = (rows) => rows.map(({ key, value }) => [new Uint8Array(key), new Uint8Array(value)]);

/** Runs a scenario, and gives null or its failure. The store makes its table when it is first used. */
export async function failureOf(scenario, modules, harness) {
  try {
    await harness.store.get([]);
    await (SCENARIOS[scenario] ?? scenario)(kitFor({ ...harness, modules }));
    return null;
  } catch (error) {
    return `${error.message}\n${error.stack}`;
  }
}
