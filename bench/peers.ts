// The benchmark against the peers, which can also write its figures into the docs.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { arch, cpus, type } from "node:os";
import { node24 } from "../scripts/processes.js";
import { chart } from "./chart.js";
import { CHECKOUT, prepareCovering, prepareKeys, prepareRowCodec, prepareWorkers } from "./prepare.js";
import { Report } from "./report.js";
import { measurer } from "./runner.js";

const DOCS = "docs/performance.md";

/** Runs the `chosen` sections, or all if there are none. */
export async function raceThePeers(chosen: string[], repeats: number, writesDocs: boolean): Promise<void> {
  const versionOf = (node: string): string => execFileSync(node, ["--version"], { encoding: "utf8" }).trim().slice(1);
  const nodes = writesDocs ? [process.execPath, node24()] : [process.execPath];
  const report = new Report(
    nodes.map((node) => ({ name: versionOf(node).split(".")[0]!, measure: measurer(node, repeats) })),
    // It is only looked for once a section needs it.
    { name: "24", measure: (...given) => measurer(node24(), repeats)(...given) },
  );
  const machine = `${cpus()[0]?.model}, ${cpus().length} cores, ${type()} ${arch()}; Node ${nodes.map(versionOf).join(" and ")}; ${repeats} processes a figure.`;
  const sections: Record<string, () => string> = { machine: () => machine, ...report.sections };
  const unknown = chosen.find((name) => !Object.hasOwn(sections, name));
  if (unknown) throw new Error(`no section "${unknown}": choose from ${Object.keys(sections).join(", ")}`);

  await prepareWorkers(CHECKOUT);
  prepareKeys(CHECKOUT);
  prepareRowCodec();
  prepareCovering();
  console.log(
    "A cell gives the fastest peer's time over ours, its spread, then our time and the peer's, in ns unless it says otherwise.",
  );
  for (const [name, measure] of Object.entries(sections)) {
    if (chosen.length > 0 && !chosen.includes(name)) continue;
    const text = measure();
    console.log(`\n## ${name}\n\n${text}`);
    if (!writesDocs) continue;
    const place = new RegExp(`(?<=<!-- ${name} -->\n).*?(?=<!-- end -->)`, "s");
    writeFileSync(
      DOCS,
      readFileSync(DOCS, "utf8").replace(place, () => `${text}\n`),
    );
    if (name === "main") writeFileSync("docs/performance.svg", chart(report.ratios));
  }
}
