// What the protocol asks of a server, whatever the language.
import { afterAll, expect, test } from "vitest";
import { connectToServer } from "../support/lsp-client.js";
import { PATIENCE } from "../support/processes.js";

const server = await connectToServer(undefined, {
  textDocument: { hover: { contentFormat: ["plaintext", "markdown"] } },
  workspace: { didChangeWatchedFiles: { dynamicRegistration: true } },
});
const { connection } = server;
afterAll(async () => expect(await server.stop()).toBe(0));

test("it registers for changes to centimal.json and to versions", async () => {
  const request = new Promise((resolve) => connection.onRequest("client/registerCapability", resolve));
  await connection.sendNotification("initialized", {});
  const registerOptions = { watchers: [{ globPattern: "**/centimal.json" }, { globPattern: "**/*.keys" }] };
  expect(await request).toMatchObject({
    registrations: [{ method: "workspace/didChangeWatchedFiles", registerOptions }],
  });
});

test("a client gets plain text and a flat list, unless it prefers the others", async () => {
  const { ask, uri } = await server.open("table T = 1 { §a: bool, o: { b: int } key (a) }");
  expect((await ask("hover")).contents).toEqual({
    kind: "plaintext",
    value: "a: bool // boolean\n\nIn a key, it takes 1 to 2 bytes.",
  });
  const symbols = await ask("documentSymbol");
  expect(symbols.map(({ name, containerName = "" }) => `${containerName}>${name}`).join(" ")).toBe(
    ">T T>a T>o o>b T>key",
  );
  expect(symbols[1].location).toEqual({
    uri,
    range: { start: { line: 0, character: 14 }, end: { line: 0, character: 21 } },
  });
});

test.each([
  [undefined, 1],
  [["refactor", "quickfix"], 1],
  [[""], 1],
  [["source.organizeImports"], 0],
  [["quickfix.other"], 0],
])("asked only for %j, it has %i code actions", async (only, count) => {
  const { params } = await server.open("index K { a: §integer }");
  const context = { diagnostics: [], only };
  expect(await connection.sendRequest("textDocument/codeAction", { ...params, context })).toHaveLength(count);
});

test.each(["each in turn", "all at the end"])("requests that are cancelled, %s, are not worked on", async (when) => {
  const { uri, params } = await server.open("index K { a: int §}");
  const start = { line: 0, character: 0 };
  const ids = Array.from({ length: 100 }, (_, at) => `${when} ${at}`);
  const cancel = (id) => ({ method: "$/cancelRequest", params: { id } });
  const messages = ids.flatMap((id, at) => [
    { id, method: "textDocument/completion", params },
    {
      method: "textDocument/didChange",
      params: { textDocument: { uri, version: at + 2 }, contentChanges: [{ range: { start, end: start }, text: " " }] },
    },
    ...(at > 0 && when === "each in turn" ? [cancel(id)] : []),
  ]);
  if (when === "all at the end") messages.push(...ids.slice(1).map(cancel));

  let output = "";
  const answers = () => output.split(/Content-Length: \d+\r\n\r\n/).filter((text) => text.includes(`"id":"${when}`));
  server.child.stdout.on("data", (chunk) => {
    output += chunk;
  });
  // In one write, so that all of it is waiting when the server looks.
  const bodies = messages.map((message) => JSON.stringify({ jsonrpc: "2.0", ...message }));
  server.child.stdin.write(bodies.map((body) => `Content-Length: ${body.length}\r\n\r\n${body}`).join(""));
  await expect.poll(() => answers().filter((text) => text.endsWith("}")).length, PATIENCE).toBe(100);
  const outcomes = answers().map(JSON.parse);
  expect(outcomes.filter(({ error }) => error?.code === -32800)).toHaveLength(99);
  // The one that was left is answered for the text as it was when it was asked.
  expect(outcomes.find(({ id }) => id === ids[0]).result.map(({ label }) => label)).toEqual(["asc", "desc"]);
});
