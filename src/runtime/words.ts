/** A double is stored here to read its bits, or made from bits that are stored here. */
export const doubleBits: DataView = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));

/** Four bytes, big-endian. */
export function wordAt(source: Uint8Array, at: number): number {
  return (source[at]! << 24) | (source[at + 1]! << 16) | (source[at + 2]! << 8) | source[at + 3]!;
}
