import { spawn } from "node:child_process";
import { once } from "node:events";
import { createMessageConnection } from "vscode-jsonrpc/node";
import { CLI } from "./processes.js";

const AS_VS_CODE = {
  textDocument: {
    hover: { contentFormat: ["markdown", "plaintext"] },
    documentSymbol: { hierarchicalDocumentSymbolSupport: true },
  },
};

/** Starts a language server, and talks to it as an editor does. */
export async function connectToServer(
  args = [CLI, "lsp", "--stdio", `--clientProcessId=${process.pid}`],
  capabilities = AS_VS_CODE,
) {
  const child = spawn(process.execPath, args, { stdio: ["pipe", "pipe", "inherit"] });
  const exited = once(child, "exit");
  const connection = createMessageConnection(child.stdout, child.stdin);
  const waiting = new Map();
  connection.onNotification("textDocument/publishDiagnostics", ({ uri, diagnostics }) =>
    waiting.get(uri)?.(diagnostics),
  );
  connection.listen();
  await connection.sendRequest("initialize", { processId: null, rootUri: null, capabilities });
  let opened = 0;
  const nextDiagnostics = (uri) => new Promise((resolve) => waiting.set(uri, resolve));

  /** `§` marks the cursor. */
  async function open(marked, uri = `untitled:${opened++}`) {
    const text = marked.replace("§", "");
    const lines = marked.split("§")[0].split(/\r\n?|\n/);
    const position = { line: lines.length - 1, character: lines.at(-1).length };
    const textDocument = { uri, languageId: "keys", version: 1, text };
    const diagnostics = nextDiagnostics(uri);
    await connection.sendNotification("textDocument/didOpen", { textDocument });
    const range = { start: position, end: position };
    const params = { textDocument: { uri }, position, range };
    const ask = (method) => connection.sendRequest(`textDocument/${method}`, params);
    return { uri, text, diagnostics, params, ask };
  }
  async function stop() {
    await connection.sendRequest("shutdown");
    await connection.sendNotification("exit");
    connection.dispose();
    return (await exited)[0];
  }
  return { child, connection, open, nextDiagnostics, stop };
}
