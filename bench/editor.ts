// How long the language server takes to answer, on a file of a thousand indexes that changes before each request.
import { spawn } from "node:child_process";
import { createMessageConnection } from "vscode-jsonrpc/node";
import { median, type Result } from "./timing.js";

const SCHEMA = Array.from(
  { length: 1000 },
  (_, at) => `index K${at} = ${at} {\n  a: int\n  b: text? desc\n  c: timestamp\n  d: uuid\n}\n`,
).join("\n");

/** Milliseconds from an edit to the answer. */
export async function editor(): Promise<Result> {
  const server = spawn(process.execPath, ["dist/src/cli/main.js", "lsp"]);
  const connection = createMessageConnection(server.stdout, server.stdin);
  const nextDiagnostics = (): Promise<unknown> =>
    new Promise((resolve) => connection.onNotification("textDocument/publishDiagnostics", resolve));
  connection.listen();
  try {
    await connection.sendRequest("initialize", { processId: null, rootUri: null, capabilities: {} });
    const textDocument = { uri: "untitled:large", languageId: "keys", version: 0, text: SCHEMA };
    const opened = nextDiagnostics();
    await connection.sendNotification("textDocument/didOpen", { textDocument });
    await opened;

    const place = { textDocument: { uri: textDocument.uri }, position: { line: 3501, character: 5 } };
    const times: Record<string, number[]> = {
      diagnostics: [],
      completion: [],
      hover: [],
      documentSymbol: [],
      formatting: [],
    };
    for (let version = 1; version <= 21 * 5; version++) {
      const [method, samples] = Object.entries(times)[version % 5]!;
      const end = { line: 3501, character: 8 };
      const change = {
        textDocument: { ...place.textDocument, version },
        contentChanges: [{ range: { start: end, end }, text: " " }],
      };
      const published = nextDiagnostics();
      const start = performance.now();
      await connection.sendNotification("textDocument/didChange", change);
      if (!(await (method === "diagnostics" ? published : connection.sendRequest(`textDocument/${method}`, place)))) {
        throw new Error(`${method} gave no answer`);
      }
      samples.push(performance.now() - start);
      await published;
    }
    return Object.fromEntries(
      Object.entries(times).map(([method, all]) => [method, { median: median(all), slowest: Math.max(...all) }]),
    );
  } finally {
    connection.dispose();
    server.kill();
  }
}
