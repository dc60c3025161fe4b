// What `check --fix` does to the numbers of a schema. It changes nothing else.
import type { SchemaNode } from "../../grammar/syntax.js";
import { justAfter } from "../check/context.js";
import type { Gathered } from "../check/imports.js";
import { isTableIndex, lacksNumber, type Numbered, numberedIn } from "../check/numbers.js";
import type { SourceText } from "../diagnostics/source-text.js";

export interface GivenNumber {
  name: string;
  line: number;
  number: number;
  /** For an index that shared its number: which that was, who keeps it, and what a store that has had either needs. */
  shared?: { number: number; keeper: string; advice: string };
}

/** A file's new text. */
export interface Numbering {
  file: string;
  text: string;
  given: GivenNumber[];
}

/** Gives the numbers from `first` on: to each table and index that lacks one, and to each index of a table that shares one. */
export function withNumbers(
  { source, tree }: Gathered,
  first: number,
  mayEdit: (file: string) => boolean,
): Numbering[] {
  const keepers = keepersOfSharedNumbers(tree);
  const edits = new Map<SourceText, Numbering>();
  let number = first;
  for (const { node } of numberedIn(tree)) {
    const { name, table } = node;
    const keeper = keepers.get(node);
    const { source: holder, span } = source.locate(table ?? justAfter(name));
    if ((!keeper && !lacksNumber(node)) || !mayEdit(holder.file)) continue;
    const edit = edits.get(holder) ?? { file: holder.file, text: holder.text, given: [] };
    edits.set(holder, edit);
    // A file is edited from its start on, so what follows the last edit is as it was.
    const before = edit.text.slice(0, edit.text.length - (holder.text.length - span.start));
    edit.text = before + (table ? number : ` = ${number}`) + holder.text.slice(span.end);
    const shared = keeper && { number: Number(table!.value), keeper: keeper.name.text, advice: adviceOn(node, keeper) };
    edit.given.push({ name: name.text, line: source.lineOf(name.start), number: number++, ...(shared && { shared }) });
  }
  return [...edits.values()];
}

/**
 * For each index of a table that has to give up its number: who keeps it. Only such an index can be built again from its
 * rows. Under another number, a table or an index outside one would lose its keys.
 */
function keepersOfSharedNumbers(tree: SchemaNode): Map<Numbered, Numbered> {
  const nodes = numberedIn(tree).map(({ node }) => node);
  const owners = new Map<bigint, Numbered>();
  const keepers = new Map<Numbered, Numbered>();
  for (const node of [...nodes.filter((one) => !isTableIndex(one)), ...nodes.filter(isTableIndex)]) {
    const number = node.table?.value ?? null;
    if (number === null) continue;
    if (!owners.has(number)) owners.set(number, node);
    else if (isTableIndex(node)) keepers.set(node, owners.get(number)!);
  }
  return keepers;
}

function adviceOn({ name, table }: Numbered, keeper: Numbered): string {
  if (isTableIndex(keeper)) return "a store that has had either of them needs centimal migrate, without --add-only";
  return (
    `a store that has had ${keeper.name.text} needs centimal migrate. One that has had ${name.text} first needs it with a ` +
    `schema that lacks ${keeper.name.text} and reserves ${table!.value}`
  );
}
