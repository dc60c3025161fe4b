import {
  type CancellationToken,
  type ClientCapabilities,
  CodeActionKind,
  createConnection,
  DidChangeWatchedFilesNotification,
  LSPErrorCodes,
  ResponseError,
  type ServerCapabilities,
  type TextDocumentIdentifier,
  TextDocumentSyncKind,
  TextDocuments,
} from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { mayImport } from "../check/imports.js";
import { SETTINGS_FILE } from "../diagnostics/catalogue.js";
import type { Problem } from "../diagnostics/diagnostic.js";
import { Backlog } from "./backlog.js";
import { OpenSchema } from "./document.js";
import * as features from "./features.js";
import { type ProjectView, projectOf } from "./settings.js";
import { isVersion, problemsOfVersions } from "./versions.js";

const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
  codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix] },
  completionProvider: { triggerCharacters: [" ", "(", "."] },
  definitionProvider: true,
  documentFormattingProvider: true,
  documentSymbolProvider: true,
  hoverProvider: true,
};

/** In milliseconds. Changes that come faster are checked together, so that a large file builds up no queue. */
const CHECK_DELAY = 50;

/** Speaks the Language Server Protocol over standard streams, until the client ends the process. */
export function serve(): void {
  const backlog = new Backlog();
  const connection = createConnection(process.stdin, process.stdout, {
    messageStrategy: {
      handleMessage(message, next) {
        backlog.noteMessage();
        return next(message);
      },
    },
  });
  let client: ClientCapabilities = {};
  const documents = new TextDocuments(TextDocument);
  const log = (error: unknown): void =>
    connection.console.error(error instanceof Error ? error.message : String(error));

  const check = async (uri: string): Promise<void> => {
    const document = documents.get(uri);
    if (document === undefined) return connection.sendDiagnostics({ uri, diagnostics: [] });
    const schema = OpenSchema.of(document, documents.all());
    let project: ProjectView | undefined;
    let ofVersions: Problem[] = [];
    try {
      project = projectOf(uri);
      ofVersions = problemsOfVersions(schema);
    } catch (error) {
      // Settings or versions that cannot be read must not hide the schema's own errors.
      log(error);
    }
    const diagnostics = project?.isExcluded ? [] : features.diagnostics(schema, ofVersions);
    const reports = [{ uri, version: document.version, diagnostics }, ...(project ? [project.settings] : [])];
    await Promise.all(reports.map((report) => connection.sendDiagnostics(report)));
  };
  const due = new Set<string>();
  const checkSoon = ({ document: { uri } }: { document: TextDocument }): void => {
    if (due.has(uri)) return;
    due.add(uri);
    setTimeout(async () => {
      await backlog.emptied();
      due.delete(uri);
      check(uri).catch(log);
    }, CHECK_DELAY);
  };
  const checkWithImporters = (change: { document: TextDocument }): void => {
    checkSoon(change);
    for (const document of documents.all()) if (mayImport(document.getText())) checkSoon({ document });
  };
  documents.onDidChangeContent(checkWithImporters);
  documents.onDidSave(checkWithImporters);
  documents.onDidClose(checkWithImporters);
  connection.onDidChangeWatchedFiles(() => {
    for (const document of documents.all()) checkSoon({ document });
  });

  const answer =
    <Params extends { textDocument: TextDocumentIdentifier }, Result>(
      feature: (schema: OpenSchema, params: Params, client: ClientCapabilities) => Result,
    ) =>
    async (params: Params, token: CancellationToken): Promise<Result | null> => {
      const document = documents.get(params.textDocument.uri);
      if (document === undefined) return null;
      const schema = OpenSchema.of(document, documents.all());
      // A cancellation never reaches `handleMessage`.
      token.onCancellationRequested(() => backlog.noteMessage());
      if (!token.isCancellationRequested) await backlog.emptied();
      if (token.isCancellationRequested) throw new ResponseError(LSPErrorCodes.RequestCancelled, "cancelled");
      return feature(schema, params, client);
    };
  connection.onInitialize(({ capabilities }) => {
    client = capabilities ?? {};
    return { capabilities: CAPABILITIES, serverInfo: { name: "centimal" } };
  });
  connection.onInitialized(() => {
    if (!client.workspace?.didChangeWatchedFiles?.dynamicRegistration) return;
    const watchers = [{ globPattern: `**/${SETTINGS_FILE}` }, { globPattern: "**/*.keys" }];
    connection.client.register(DidChangeWatchedFilesNotification.type, { watchers }).catch(log);
  });
  connection.onCodeAction(answer(features.codeActions));
  connection.onCompletion(answer(features.completion));
  connection.onDefinition(answer(features.definition));
  connection.onDocumentFormatting(answer((schema) => (isVersion(schema) ? null : features.formatting(schema))));
  connection.onDocumentSymbol(answer(features.symbols));
  connection.onHover(answer(features.hover));

  documents.listen(connection);
  connection.listen();
}
