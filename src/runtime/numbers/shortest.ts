import { doubleBits } from "../words.js";

/** Powers of 100 are tabled this far either way, which keeps every product below clear of overflow. */
export const POWER_REACH = 140;

/** Powers of 100, each as two doubles whose sum is good to about 95 bits. */
export const POWERS: Float64Array = /* @__PURE__ */ powersOfHundred();

/** What `findShortest` found: 0.ABC x 100^exponent, where A and B have four base-100 digits and C has one. */
export const shortest = { exponent: 0, a: 0, b: 0, c: 0 };

/** Exactly what rounding took from `product`, the double nearest to x * y (Dekker's method). */
export function productError(x: number, y: number, product: number): number {
  const xSplit = x * 134217729;
  const ySplit = y * 134217729;
  const xHigh = xSplit - (xSplit - x);
  const yHigh = ySplit - (ySplit - y);
  const xLow = x - xHigh;
  const yLow = y - yHigh;
  return xHigh * yHigh - product + xHigh * yLow + xLow * yHigh + xLow * yLow;
}

export function powersOfHundred(): Float64Array {
  const table = new Float64Array(4 * POWER_REACH + 2);
  const middle = 2 * POWER_REACH;
  const store = (slot: number, high: number, low: number): void => {
    table[slot] = high + low;
    table[slot + 1] = low - (table[slot]! - high);
  };
  table[middle] = 1;
  for (let step = 0; step < middle; step += 2) {
    const large = table[middle + step]!;
    store(middle + step + 2, large * 100, productError(large, 100, large * 100) + table[middle + step + 1]! * 100);
    const small = table[middle - step]!;
    const next = small / 100;
    const rest = small - next * 100 - productError(next, 100, next * 100) + table[middle - step + 1]!;
    store(middle - step - 2, next, rest / 100);
  }
  return table;
}

/**
 * Finds the digits that `String(value)` prints, for a positive value. It scales the value to nine base-100 digits
 * and takes the roundest integer that lies within half a unit in the last place. False means "not certain".
 */
export function findShortest(value: number): boolean {
  if (!(value > 1e-250 && value < 1e250)) return false;
  doubleBits.setFloat64(0, value);
  // 157826 / 2^20 is just under log 2 to base 100, so the estimate is right or one too low.
  let exponent = ((((doubleBits.getUint16(0) >> 4) - 1023) * 157826) >> 20) + 1;
  if (value >= POWERS[2 * (POWER_REACH + exponent)]!) exponent++;
  const slot = 2 * (POWER_REACH + 9 - exponent);
  const scale = POWERS[slot]!;

  // Adding a little over half a unit in the last place rounds up to the next double.
  const unit = value + value * 1.1102230246251568e-16 - value;
  // At a power of two the next double below is nearer than the next above. That rare case is left to the engine.
  if (unit === value * Number.EPSILON) return false;
  const reach = unit * scale * 0.5;

  const scaled = value * scale;
  let high = Math.floor(scaled * 1e-10);
  // The subtraction is exact: `high` has 27 bits and 10^10 has 24 that count.
  const rest = scaled - high * 1e10 + (productError(value, scale, scaled) + value * POWERS[slot + 1]!);

  // Any integer within `reach` of `rest` reads back as this double. `reach` is 0.55 to 112, so there is always one,
  // and at most one multiple of 1,000. Each `off` is the way to the nearest multiple of its number.
  const off1000 = Math.floor(rest * 0.001 + 0.5) * 1000 - rest;
  const off100 = Math.floor(rest * 0.01 + 0.5) * 100 - rest;
  const off10 = Math.floor(rest * 0.1 + 0.5) * 10 - rest;
  const off1 = Math.floor(rest + 0.5) - rest;
  const gap1000 = Math.abs(off1000) - reach;
  const gap100 = Math.abs(off100) - reach;
  const gap10 = Math.abs(off10) - reach;
  // `rest` is good to 10^-5. Anything nearer than ten times that to an edge or a tie is left to the engine.
  if (Math.abs(gap1000) < 1e-4 || Math.abs(gap100) < 1e-4 || Math.abs(gap10) < 1e-4) return false;
  if (Math.abs(Math.abs(off100) - 50) < 1e-4 && gap100 < 0) return false;
  if (Math.abs(Math.abs(off10) - 5) < 1e-4 && gap100 > 0) return false;
  if (Math.abs(off1) > 0.4999 && gap10 > 0) return false;
  // Takes the roundest candidate within reach. If one is, all less round ones are too, so a sum can replace branches.
  const offset = off1 + +(gap10 < 0) * (off10 - off1) + +(gap100 < 0) * (off100 - off10);
  let low = Math.floor(rest + offset + +(gap1000 < 0) * (off1000 - off100) + 0.5);

  if (low < 0 || low >= 1e10) {
    high += Math.sign(low);
    low -= Math.sign(low) * 1e10;
  }
  if (high < 1e6 || high >= 1e8) return false;
  const middle = (low / 100) | 0;
  shortest.exponent = exponent;
  shortest.a = high | 0;
  shortest.b = middle;
  shortest.c = (low - middle * 100) | 0;
  return true;
}

/** The double whose shortest form is 0.ABC x 100^exponent, or NaN when that is not certain. */
export function fromShortest(exponent: number, a: number, b: number, c: number): number {
  if (Math.abs(exponent) > 124) return Number.NaN;
  const slot = 2 * (POWER_REACH + exponent - 9);
  const scale = POWERS[slot]!;
  const high = a * 1e10;
  const low = b * 100 + c;
  const sum = high + low;
  const product = sum * scale;
  const value = product + (productError(sum, scale, product) + (low - (sum - high)) * scale + sum * POWERS[slot + 1]!);
  // Going back to the same digits proves both that the rounding was right and that they are the shortest.
  const same =
    findShortest(value) && shortest.exponent === exponent && shortest.a === a && shortest.b === b && shortest.c === c;
  return same ? value : Number.NaN;
}
