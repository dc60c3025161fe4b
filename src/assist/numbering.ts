import type { Examination } from "../check/analyze.js";
import { lacksNumber, nextFreeNumber, numberedIn } from "../check/numbers.js";

export interface Numbering {
  text: string;
  given: { name: string; line: number; number: number }[];
}

/** Gives each table and each of its indexes that lacks a number the next free one, and changes nothing else. */
export function withNumbers({ source, tree }: Examination): Numbering {
  const { text } = source;
  // A number may be in use in the part that could not be parsed.
  if (tree.faults.length > 0) return { text, given: [] };
  const first = nextFreeNumber(tree);
  const names = numberedIn(tree).flatMap(({ node }) => (lacksNumber(node) ? [node.name] : []));
  const pieces = names.map(({ end }, at) => `${text.slice(names[at - 1]?.end ?? 0, end)} = ${first + at}`);
  return {
    text: pieces.join("") + text.slice(names.at(-1)?.end ?? 0),
    given: names.map((name, at) => ({ name: name.text, line: source.lineOf(name.start), number: first + at })),
  };
}
