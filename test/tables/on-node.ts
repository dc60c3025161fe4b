import { test } from "vitest";
import { loadQuickly } from "../support/load.js";
import { SCENARIOS } from "./suite/index.js";
import { kitFor } from "./suite/kit.js";
import { SCHEMAS } from "./suite/schemas.js";

export const modules = Object.fromEntries(Object.entries(SCHEMAS).map(([name, source]) => [name, loadQuickly(source)]));

/** Declares the suite for a store. `fresh` gives an empty one, with `dump`, perhaps `traits`, and `close`. */
export function tableSuite(fresh) {
  test.each(Object.keys(SCENARIOS))("%s", async (name) => {
    const harness = await fresh();
    try {
      await SCENARIOS[name](kitFor({ ...harness, modules }));
    } finally {
      await harness.close?.();
    }
  });
}
