// Tables on IndexedDB in Chromium, beside Dexie.
import { execFileSync } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { gzipSync } from "node:zlib";
import { type BuildOptions, buildSync } from "esbuild";
import { loadCities } from "../examples/city-data.js";
import { launchChromium, serveScripts } from "../scripts/browser.js";
import { placesSchema } from "./prepare.js";
import { inNewFolder } from "./rows.js";
import type { Result } from "./timing.js";

const BUNDLING = { bundle: true, minify: true, format: "esm", write: false } as const;

const bundled = (options: BuildOptions): string => buildSync({ ...options, ...BUNDLING }).outputFiles[0]!.text;

const gzippedKB = (contents: string): number =>
  gzipSync(bundled({ stdin: { contents, resolveDir: "." } })).length / 1000;

const COVERING = "./.tmp/bench/covering.keys.mjs";

const appWith = (module: string): string => `export { openTables } from "${module}";
  export { indexeddbStore } from "./generated/stores/indexeddb.ts";`;

/** What a browser fetches before the app runs, where the same app is generated with `split`. */
function firstLoadKB(schema: string): number {
  const out = ".tmp/bench/split";
  rmSync(out, { recursive: true, force: true });
  mkdirSync(out);
  writeFileSync(`${out}/db.keys`, schema);
  const flags = ["--out", out, "--store", "indexeddb", "--runtime", "runtime.js", "--split"];
  execFileSync(process.execPath, ["dist/src/cli/main.js", "generate", `${out}/db.keys`, ...flags]);
  const contents = 'export { openTables } from "./db.ts"; export { indexeddbStore } from "./stores/indexeddb.ts";';
  const stdin = { contents, resolveDir: out };
  const { outputFiles, metafile } = buildSync({ ...BUNDLING, stdin, splitting: true, outdir: out, metafile: true });
  // It grows while it is gone through.
  const needed = new Set([`${out}/stdin.js`]);
  for (const file of needed)
    for (const { path, kind } of metafile.outputs[file]!.imports) if (kind === "import-statement") needed.add(path);
  const first = outputFiles.filter(({ path }) => needed.has(`${out}/${basename(path)}`));
  return first.reduce((sum, { text }) => sum + gzipSync(text).length, 0) / 1000;
}

const PAGE = `import { measure } from "./bench/dexie-page.ts";
  import { openTables } from "${COVERING}";
  globalThis.measure = (...given) => measure(openTables, ...given);`;

export async function dexie(): Promise<Result> {
  const cities = loadCities().filter((_, at) => at % 13 === 0);
  const countries = [...new Set(cities.map(({ country }) => country))].filter(
    (code) => cities.filter(({ country }) => country === code).length > 20,
  );
  const { server, url } = await serveScripts({ "/page.js": bundled({ stdin: { contents: PAGE, resolveDir: "." } }) });
  const times = await inNewFolder(async (profile) => {
    const browser = await launchChromium(profile);
    try {
      const page = await browser.newPage();
      await page.goto(url);
      return await page.evaluate<Result, unknown[]>(
        (given) => Reflect.get(globalThis, "measure")(...given),
        [cities, countries],
      );
    } finally {
      await browser.close();
      server.close();
    }
  });
  const Dexie = gzippedKB('export { Dexie } from "dexie";');
  return {
    ...times,
    "gzipped, KB": {
      ordinary: gzippedKB(appWith("./generated/cities.ts")),
      covering: gzippedKB(appWith(COVERING)),
      Dexie,
    },
    "first load with `split`, KB": {
      ordinary: firstLoadKB(placesSchema("")),
      covering: firstLoadKB(placesSchema(" covering")),
      Dexie,
    },
  };
}
