import { randomSource } from "./damage.js";
import { codecOf, hex } from "./load.js";
import { numberBytes } from "./reference.js";

const codec = codecOf("a: float");
const bits = new DataView(new ArrayBuffer(8));

/** Throws unless the double is stored as the digits of `String(x)`, and comes back. */
export function checkDouble(a) {
  const expected = numberBytes(String(a));
  const bytes = codec.encode({ a });
  if (bytes.length !== expected.length || expected.some((byte, at) => byte !== bytes[at])) {
    throw new Error(`${a} was written as ${hex(bytes)}, not ${hex(expected)}`);
  }
  const back = codec.decode(bytes).a;
  if (back !== a && !Number.isNaN(a)) throw new Error(`${a} came back as ${back}`);
}

export function neighbour(value, steps) {
  bits.setFloat64(0, value);
  bits.setBigUint64(0, bits.getBigUint64(0) + BigInt(steps));
  return bits.getFloat64(0);
}

/** In turn: any bit pattern, a full-precision value of ordinary size, a short decimal, and one with a short mantissa. */
export function* randomDoubles(count, seed) {
  const random = randomSource(seed);
  const other = randomSource(Math.imul(seed, 0x9e3779b1));
  for (let turn = 0; turn < count; turn++) {
    bits.setUint32(0, random(2 ** 32));
    bits.setUint32(4, other(2 ** 32) ^ turn);
    if (turn % 4 > 0) bits.setUint16(0, (bits.getUint16(0) & 0x800f) | ((1023 - 40 + other(110)) << 4));
    if (turn % 4 === 3) bits.setUint32(4, bits.getUint32(4) << other(32));
    yield turn % 4 === 2 ? Number(bits.getFloat64(0).toPrecision(1 + other(16))) : bits.getFloat64(0);
  }
}
