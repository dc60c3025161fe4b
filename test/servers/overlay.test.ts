import { createServer } from "vite";
import { expect, onTestFinished, test } from "vitest";
import { centimal } from "../../dist/src/vite.js";
import { launchChromium } from "../../scripts/browser.js";
import { freePorts } from "../../scripts/processes.js";
import { scratchFolder, writeFiles } from "../support/folders.js";
import { PATIENCE } from "../support/processes.js";

test("a browser shows a schema error in Vite's overlay, and the mended schema's key after it", async () => {
  const root = scratchFolder({
    "a.keys": "index A = 1 { n: int }",
    "index.html": '<p></p><script type="module" src="/main.ts"></script>',
    "main.ts":
      'import { A } from "./generated/a"; document.querySelector("p").textContent = A.encode({ n: 1 }).join();',
  });
  const [port] = await freePorts(1);
  const server = await createServer({
    root,
    logLevel: "silent",
    plugins: [centimal()],
    server: { host: "127.0.0.1", port },
  });
  onTestFinished(() => server.close());
  await server.listen();
  const browser = await launchChromium(scratchFolder());
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${port}/`);
  await expect.poll(() => page.textContent("p"), PATIENCE).toBe("1,24,2");

  writeFiles(root, { "a.keys": "index A = 1 { n: integer }" });
  expect(await page.textContent("vite-error-overlay .message-body")).toContain('unknown type "integer"');

  writeFiles(root, { "a.keys": "index A = 2 { n: int }" });
  await expect.poll(() => page.textContent("p"), PATIENCE).toBe("2,24,2");
  expect(await page.locator("vite-error-overlay").count()).toBe(0);
});
