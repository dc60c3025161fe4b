// The timed loops. Each contender loads a copy of this module, so that none shares a call site with another.
import type { Round } from "./timing.js";

/** Each result is compared with the one before and the last is kept, so that no allocation can be optimised away. */
export let kept: unknown;

export function writeLoop<Input>(
  write: (input: Input, target: Buffer, offset: number) => number,
  inputs: Input[],
): Round {
  const target = Buffer.alloc(4096);
  return () => {
    let digest = 0;
    for (let at = 0; at < inputs.length; at++) digest = (digest + write(inputs[at]!, target, at & 1023)) | 0;
    return digest + target[1]!;
  };
}

export function callLoop<Input>(call: (input: Input) => unknown, inputs: Input[]): Round {
  return () => {
    let last = kept;
    let digest = 0;
    for (let at = 0; at < inputs.length; at++) {
      const result = call(inputs[at]!);
      if (result !== last) digest++;
      last = result;
    }
    kept = last;
    return digest;
  };
}

/** The keys lie in one buffer, as in a store's page, each followed by a zero byte, which ordered-binary likes. */
export function readLoop(read: (source: Buffer, start: number, end: number) => unknown, keys: Uint8Array[]): Round {
  const source = Buffer.alloc(keys.reduce((sum, key) => sum + key.length + 1, 16));
  const starts = new Int32Array(keys.length + 1);
  for (const [at, key] of keys.entries()) {
    source.set(key, starts[at]);
    starts[at + 1] = starts[at]! + key.length + 1;
  }
  return () => {
    let last = kept;
    let digest = 0;
    for (let at = 0; at < keys.length; at++) {
      const result = read(source, starts[at]!, starts[at + 1]! - 1);
      if (result !== last) digest++;
      last = result;
    }
    kept = last;
    return digest;
  };
}

export function compareLoop<Input>(compare: (a: Input, b: Input) => number, inputs: Input[]): Round {
  return () => {
    let digest = 0;
    for (let at = 1; at < inputs.length; at++) if (compare(inputs[at - 1]!, inputs[at]!) < 0) digest++;
    return digest;
  };
}
