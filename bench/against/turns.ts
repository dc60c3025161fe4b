// Runs a trial on two sides in turns, and sets their figures beside each other.
import { short } from "../markdown.js";
import type { Figure } from "../runner.js";

type Figures = Record<string, Figure>;

/** Gives the runs of each side. Neighbours in time make a pair, and the sides take turns at going first in it. */
export function inTurns<Side>(sides: [Side, Side], pairs: number, run: (side: Side) => Figures): Figures[][] {
  const runs: Figures[][] = [[], []];
  for (let pair = 0; pair < pairs; pair++) {
    for (const at of pair % 2 === 0 ? [0, 1] : [1, 0]) {
      // It would only take minutes to run out of time or memory again.
      const hasFailed = runs[at]!.some((figures) => Object.values(figures).some((one) => typeof one === "string"));
      if (!hasFailed) runs[at]!.push(run(sides[at]!));
    }
  }
  return runs;
}

/** The count is even, so it takes the geometric mean of the middle two, which favours neither side of a ratio. */
function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return Math.sqrt(sorted[(sorted.length - 1) >> 1]! * sorted[sorted.length >> 1]!);
}

/**
 * The range that holds the true median with 95% confidence, by the sign test, so it narrows as values are added.
 * That takes six values. Of fewer, it gives the least and the greatest.
 */
function spreadOf(values: number[]): [number, number] {
  const sorted = values.toSorted((a, b) => a - b);
  let [dropped, chance, tail] = [0, 0.5 ** sorted.length, 0.5 ** sorted.length];
  for (; ; dropped++) {
    // The chance that exactly `dropped + 1` values lie below the median.
    chance *= (sorted.length - dropped) / (dropped + 1);
    tail += chance;
    if (tail > 0.025) return [sorted[dropped]!, sorted.at(-1 - dropped)!];
  }
}

/** The cells for one figure: both medians, the median ratio of the pairs, its spread, and in how many pairs it is above 1. */
export function comparedCells(before: Figure[], after: Figure[]): string[] {
  const failureIn = (figures: Figure[]): Figure | undefined => figures.find((one) => typeof one === "string");
  const medians = [before, after].map((figures) => short(failureIn(figures) ?? median(figures as number[])));
  if (failureIn([...before, ...after])) return [...medians, "", "", ""];
  const ratios = before.slice(0, after.length).map((one, pair) => (after[pair] as number) / (one as number));
  return [
    ...medians,
    `**${median(ratios).toFixed(2)}**`,
    spreadOf(ratios)
      .map((ratio) => ratio.toFixed(2))
      .join("–"),
    `${ratios.filter((ratio) => ratio > 1).length} of ${ratios.length}`,
  ];
}
