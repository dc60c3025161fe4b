// Runs in workerd. A request for /7 runs that scenario in a Durable Object. The test supplies "codecs".
import { DurableObject } from "cloudflare:workers";
import { assert } from "chai";
import * as codecs from "codecs";
import { textKeys, textRange } from "../../generated/stores/text.js";
import { scenarios } from "../stores/conformance.js";

export class Storage extends DurableObject {
  async run(at) {
    const { storage } = this.ctx;
    const store = {
      hugeKey: "refused",
      put: (codec, key, value) => storage.put(textKeys(codec).encode(key), value),
      get: (codec, key) => storage.get(textKeys(codec).encode(key)),
      scan: async (codec, range, options) =>
        Array.from(await storage.list({ ...textRange(range), ...options }), ([key, value]) => [
          textKeys(codec).decode(key),
          value,
        ]),
    };
    assert.deepEqual(await scenarios[at].run(store, codecs), scenarios[at].expected(store));
    return "as expected";
  }
}

export default {
  async fetch(request, { OBJECTS }) {
    const at = new URL(request.url).pathname.slice(1);
    return new Response(
      await OBJECTS.get(OBJECTS.idFromName(at))
        .run(Number(at))
        .catch((error) => error.message),
    );
  },
};
