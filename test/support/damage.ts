import fc from "fast-check";
import { explainBare } from "../../src/inspect/bare.js";
import { renderExplanation } from "../../src/inspect/render.js";
import { SchemaInspector } from "../../src/inspect/with-schema.js";
import { analyzed } from "./analyze.js";
import { rowsFor, sampleIndexes } from "./arbitrary.js";
import { hex } from "./load.js";
import { keyBytes } from "./reference.js";

/** xorshift32: a number below `limit`. */
export function randomSource(seed) {
  let state = seed | 1;
  return (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % limit;
  };
}

const TELLING_BYTES = [
  0, 1, 2, 5, 6, 8, 0x14, 0x15, 0x16, 0x17, 0x18, 0x1f, 0x20, 0x22, 0x24, 0x25, 0x26, 0x27, 0x28, 0x41, 0x80, 0xc0,
  0xc7, 0xc8, 0xe0, 0xed, 0xf0, 0xf1, 0xf4,
];

/** Cuts, extends or alters a key, up to three times. */
export function damage(key, random) {
  const bytes = [...key];
  for (let edits = 1 + random(3); edits > 0; edits--) {
    const at = random(bytes.length + 1);
    const byte = random(2) ? random(256) : TELLING_BYTES[random(TELLING_BYTES.length)] ^ (random(2) * 0xff);
    const old = bytes[at] ?? 0;
    const kind = random(8);
    if (kind === 0) bytes.length = at;
    else if (kind === 1) bytes.splice(at, 1);
    else if (kind === 2) bytes.splice(at, 0, byte);
    else if (kind === 3) bytes.splice(at, 1, old ^ 1, byte);
    else bytes[at] = [byte, old ^ (1 << random(8)), old + 2, old - 1][kind - 4];
  }
  return Uint8Array.from(bytes);
}

/** Holds every decoder to its rule: give a key that encodes to the same bytes, or throw `KeyError`. */
export function fuzzDecoders({ schemas, casesEach, seed }) {
  const random = randomSource(seed);
  const tally = { accepted: 0, refused: 0 };
  for (const { index, source, module, codec } of sampleIndexes(schemas, seed)) {
    const inspector = new SchemaInspector(analyzed(source).schema.indexes);
    const keys = fc
      .sample(rowsFor(index, 4), { numRuns: 25, seed })
      .flat()
      .map((row) => keyBytes(index, row));
    for (let turn = 0; turn < casesEach; turn++) {
      const sound = keys[random(keys.length)];
      const bytes = damage(sound, random);
      const fail = (problem) => {
        throw new Error(`${problem}: ${hex(bytes)} under\n${source}`);
      };
      // What follows `end` would complete a cut key, so a decoder that read on would be caught.
      const framed = Uint8Array.from([0xaa, ...bytes, ...sound.subarray(bytes.length), 0, 0xff]);
      const outcome = { key: null, offset: null };
      try {
        outcome.key = codec.decodeFrom(framed, 1, 1 + bytes.length);
      } catch (error) {
        if (!(error instanceof module.KeyError)) fail(error.stack);
        outcome.offset = error.offset - 1;
        if (!(outcome.offset >= 0 && outcome.offset <= bytes.length)) fail(`offset ${error.offset}`);
      }
      if (outcome.key && hex(codec.encode(outcome.key)) !== hex(bytes)) fail("not the bytes that encoding writes");
      if (outcome.key && hex(keyBytes(index, outcome.key)) !== hex(bytes)) fail("not the bytes of the format");
      tally[outcome.key ? "accepted" : "refused"]++;
      if (turn % 16 > 0) continue;

      const [bare, informed] = [explainBare(bytes), inspector.explain(bytes)];
      if (outcome.key && (informed.fault || informed.runs.at(-1).end !== bytes.length)) fail("inspect refused a key");
      if (!outcome.key && !informed.fault) fail("inspect accepted a damaged key");
      if (outcome.key && bare.fault) fail("inspect without a schema refused a key");
      const shown = renderExplanation(bytes, bare, false) + renderExplanation(bytes, informed, false);
      if (/[\p{Cc}\p{Cf}]/u.test(shown.replaceAll("\n", ""))) fail("inspect printed a control character");
    }
  }
  return tally;
}
