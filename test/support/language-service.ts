import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import ts from "typescript";

/** TypeScript as an editor runs it, on one file that starts with `imports` and can see `files`. */
export function editorFor(files, imports) {
  const root = resolve(".tmp/editor");
  const main = `${root}/main.ts`;
  const texts = new Map(Object.entries(files).map(([name, text]) => [`${root}/${name}`, text]));
  const read = (path) => texts.get(path) ?? ts.sys.readFile(path);
  let version = 0;
  const service = ts.createLanguageService({
    getCompilationSettings: () => ({
      strict: true,
      lib: ["lib.es2022.d.ts"],
      module: ts.ModuleKind.Preserve,
      types: [],
    }),
    getScriptFileNames: () => [main],
    getScriptVersion: (path) => String(path === main ? version : 0),
    getScriptSnapshot: (path) => ts.ScriptSnapshot.fromString(texts.get(path) ?? readFileSync(path, "utf8")),
    getCurrentDirectory: () => root,
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    fileExists: (path) => read(path) !== undefined,
    readFile: read,
  });
  const open = (code) => {
    version++;
    texts.set(main, `${imports}\n${code}`.replace("§", ""));
    return `${imports}\n${code}`.indexOf("§");
  };
  return {
    /** Each error, as the text that is underlined and the message. */
    errors(code) {
      open(code);
      return service.getSemanticDiagnostics(main).map(({ start, length, messageText }) => ({
        at: texts.get(main).slice(start, start + length),
        message: ts.flattenDiagnosticMessageText(messageText, "\n"),
      }));
    },
    hover: (code) => ts.displayPartsToString(service.getQuickInfoAtPosition(main, open(code)).documentation),
    /** What is offered at the `§`. */
    completions(code) {
      const offered = service.getCompletionsAtPosition(main, open(code), {});
      return (offered?.entries ?? []).map(({ name }) => name).sort();
    },
  };
}
