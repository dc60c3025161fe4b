import { expect, test } from "vitest";
import { load } from "../support/load.js";
import { SCHEMA, scenarios } from "./conformance.js";

export const codecs = load(SCHEMA);

/** Declares the conformance tests for a store that this process can reach. */
export function conformance(store) {
  test.each(scenarios)("$name", async ({ run, expected }) => {
    await store.clear();
    expect(await run(store, codecs)).toEqual(expected(store));
  });
}
