// The language server, on a schema in several files.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, expect, test } from "vitest";
import { scratchFolder, writeFiles } from "../support/folders.js";
import { connectToServer } from "../support/lsp-client.js";

const server = await connectToServer();
afterAll(() => server.stop());

const COMMON = "// Kinds\nenum Status { open = 1 }\n";
const range = (line, from, to) => ({ start: { line, character: from }, end: { line, character: to } });

function project() {
  const folder = scratchFolder({ "common.keys": COMMON });
  const [db, common] = ["db.keys", "common.keys"].map((name) => pathToFileURL(join(folder, name)).href);
  return { folder, db, common };
}

test.each([
  ['import "./common.keys"\nindex K { a: Sta§tus }', range(1, 5, 11)],
  ['import "./common.keys"\ntable T = 1 { a: Status = op§en key (a) }', range(1, 14, 18)],
  ['import "./com§mon.keys"', range(0, 0, 0)],
])("a definition in another file: %j", async (marked, place) => {
  const { db, common } = project();
  const { ask, diagnostics } = await server.open(marked, db);
  expect(await ask("definition")).toEqual({ uri: common, range: place });
  expect(await diagnostics).toEqual([]);
});

test("imported names are offered, and are no part of the outline", async () => {
  const { ask } = await server.open('import "./common.keys"\nindex K { a: § }', project().db);
  expect((await ask("completion")).map(({ label }) => label)).toContain("Status");
  expect((await ask("documentSymbol")).map(({ name }) => name)).toEqual(["K"]);
});

test("an importer follows the other file: as it stands in the editor, and on disk", async () => {
  const { folder, db, common } = project();
  await (await server.open('\nimport "./common.keys"\nindex K { a: Status }', db)).diagnostics;

  let next = server.nextDiagnostics(db);
  await server.open(`${COMMON}index L { a: integer }`, common);
  expect(await next).toMatchObject([
    {
      code: "unknown-type",
      range: range(1, 7, 22),
      message: expect.stringMatching(/common.keys, line 3: unknown type/),
    },
  ]);

  next = server.nextDiagnostics(db);
  await server.connection.sendNotification("textDocument/didClose", { textDocument: { uri: common } });
  expect(await next).toEqual([]);

  next = server.nextDiagnostics(db);
  writeFiles(folder, { "common.keys": "" });
  await server.connection.sendNotification("workspace/didChangeWatchedFiles", { changes: [{ uri: common, type: 2 }] });
  expect(await next).toMatchObject([{ code: "unknown-type", range: range(2, 13, 19) }]);
});
