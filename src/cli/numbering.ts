// `check --fix` on the files of many schemas, which may import the same ones.
import { type GivenNumber, withNumbers } from "../assist/numbering.js";
import { type Gathered, gather, isWhole } from "../check/imports.js";
import { nextFreeNumber } from "../check/numbers.js";
import { encodeLike } from "../files/encoding.js";
import { filesOnDisk, packageOf } from "../files/imports.js";
import { once } from "../files/once.js";
import { realPath } from "../files/paths.js";
import { decodeText, readSchemaBytes } from "../files/text.js";
import { Workspace } from "../files/workspace.js";
import { writeAll } from "../files/write.js";

export function numberAll(workspace: Workspace): ({ path: string } & GivenNumber)[] {
  const edited = new Map<string, { path: string; content: Buffer }>();
  const bytesOf = (path: string): Buffer => edited.get(realPath(path))?.content ?? readSchemaBytes(path);
  const gathered = (path: string): Gathered => gather(decodeText(path, bytesOf(path)).source, filesOnDisk(bytesOf));
  const withFiles = (paths: string[]): { path: string; files: Set<string> }[] =>
    paths
      .filter((path) => !decodeText(path, bytesOf(path)).fault)
      .map((path) => ({ path, files: new Set(gathered(path).source.files.map(({ file }) => realPath(file))) }));
  // A file that is named alone may be imported from anywhere in its project.
  const roots = workspace.groups.flatMap(({ project }) => project?.root ?? []);
  const known = once(() =>
    withFiles([...workspace.schemas, ...(roots.length > 0 ? new Workspace({ paths: roots, root: "." }).schemas : [])]),
  );

  const numbered = withFiles(workspace.schemas).flatMap(({ path, files }) => {
    const schema = gathered(path);
    const mayEdit = (file: string): boolean => file === path || packageOf(file) === undefined;
    if (withNumbers(schema, 0, mayEdit).length === 0) return [];
    // A number has to be free in every schema that the edited file is a part of.
    const related = known().filter((other) => [...files].some((file) => other.files.has(file)));
    const trees = related.map((other) => gathered(other.path));
    // It may be in use in a part that could not be read.
    if (!trees.every(isWhole)) return [];
    const first = Math.max(...trees.map(({ tree }) => nextFreeNumber(tree)));
    return withNumbers(schema, first, mayEdit).flatMap(({ file, text, given }) => {
      edited.set(realPath(file), { path: file, content: encodeLike(bytesOf(file), text) });
      return given.map((one) => ({ path: file, ...one }));
    });
  });
  writeAll([...edited.values()]);
  return numbered;
}
