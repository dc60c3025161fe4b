// The arithmetic of `npm run bench -- --against`.
import { expect, test } from "vitest";
import { comparedCells, inTurns } from "../../bench/against/turns.js";
import { commitHash } from "../../scripts/commits.js";

test("each side is first as often, and one that has failed is not run again", () => {
  const orderWith = (figureOf) => {
    let order = "";
    inTurns(["a", "b"], 4, (side) => {
      order += side;
      return { time: figureOf(side) };
    });
    return order;
  };
  expect([orderWith(() => 1), orderWith((side) => (side === "a" ? "out of memory" : 1))]).toEqual([
    "abbaabba",
    "abbbb",
  ]);
});

test("ratios are taken within pairs, so a machine that slows down does not show", () => {
  expect(comparedCells([10, 40, 40, 80], [11, 44, 44, 72])).toEqual([
    "40.0",
    "44.0",
    "**1.10**",
    "0.90–1.10",
    "3 of 4",
  ]);
  expect(comparedCells(["out of memory"], [5, 5])).toEqual(["out of memory", "5.0", "", "", ""]);
});

test.each([
  [6, "1.00–6.00"],
  [10, "2.00–9.00"],
  [20, "6.00–15.00"],
])("the spread of %i pairs has the ranks that the sign test's tables give", (length, spread) => {
  const ranks = Array.from({ length }, (_, at) => length - at);
  expect(comparedCells(Array(length).fill(1), ranks)[3]).toBe(spread);
});

test("a commit that is missing is named", () => {
  expect(() => commitHash("no-such-commit")).toThrow('no commit "no-such-commit"');
});
