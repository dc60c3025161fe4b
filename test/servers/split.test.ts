import { build, preview } from "vite";
import { expect, onTestFinished, test } from "vitest";
import { centimal } from "../../dist/src/vite.js";
import { launchChromium } from "../../scripts/browser.js";
import { freePorts } from "../../scripts/processes.js";
import { scratchFolder } from "../support/folders.js";
import { PATIENCE } from "../support/processes.js";
import { SPLIT_SCHEMAS, SPLIT_STAGES, splitProgram } from "../support/split.js";

test("in a production build of Vite, Chromium loads each part when it is first needed", async () => {
  const root = scratchFolder({
    ...SPLIT_SCHEMAS,
    "index.html": '<script type="module" src="/main.ts"></script>',
    "main.ts": splitProgram("generated", "js", "globalThis.report"),
  });
  const config = {
    root,
    logLevel: "silent",
    plugins: [centimal({ runtime: "runtime.js", split: true, stores: ["memory"] })],
  };
  await build(config);
  const [port] = await freePorts(1);
  const server = await preview({ ...config, preview: { host: "127.0.0.1", port } });
  onTestFinished(() => server.close());
  const browser = await launchChromium(scratchFolder());
  onTestFinished(() => browser.close());

  const page = await browser.newPage();
  const [stages, fetched] = [[], []];
  page.on("request", (request) => fetched.push(...(/\/(\w+\.\w+)-[\w-]{8}\.js$/.exec(request.url())?.slice(1) ?? [])));
  page.on("pageerror", (error) => stages.push([error.message]));
  await page.exposeFunction("report", (stage) => stages.push([stage, ...new Set(fetched.splice(0).sort())]));
  await page.goto(`http://127.0.0.1:${port}/`);
  const parts = [[], ["runtime.indexes"], ["runtime.migrate"], ["runtime.dumps"], ["db.versions", "runtime.versions"]];
  await expect.poll(() => stages, PATIENCE).toEqual(SPLIT_STAGES.map((stage, at) => [stage, ...parts[at]]));
});
