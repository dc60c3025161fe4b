import type { ColumnSpec } from "../../model.js";

/** What a column's bounds leave possible. The inlined reader and writer emit a branch for nothing else. */
export interface IntegerShape {
  low: number;
  high: number;
  hasZero: boolean;
  signs: "positive" | "negative" | "both";
  /** The fewest and most base-100 digits before the point, zero aside. */
  minExponent: number;
  maxExponent: number;
  /** 0xff in a descending column. */
  flip: number;
  /** What every byte is XORed with, where there is one sign only: `flip`, flipped again for negative numbers. */
  mask: number;
}

function exponentOf(magnitude: number): number {
  return magnitude === 0 ? 0 : Math.ceil(String(magnitude).length / 2);
}

export function integerShape(low: number, high: number, { descending }: Pick<ColumnSpec, "descending">): IntegerShape {
  const signs = low >= 0 ? "positive" : high <= 0 ? "negative" : "both";
  const flip = descending ? 0xff : 0;
  return {
    low,
    high,
    hasZero: low <= 0 && high >= 0,
    signs,
    minExponent: exponentOf(Math.max(1, low, -high)),
    maxExponent: exponentOf(Math.max(high, -low)),
    flip,
    mask: signs === "negative" ? flip ^ 0xff : flip,
  };
}
