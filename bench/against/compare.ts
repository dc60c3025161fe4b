// `--against`: the same measurements on a commit and on the working tree.
import { resolve } from "node:path";
import { builtCommit, commitHash, runQuietly } from "../../scripts/commits.js";
import { table } from "../markdown.js";
import { COMPARABLE, type Trial } from "./sections.js";
import { type Side, sideFrom } from "./sides.js";
import { comparedCells, inTurns } from "./turns.js";

export interface Comparison {
  commit: string;
  /** Empty for all that can be compared. */
  sections: string[];
  /** Only the trials whose title has this text. */
  only: string;
  pairs: number;
}

function chosenTrials({ sections, only }: Comparison): [section: string, trials: Trial[]][] {
  const names = Object.keys(COMPARABLE);
  const other = sections.find((name) => !names.includes(name));
  if (other !== undefined) throw new Error(`"${other}" cannot be compared. Choose from ${names.join(", ")}.`);
  const chosen = (sections.length > 0 ? sections : names)
    .map((name): [string, Trial[]] => [name, COMPARABLE[name]!.filter(({ title }) => title.includes(only))])
    .filter(([, trials]) => trials.length > 0);
  if (chosen.length === 0) throw new Error(`No work in those sections has "${only}" in its title.`);
  return chosen;
}

export async function compare(comparison: Comparison): Promise<void> {
  const { commit, pairs } = comparison;
  if (pairs % 2 !== 0)
    throw new Error("With --against, --repeats has to be even, so that each side is first as often.");
  const chosen = chosenTrials(comparison);
  const name = commitHash(commit).slice(0, 7);

  console.error(`Building ${name} and the working tree`);
  runQuietly("npm", ["run", "build"], ".");
  const sides: [Side, Side] = [await sideFrom(builtCommit(commit), "commit"), await sideFrom(resolve("."), "tree")];
  const preparations = new Set(chosen.flatMap(([, trials]) => trials.map(({ prepare }) => prepare)));
  for (const prepare of preparations) for (const side of sides) prepare?.(side);

  console.log(
    `Medians of ${pairs} pairs of processes on Node ${process.versions.node}, in ns unless it says otherwise.`,
  );
  console.log(`A ratio is the working tree's figure over that of ${name}: above 1 is slower.`);
  console.log("From six pairs on, the spread holds the true ratio with 95% confidence. More --repeats narrow it.");
  for (const [section, trials] of chosen) {
    const head = ["Work", "Figure", name, "Working tree", "Ratio", "Spread", "Slower in"];
    console.log(`\n## ${section}\n\n${table(head, [])}`);
    for (const { title, run } of trials) {
      const [before, after] = inTurns(sides, pairs, run);
      for (const [line, figure] of Object.keys(after![0]!).entries()) {
        const cells = comparedCells(
          before!.map((figures) => figures[figure] ?? "not measured"),
          after!.map((figures) => figures[figure]!),
        );
        console.log(`| ${[line === 0 ? title : "", figure, ...cells].join(" | ")} |`);
      }
    }
  }
}
