// Part of `npm run lint`: fails unless imports run one way through the layers.
import { readFileSync } from "node:fs";
import { globSync } from "tinyglobby";
import { layerFaults } from "./faults.js";

const files = globSync("{grammar,src}/**/*.{ts,mts,cts,tsx}").sort();
const faults = layerFaults(Object.fromEntries(files.map((file) => [file, readFileSync(file, "utf8")])));
if (faults.length > 0) {
  console.error(`${faults.join("\n")}\n\nImports run one way, through the layers in scripts/layers/table.ts.`);
  process.exitCode = 1;
}
