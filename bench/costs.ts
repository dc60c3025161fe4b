// What a module and the compiler cost. Neither has a peer to be set against.
import { execFileSync } from "node:child_process";
import { rmSync, statSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { BUILD, COMMAND, moduleFor } from "./prepare.js";
import { median } from "./timing.js";

export interface ModuleCost {
  title: string;
  minified: number;
  gzipped: number;
  loadMs: number;
}

export interface CompileCost {
  indexes: number;
  seconds: number;
  megabytes: number;
}

const THREE_INTS = "index K = 1 { a: int, b: int desc, c: int }";

const MODULES: [title: string, source: string, imported: string][] = [
  ["three `int`, all exports, `encodeMany` too", THREE_INTS, "*"],
  ["three `int`, the codec alone", THREE_INTS, "{ K }"],
  [
    "the same, beside an unused index of text and floats",
    `${THREE_INTS} index Unused = 2 { a: text, b: float }`,
    "{ K }",
  ],
  ["three `int(0..9999)`", THREE_INTS.replaceAll("int", "int(0..9999)"), "{ K }"],
  ["`text`, `timestamp`, `uuid`", "index K = 1 { a: text, b: timestamp desc, c: uuid }", "{ K }"],
  ["`text collate casefold`", "index K = 1 { a: text collate casefold }", "{ K }"],
  [
    "every type",
    "index K = 1 { a: any, b: int, c: bigint, d: decimal, e: bool, f: timestamp, g: uuid, h: bytes, i: text, j: float, k: float64, l: date, m: instant, n: text[] collate casefold }",
    "{ K }",
  ],
];

function nodeOutput(script: string): string {
  return execFileSync(process.execPath, ["--input-type=module", "--eval", script], { encoding: "utf8" });
}

export function moduleCosts(): ModuleCost[] {
  writeFileSync(`${BUILD}/empty.mjs`, "");
  return MODULES.map(([title, source, imported]) => {
    writeFileSync(`${BUILD}/sized.ts`, moduleFor(source));
    const stdin = { contents: `export ${imported} from "./sized.ts";`, resolveDir: BUILD };
    const bundle = buildSync({ stdin, bundle: true, minify: true, format: "esm", write: false }).outputFiles[0]!
      .contents;
    writeFileSync(`${BUILD}/sized.mjs`, bundle);
    // The first import of a process also starts the loader, so an empty one goes before.
    const load = `await import("./${BUILD}/empty.mjs");
      const start = performance.now(); await import("./${BUILD}/sized.mjs"); process.stdout.write(String(performance.now() - start));`;
    const loadMs = median(Array.from({ length: 9 }, () => Number(nodeOutput(load))));
    return { title, minified: bundle.length, gzipped: gzipSync(bundle).length, loadMs };
  });
}

export function compileCosts(): CompileCost[] {
  return [100, 300, 1000].map((indexes) => {
    const declare = (at: number): string =>
      `index K${at} = ${at} { a: int(0..${at + 1}000), b: text collate nocase, c: timestamp desc, d: int }`;
    writeFileSync(`${BUILD}/many.keys`, Array.from({ length: indexes }, (_, at) => declare(at)).join("\n"));
    const script = `import { readFileSync } from "node:fs"; import { compile } from "centimal";
      const source = readFileSync("${BUILD}/many.keys", "utf8");
      const start = performance.now();
      if (!compile(source).code) throw new Error("no module");
      console.log(JSON.stringify({ seconds: (performance.now() - start) / 1000, megabytes: process.resourceUsage().maxRSS / 1024 }));`;
    const runs: Omit<CompileCost, "indexes">[] = Array.from({ length: 3 }, () => JSON.parse(nodeOutput(script)));
    return {
      indexes,
      seconds: median(runs.map((run) => run.seconds)),
      megabytes: median(runs.map((run) => run.megabytes)),
    };
  });
}

const FIELD_TYPES = [
  "int",
  "text",
  "timestamp",
  "bool?",
  "float",
  "uuid",
  "int(0..999)",
  "text(40)?",
  "decimal(12, 2)",
  "bytes?",
];

function largeTable(number: number): string {
  const fields = Array.from({ length: 20 }, (_, at) => `f${at}: ${FIELD_TYPES[at % 10]}`);
  const indexes = [1, 2, 3, 4, 5].map((at) => `index i${at} = ${number + at} (f${at}, f${at + 9} desc)`);
  return `table T${number} = ${number} { ${fields.join(", ")} key (f0) ${indexes.join(" ")} }`;
}

/** The whole command, for 200 tables of 20 fields and 5 indexes. The languages take turns. */
export function languageCosts(): { language: string; seconds: number; megabytes: number; size: number }[] {
  writeFileSync(`${BUILD}/tables.keys`, Array.from({ length: 200 }, (_, at) => largeTable(10 * at)).join("\n"));
  const reportMemory = "data:text/javascript,process.on('exit', () => console.log(process.resourceUsage().maxRSS))";
  const run = (language: string): { seconds: number; megabytes: number; size: number } => {
    rmSync(`${BUILD}/tables`, { recursive: true, force: true });
    const args = [COMMAND, "generate", `${BUILD}/tables.keys`, "--out", `${BUILD}/tables`, "--language", language];
    const start = performance.now();
    const printed = execFileSync(process.execPath, ["--import", reportMemory, ...args], { encoding: "utf8" });
    const seconds = (performance.now() - start) / 1000;
    const size = statSync(`${BUILD}/tables/tables.${language}`).size / 1e6;
    return { seconds, megabytes: Number(printed.trim().split("\n").at(-1)) / 1024, size };
  };
  const languages = ["ts", "js"];
  const rounds = Array.from({ length: 5 }, () => languages.map(run));
  return languages.map((language, at) => ({
    language,
    size: rounds[0]![at]!.size,
    seconds: median(rounds.map((round) => round[at]!.seconds)),
    megabytes: median(rounds.map((round) => round[at]!.megabytes)),
  }));
}
