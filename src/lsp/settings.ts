import { resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { PublishDiagnosticsParams } from "vscode-languageserver/node";
import { Project } from "../files/project.js";
import { diagnosticOf } from "./features.js";

export interface ProjectView {
  /** Whether `exclude` says that the file is no schema of the project. */
  isExcluded: boolean;
  /** The errors in `centimal.json`. */
  settings: PublishDiagnosticsParams;
}

/** Reads the `centimal.json` above a document, if it is a file and there is one. */
export function projectOf(uri: string): ProjectView | undefined {
  if (!uri.startsWith("file:")) return undefined;
  const path = fileURLToPath(uri);
  const root = Project.rootAbove(path);
  if (root === undefined) return undefined;
  const project = new Project(root, false);
  const { source, diagnostics } = project.file;
  const converted = diagnostics.map((found) => {
    const start = { line: found.line - 1, character: found.column - 1 };
    return diagnosticOf({ start, end: { line: found.endLine - 1, character: found.endColumn - 1 } }, found);
  });
  return {
    isExcluded: project.excludes(path),
    settings: { uri: pathToFileURL(resolve(source.file)).href, diagnostics: converted },
  };
}
