/** Node's own routines for text, which work on any `Uint8Array` and need no view of the part in question. */
export interface NativeText {
  utf8Write(this: Uint8Array, text: string, at: number, room: number): number;
  utf8Slice(this: Uint8Array, start: number, end: number): string;
  indexOf(this: Uint8Array, byte: number, start: number): number;
}

/** Null in a browser, and wherever an imitation of Node's `Buffer` does not do just the same. */
export const nativeText: NativeText | null = /* @__PURE__ */ findNativeText();

export function findNativeText(): NativeText | null {
  try {
    const { utf8Write, utf8Slice, indexOf } = (globalThis as unknown as { Buffer: { prototype: NativeText } }).Buffer
      .prototype;
    const bytes = new Uint8Array(12).subarray(2);
    const works =
      utf8Write.call(bytes, "\ufeffé", 1, 9) === 5 &&
      indexOf.call(bytes, 0, 1) === 6 &&
      utf8Slice.call(bytes, 1, 6) === "\ufeffé";
    return works ? { utf8Write, utf8Slice, indexOf } : null;
  } catch {
    return null;
  }
}
