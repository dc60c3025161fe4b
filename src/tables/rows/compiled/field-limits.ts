// What narrows a field within its type. A store's record has these too, so programs of two schemas can compare theirs.
import { utf8Size } from "../types/text.js";

/** What is left out sets no limit. In a list, all but `required` and `length` speak of the elements. */
export interface FieldLimits {
  /** It is never null. */
  readonly required?: true;
  /** The most elements of a list. */
  readonly length?: number;
  /** It is a safe integer. */
  readonly integer?: true;
  /** The bounds of an integer, in decimal digits. */
  readonly min?: string;
  readonly max?: string;
  /** The most bytes of text or bytes. */
  readonly size?: number;
  /** The most digits before the point. */
  readonly digits?: number;
  /** The most digits after the point, in a decimal or in the seconds of an instant. */
  readonly places?: number;
  /** The numbers of an enum's members, in ascending order. */
  readonly among?: readonly number[];
}

export type Limit = NonNullable<FieldLimits[keyof FieldLimits]>;

export function looserLimit(name: string, a: Limit, b: Limit): Limit {
  if (typeof a === "object") return [...new Set([...a, ...(b as typeof a)])].sort((x, y) => x - y);
  if (typeof a === "boolean") return a;
  return BigInt(a) < BigInt(b as typeof a) === (name === "min") ? a : b;
}

/** The tightest limits that allow all that either does. */
export function joinLimits(a: FieldLimits, b: FieldLimits): FieldLimits {
  const joined = Object.entries(a).flatMap(([name, limit]: [string, Limit]) => {
    const other = b[name as keyof FieldLimits];
    return other === undefined ? [] : [[name, looserLimit(name, limit, other)]];
  });
  return Object.fromEntries(joined);
}

/** Whether `outer` allows all that `inner` does. */
export function isWithinLimits(inner: FieldLimits, outer: FieldLimits): boolean {
  return JSON.stringify(joinLimits(outer, inner)) === JSON.stringify(outer);
}

/** For one value as a read gives it, which is not null and no list. An enum's member is given as its number. */
export function fitsLimits(value: unknown, { integer, min, max, size, digits, places, among }: FieldLimits): boolean {
  if (among) return among.includes(value as number);
  if (integer && !Number.isSafeInteger(value)) return false;
  if (min !== undefined) return (value as bigint) >= BigInt(min) && (value as bigint) <= BigInt(max!);
  if (size !== undefined) return (typeof value === "string" ? utf8Size(value) : (value as Uint8Array).length) <= size;
  if (places === undefined) return true;
  const [whole, fraction = ""] = (value as string).replace(/^-?0?|Z$/g, "").split(".");
  return whole!.length <= (digits ?? Infinity) && withoutTrailingZeros(fraction).length <= places;
}

export function withoutTrailingZeros(digits: string): string {
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  return digits.slice(0, end);
}
