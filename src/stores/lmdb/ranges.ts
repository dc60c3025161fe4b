// A range of keys as the options of lmdb's scans.
import type { RangeOptions } from "lmdb";
import type { LmdbForward } from "./keys.js";

export interface LmdbBounds {
  start: Uint8Array;
  end: Uint8Array;
  exclusiveStart: boolean;
  inclusiveEnd: boolean;
}

/** The keys from `gte` up to, but without, `lt`. */
export interface LmdbByteRange {
  gte: Uint8Array;
  lt: Uint8Array;
}

/** Says a bound in bytes that fit wherever a key does. One that ends in `00`, or is too long, lies just after them. */
function fitted(bound: Uint8Array, maxKeySize: number): { bytes: Uint8Array; justAfter: boolean } {
  const endsInZero = bound.length > 1 && bound[bound.length - 1] === 0;
  const length = Math.min(bound.length - (endsInZero ? 1 : 0), maxKeySize);
  const bytes = new Uint8Array(length);
  for (let at = 0; at < length; at++) bytes[at] = bound[at]!;
  return { bytes, justAfter: length < bound.length };
}

export function boundsOf(range: LmdbByteRange, reverse: boolean | undefined, maxKeySize: number): LmdbBounds {
  const low = fitted(range.gte, maxKeySize);
  const high = fitted(range.lt, maxKeySize);
  return reverse
    ? { start: high.bytes, exclusiveStart: !high.justAfter, end: low.bytes, inclusiveEnd: !low.justAfter }
    : { start: low.bytes, exclusiveStart: low.justAfter, end: high.bytes, inclusiveEnd: high.justAfter };
}

/** The range behind each `start` that `lmdbRange` made, so that `lmdbOpen` can scan it in either direction. */
export const rangesByStart = /* @__PURE__ */ new WeakMap<object, LmdbByteRange>();

/** lmdb writes a flag into the options of `getCount` and `getKeys`, and reads it once. It must not outlast that call. */
function forgetAfterReading(options: Record<string, unknown>, flag: string): void {
  const given = options[flag];
  let value = given;
  Object.defineProperty(options, flag, {
    set: (written) => {
      value = written;
    },
    get: () => {
      const read = value;
      value = given;
      return read;
    },
  });
}

/** Options for `getRange`, `getKeys` and `getCount` on a database opened with `lmdbKeys`. Others are passed on. */
export function lmdbRange<Options extends Omit<RangeOptions, keyof LmdbBounds> = Record<never, never>>(
  range: LmdbByteRange,
  options?: Options,
): NoInfer<Options> & LmdbBounds & ("reverse" extends keyof Options ? unknown : LmdbForward) {
  const result = { ...options, ...boundsOf(range, options?.reverse, Infinity) };
  rangesByStart.set(result.start, range);
  for (const flag of ["onlyCount", "values"]) forgetAfterReading(result, flag);
  return result as never;
}
