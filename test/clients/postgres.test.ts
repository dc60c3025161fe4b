import { createHash } from "node:crypto";
import { PGlite } from "@electric-sql/pglite";
import { afterAll, expect, test } from "vitest";
import { conformance } from "../stores/suite.js";
import { scratchFolder } from "../support/folders.js";

const folder = scratchFolder();
let db = new PGlite(folder);
await db.exec("CREATE TABLE items (key bytea PRIMARY KEY, value text)");
afterAll(() => db.close());

const put = (key, value) =>
  db.query("INSERT INTO items VALUES ($1, $2) ON CONFLICT (key) DO UPDATE SET value = $2", [key, value]);

conformance({
  hugeKey: "refused",
  put: (codec, key, value) => put(codec.encode(key), value),
  get: async (codec, key) =>
    (await db.query("SELECT value FROM items WHERE key = $1", [codec.encode(key)])).rows[0]?.value,
  async scan(codec, { gte, lt }, { reverse, limit = null }) {
    const query = `SELECT * FROM items WHERE key >= $1 AND key < $2 ORDER BY key ${reverse ? "DESC" : ""} LIMIT $3`;
    return (await db.query(query, [gte, lt, limit])).rows.map(({ key, value }) => [codec.decode(key), value]);
  },
  clear: () => db.exec("TRUNCATE items"),
  async reopen() {
    await db.close();
    db = new PGlite(folder);
  },
});

test("a key holds 2,692 bytes that do not compress", async () => {
  const noise = (outputLength) => createHash("shake256", { outputLength }).digest();
  await put(noise(2692), "");
  await expect(put(noise(2693), "")).rejects.toThrow("exceeds btree");
});
