import { buildSync } from "esbuild";
import { Miniflare } from "miniflare";

/** A worker on loopback, with a KV namespace `KV` and the Durable Objects `OBJECTS` of its class `Storage`. */
export function startWorker(entry, options = {}) {
  const { outputFiles } = buildSync({
    entryPoints: [entry],
    bundle: true,
    format: "esm",
    write: false,
    external: ["cloudflare:*"],
    ...options,
  });
  return new Miniflare({
    host: "127.0.0.1",
    cf: false,
    modules: true,
    script: outputFiles[0].text,
    compatibilityDate: "2026-01-01",
    kvNamespaces: ["KV"],
    durableObjects: { OBJECTS: { className: "Storage", useSQLite: true } },
  });
}
