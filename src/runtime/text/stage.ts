/** Long text passes through private memory, since hosts refuse to encode into or decode from shared memory. */
export interface Stage {
  bytes: Uint8Array;
  view: DataView;
}

export const usualStage: Stage = /* @__PURE__ */ newStage(4096);

export function newStage(size: number): Stage {
  const bytes = new Uint8Array(size);
  return { bytes, view: new DataView(bytes.buffer) };
}

/** A stage for `size` bytes, which may be handled four at a time. A large one is dropped after use. */
export function stageFor(size: number): Stage {
  return size + 4 <= usualStage.bytes.length ? usualStage : newStage(size + 4);
}
