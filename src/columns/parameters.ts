import { errors } from "../diagnostics/catalogue.js";
import { LIMITS } from "../limits.js";
import type { ColumnSpec } from "../model.js";
import { magnitudeOf } from "../values/exact.js";
import type { TypeParameters } from "./definition.js";

export function boundsWithin(largest: bigint, range: string, hint: string): TypeParameters {
  return {
    form: "range",
    count: 2,
    example: "(0..99)",
    check(args, keyword) {
      const [low, high] = args as [bigint, bigint];
      if (args.some((bound) => magnitudeOf(bound) > largest))
        return errors.outOfRange(`bound of ${keyword}`, range, hint);
      return low > high ? errors.invertedBounds(`${keyword}(${high}..${low})`) : null;
    },
  };
}

export const SIZE: TypeParameters = {
  form: "list",
  count: 1,
  example: "(32)",
  check: ([size]) =>
    size! >= 0n && size! <= LIMITS.valueSize
      ? null
      : errors.outOfRange("size", `from 0 to ${LIMITS.valueSize}`, "leave the size out to allow any"),
};

export function maxSizeOf({ type }: ColumnSpec): number {
  return Number(type.args[0] ?? Infinity);
}

export function ofAtMost(size: number): string {
  return size === Infinity ? "" : ` of at most ${size} bytes`;
}
