// From one file to the tree of all that it imports. What is checked after this is one schema, wherever its parts lie.
import { parse } from "../../grammar/parse.js";
import type { NameNode, SchemaNode, Span } from "../../grammar/syntax.js";
import { errors, SPLIT_IT } from "../diagnostics/catalogue.js";
import type { Problem, Wording } from "../diagnostics/diagnostic.js";
import { type ImportedText, SourceText } from "../diagnostics/source-text.js";
import { LIMITS } from "../limits.js";
import { spanOf } from "./context.js";

/** Why an import gives no file. */
export class ImportFailure extends Error {
  readonly hint: string;

  constructor(reason: string, hint: string) {
    super(reason);
    this.hint = hint;
  }
}

/** Where imports are looked up: on disk, in git, or among the texts that `compile` was given. It throws `ImportFailure`. */
export interface SchemaFiles {
  /** The one name that a file has, however it is reached. */
  identify(file: string): string;
  /** That name of the file which an import of `importer` means. */
  find(specifier: string, importer: string): string;
  read(file: string): SourceText;
}

/** For a text that stands alone. */
export function noFiles(reason: string, hint: string): SchemaFiles {
  const refuse = (): never => {
    throw new ImportFailure(reason, hint);
  };
  return { identify: (file) => file, find: refuse, read: refuse };
}

export interface Gathered {
  source: SourceText;
  /** A file's items follow those of the files that it imports, so a clash is blamed on the importer. The comments are the first file's. */
  tree: SchemaNode;
  /** One for each import that gave no file. */
  failures: Problem[];
}

const TOO_MANY_FILES = errors.tooLarge("files in one schema", LIMITS.files, SPLIT_IT);
const TOO_MANY_BYTES = errors.tooLarge("bytes in one schema and its imports", LIMITS.fileSize, SPLIT_IT);

const sizeOf = ({ text }: SourceText): number => new TextEncoder().encode(text).length;

export function gather(root: SourceText, files: SchemaFiles): Gathered {
  const seen = new Set([files.identify(root.file)]);
  const imported: ImportedText[] = [];
  const trees: SchemaNode[] = [];
  const failures: Problem[] = [];
  let [end, size] = [root.text.length, sizeOf(root)];

  const follow = (path: NameNode, importer: SourceText, via: Span): Wording | undefined => {
    const file = files.find(path.text, importer.file);
    if (seen.has(file)) return undefined;
    if (seen.add(file).size > LIMITS.files) return TOO_MANY_FILES;
    const source = files.read(file);
    size += sizeOf(source);
    if (size > LIMITS.fileSize) return TOO_MANY_BYTES;
    const start = end + 1;
    end = start + source.text.length;
    imported.push({ source, start, written: path.raw, via });
    visit(source, start, via);
    return undefined;
  };
  const visit = (source: SourceText, start: number, via?: Span): void => {
    const tree = parse(source.text, start);
    for (const item of tree.items) {
      if (failures.length > LIMITS.diagnostics || failures.at(-1)?.code === "too-large") break;
      // An empty name is a fault of syntax.
      if (item.kind !== "import" || item.path.text === "") continue;
      const span = spanOf(item.path);
      try {
        const excess = follow(item.path, source, via ?? span);
        if (excess) failures.push({ ...excess, span });
      } catch (error) {
        if (!(error instanceof ImportFailure)) throw error;
        failures.push({ ...errors.cannotImport(item.path.text, error.message, error.hint), span });
      }
    }
    trees.push(tree);
  };
  visit(root, 0);

  const tree = {
    items: trees.flatMap(({ items }) => items),
    comments: trees.at(-1)!.comments,
    faults: trees.flatMap(({ faults }) => faults),
    lostNames: new Set(trees.flatMap(({ lostNames }) => [...lostNames])),
  };
  return { source: new SourceText(root.file, root.text, imported), tree, failures };
}

/** It spares a parse, and errs towards yes. */
export function mayImport(text: string): boolean {
  return /\bimport\b/i.test(text);
}

export function importsNothing(tree: SchemaNode): boolean {
  return tree.items.every(({ kind }) => kind !== "import");
}

/** Whether every declaration of every file is in the tree. */
export function isWhole({ tree, failures }: Gathered): boolean {
  return tree.faults.length === 0 && failures.length === 0;
}

/** A schema without errors as one file that imports nothing, with its declarations in the same order. */
export function asOneFile({ source, tree }: Pick<Gathered, "source" | "tree">): string {
  const holders = new Set(tree.items.map(({ start }) => source.importedAt(start)));
  const texts = Array.from(holders, (imported) => {
    const start = imported?.start ?? 0;
    let { text } = imported?.source ?? source;
    for (const item of tree.items.toReversed()) {
      if (item.kind !== "import" || source.importedAt(item.start) !== imported) continue;
      text = text.slice(0, item.start - start) + text.slice(item.end - start).replace(/^;?(\r?\n)?/, "");
    }
    return `// ${imported ? `Imported as ${imported.written}` : "The schema's own file"}\n${text.trim()}\n`;
  });
  return texts.join("\n");
}
