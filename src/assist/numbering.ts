// What `check --fix` does to the numbers of a schema. It changes nothing else.
import type { SchemaNode } from "../../grammar/syntax.js";
import type { Examination } from "../check/analyze.js";
import { isTableIndex, lacksNumber, type Numbered, nextFreeNumber, numberedIn } from "../check/numbers.js";

export interface GivenNumber {
  name: string;
  line: number;
  number: number;
  /** For an index that shared its number: which that was, who keeps it, and what a store that has had either needs. */
  shared?: { number: number; keeper: string; advice: string };
}

export interface Numbering {
  text: string;
  given: GivenNumber[];
}

/** Gives the next free number to each table and index that lacks one, and to each index of a table that shares one. */
export function withNumbers({ source, tree }: Examination): Numbering {
  // A number may be in use in the part that could not be parsed.
  if (tree.faults.length > 0) return { text: source.text, given: [] };
  const first = nextFreeNumber(tree);
  const keepers = keepersOfSharedNumbers(tree);
  const given: GivenNumber[] = [];
  let [text, copied] = ["", 0];
  for (const { node } of numberedIn(tree)) {
    const { name, table } = node;
    const keeper = keepers.get(node);
    if (!keeper && !lacksNumber(node)) continue;
    const number = first + given.length;
    text += source.text.slice(copied, table?.start ?? name.end) + (table ? number : ` = ${number}`);
    copied = (table ?? name).end;
    const shared = keeper && { number: Number(table!.value), keeper: keeper.name.text, advice: adviceOn(node, keeper) };
    given.push({ name: name.text, line: source.lineOf(name.start), number, ...(shared && { shared }) });
  }
  return { text: text + source.text.slice(copied), given };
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
