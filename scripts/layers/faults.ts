// Holds the imports of the source against the table of layers.
import { isBuiltin } from "node:module";
import { posix } from "node:path";
import ts from "typescript";
import { LAYERS, type Layer, RESTRICTED_PACKAGES } from "./table.js";

function layerOf(file: string): Layer | undefined {
  return LAYERS.find(({ paths }) => paths.some((path) => (path.endsWith("/") ? file.startsWith(path) : file === path)));
}

function mayImportFile(layer: Layer, file: string): boolean {
  const other = layerOf(file);
  if (other === layer) return true;
  const isEarlier = other !== undefined && LAYERS.indexOf(other) < LAYERS.indexOf(layer);
  return isEarlier && (layer.only?.some((start) => file.startsWith(start)) ?? true);
}

function mayImportPackage({ packages = [] }: Layer, name: string): boolean {
  const fullName = isBuiltin(name) ? `node:${name}` : name;
  return RESTRICTED_PACKAGES.every((start) => !fullName.startsWith(start) || packages.includes(start));
}

/** One circle for each import that closes one, as the files on it. */
function circlesIn(imports: ReadonlyMap<string, readonly string[]>): string[][] {
  const circles: string[][] = [];
  const visited = new Set<string>();
  const visit = (file: string, trail: string[]): void => {
    if (trail.includes(file)) circles.push([...trail.slice(trail.indexOf(file)), file]);
    if (visited.has(file)) return;
    visited.add(file);
    for (const next of imports.get(file) ?? []) visit(next, [...trail, file]);
  };
  for (const file of imports.keys()) visit(file, []);
  return circles;
}

/** Takes the text of each source file by its path. Imports of types, dynamic imports and re-exports all count. */
export function layerFaults(sources: Readonly<Record<string, string>>): string[] {
  const faults: string[] = [];
  const imports = new Map<string, string[]>();
  for (const [file, text] of Object.entries(sources)) {
    const names = [...new Set(ts.preProcessFile(text).importedFiles.map(({ fileName }) => fileName))];
    const packages = names.filter((name) => !name.startsWith("."));
    const files = names
      .filter((name) => name.startsWith("."))
      .map((name) => posix.join(posix.dirname(file), name.replace(/\.js$/, ".ts")));
    imports.set(file, files);
    const layer = layerOf(file);
    if (layer === undefined) {
      faults.push(`${file} belongs to no layer`);
      continue;
    }
    const refused = [
      ...files.filter((other) => !mayImportFile(layer, other)),
      ...packages.filter((name) => !mayImportPackage(layer, name)),
    ];
    faults.push(...refused.map((name) => `${file} may not import ${name}`));
  }
  return [...faults, ...circlesIn(imports).map((circle) => `A circle of imports: ${circle.join(" -> ")}`)];
}
