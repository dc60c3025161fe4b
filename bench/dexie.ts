// Tables on IndexedDB in Chromium, beside Dexie.
import { gzipSync } from "node:zlib";
import { type BuildOptions, buildSync } from "esbuild";
import { loadCities } from "../examples/city-data.js";
import { launchChromium, serveScripts } from "../scripts/browser.js";
import { inNewFolder } from "./rows.js";
import type { Result } from "./timing.js";

const bundled = (options: BuildOptions): string =>
  buildSync({ ...options, bundle: true, minify: true, format: "esm", write: false }).outputFiles[0]!.text;

const gzippedKB = (contents: string): number =>
  gzipSync(bundled({ stdin: { contents, resolveDir: "." } })).length / 1000;

const COVERING = "./.tmp/bench/covering.keys.mjs";

const appWith = (module: string): string => `export { openTables } from "${module}";
  export { indexeddbStore } from "./generated/stores/indexeddb.ts";`;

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
  return {
    ...times,
    "gzipped, KB": {
      ordinary: gzippedKB(appWith("./generated/cities.ts")),
      covering: gzippedKB(appWith(COVERING)),
      Dexie: gzippedKB('export { Dexie } from "dexie";'),
    },
  };
}
