import { parseArgs } from "node:util";
import { compare } from "./against/compare.js";
import { raceThePeers } from "./peers.js";

async function main(): Promise<void> {
  const { values, positionals: sections } = parseArgs({
    allowPositionals: true,
    options: {
      docs: { type: "boolean" },
      repeats: { type: "string" },
      against: { type: "string" },
      only: { type: "string" },
    },
  });
  const { docs = false, against, only } = values;
  const repeats = Number(values.repeats ?? (against === undefined ? 3 : 6));
  if (!Number.isInteger(repeats) || repeats < 1) throw new Error("--repeats takes a whole number from 1");
  if (against === undefined && only !== undefined) throw new Error("--only needs --against");
  if (against !== undefined && docs) throw new Error("--docs cannot stand beside --against");
  if (against === undefined) await raceThePeers(sections, repeats, docs);
  else await compare({ commit: against, sections, only: only ?? "", pairs: repeats });
}

await main().catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
