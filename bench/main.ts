import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { arch, cpus, type } from "node:os";
import { parseArgs } from "node:util";
import { node24 } from "../scripts/processes.js";
import { chart } from "./chart.js";
import { Report } from "./report.js";
import { measurer, prepare } from "./runner.js";

const DOCS = "docs/performance.md";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { docs: { type: "boolean" }, repeats: { type: "string" } },
});
const repeats = Number(values.repeats ?? 3);
if (!Number.isInteger(repeats) || repeats < 1) throw new Error("--repeats takes a whole number from 1");

const versionOf = (node: string): string => execFileSync(node, ["--version"], { encoding: "utf8" }).trim().slice(1);
const nodes = values.docs ? [process.execPath, node24()] : [process.execPath];
const report = new Report(
  nodes.map((node) => ({ name: versionOf(node).split(".")[0]!, measure: measurer(node, repeats) })),
);
const machine = `${cpus()[0]?.model}, ${cpus().length} cores, ${type()} ${arch()}; Node ${nodes.map(versionOf).join(" and ")}; ${repeats} processes a figure.`;
const sections: Record<string, () => string> = { machine: () => machine, ...report.sections };
const unknown = positionals.find((name) => !Object.hasOwn(sections, name));
if (unknown) throw new Error(`no section "${unknown}": choose from ${Object.keys(sections).join(", ")}`);

prepare();
console.log(
  "A cell gives the fastest peer's time over ours, its spread, then our time and the peer's, in ns unless it says otherwise.",
);
for (const [name, measure] of Object.entries(sections)) {
  if (positionals.length > 0 && !positionals.includes(name)) continue;
  const text = measure();
  console.log(`\n## ${name}\n\n${text}`);
  if (!values.docs) continue;
  const place = new RegExp(`(?<=<!-- ${name} -->\n).*?(?=<!-- end -->)`, "s");
  writeFileSync(
    DOCS,
    readFileSync(DOCS, "utf8").replace(place, () => `${text}\n`),
  );
  if (name === "main") writeFileSync("docs/performance.svg", chart(report.ratios));
}
