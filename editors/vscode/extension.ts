import type { ExtensionContext } from "vscode";
import { LanguageClient, TransportKind } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

export function activate(context: ExtensionContext): Promise<void> {
  client = new LanguageClient(
    "centimal",
    "Centimal",
    { module: context.asAbsolutePath("dist/server.cjs"), transport: TransportKind.stdio },
    { documentSelector: [{ language: "keys" }] },
  );
  return client.start();
}

export function deactivate(): Promise<void> | undefined {
  return client?.stop();
}
