/**
 * A double is stored here to read its bits, or made from bits that are stored here. It has room to spare, since the V8 of
 * Node 24 wrongly finds a second store at the very end of a view out of bounds, and from then on makes a slow call for it.
 */
export const doubleBits: DataView = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(64));

/** Four bytes, big-endian. */
export function wordAt(source: Uint8Array, at: number): number {
  return (source[at]! << 24) | (source[at + 1]! << 16) | (source[at + 2]! << 8) | source[at + 3]!;
}
