import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { node24 } from "../../scripts/processes.js";
import { typeErrors } from "../support/consumer.js";
import { blocks, exampleFor, examplesProject, runExample } from "../support/docs.js";
import { writeFiles } from "../support/folders.js";
import { STRICTEST } from "../types/suite.js";
import { runDeno } from "./deno.js";
import { startDynalite } from "./dynamodb.js";
import { startWorker } from "./workers.js";

describe.each(["ts", "js"])("on %s output", async (language) => {
  const project = await examplesProject({ clients: true, language });

  test("the examples and the adapters fit the clients' types", () => {
    const compilerOptions = {
      ...STRICTEST,
      noPropertyAccessFromIndexSignature: false,
      types: ["node"],
      skipLibCheck: true,
      composite: true,
      outDir: "out",
    };
    writeFiles(project, {
      "types.ts": readFileSync("test/clients/types.ts"),
      "tsconfig.json": JSON.stringify({ compilerOptions }),
    });
    expect(typeErrors(project)).toBe("");
  });

  test.each(blocks("ts").filter(({ needs }) => /denokv|postgres|sqlite/.test(needs)))(
    "$name prints what it says",
    async (example) => {
      expect(await runExample(project, example, {}, node24())).toBe(example.prints);
    },
  );

  test("the dynamodb example prints what it says", async () => {
    const { settings, stop } = await startDynalite();
    const env = {
      AWS_ENDPOINT_URL: settings.endpoint,
      AWS_REGION: settings.region,
      AWS_ACCESS_KEY_ID: settings.credentials.accessKeyId,
      AWS_SECRET_ACCESS_KEY: settings.credentials.secretAccessKey,
    };
    expect(await runExample(project, exampleFor("dynamodb"), env).finally(stop)).toBe(exampleFor("dynamodb").prints);
  });

  test("the worker example answers what it says", async () => {
    const { name, prints } = exampleFor("worker");
    const worker = startWorker(join(project, name));
    const answer = worker.dispatchFetch("http://127.0.0.1/").then((response) => response.text());
    expect(`${await answer.finally(() => worker.dispose())}\n`).toBe(prints);
  });
});

test("the adapter fits the types of Deno's own KV", async () => {
  const cwd = await examplesProject({ clients: true });
  writeFiles(cwd, {
    "deno.json": '{ "unstable": ["kv"], "compilerOptions": { "lib": ["deno.window", "deno.unstable"], "types": [] } }',
    "main.ts": `import { Point } from "./generated/shop.ts";
      import { denokvKeys, denokvRange, denokvStore } from "./generated/stores/denokv.ts";
      const kv = await Deno.openKv(":memory:");
      await kv.set(denokvKeys(Point).encode({ x: 1, y: 2 }), Uint8Array.of());
      for await (const { key } of kv.list(denokvRange(Point.range()))) console.log(denokvKeys(Point).decode(key).y);
      console.log((await denokvStore(kv).scan({ ...Point.range(), limit: 5, reverse: false })).length);`,
  });
  expect(runDeno(cwd, "run", "--check", "main.ts")).toBe("2\n1\n");
});
