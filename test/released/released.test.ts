// What each format version wrote, and a program against its API. Only the commit named in a folder writes its files.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { hex, load, unhex, warm } from "../support/load.js";
import { fromJson } from "./json.js";

const text = (name) => readFileSync(`test/released/v1/${name}`, "utf8");
const records = (name) => text(name).trim().split("\n").map(fromJson);

function outcome(call) {
  try {
    return call();
  } catch (error) {
    return { error: error.code, column: error.column };
  }
}

describe("version 1, commit f0429a1", () => {
  const module = load(text("everything.keys"));

  test("its keys are read, and written again as the same bytes", () => {
    const target = warm(new Uint8Array(9000));
    const keys = records("keys.jsonl");
    expect(keys).toHaveLength(263);
    for (const { index, row, bytes, decoded } of keys) {
      const codec = module[index];
      expect(hex(codec.encode(row))).toBe(bytes);
      expect(hex(target.subarray(1, codec.encodeInto(row, target, 1)))).toBe(bytes);
      expect(codec.decode(unhex(bytes))).toStrictEqual(decoded);
    }
  });

  test("its queries give the same bounds", () => {
    const queries = records("queries.jsonl");
    expect(queries).toHaveLength(263);
    for (const query of queries) {
      const { index, where, page } = query;
      const range = outcome(() => Object.values(module[index].range(where, page)).map(hex));
      // The ends of an empty range are equal, wherever they lie.
      if (query.range[0] === query.range[1] && range[0] === range[1] && !range.error) query.range = range;
      expect({ ...query, range, prefix: outcome(() => hex(module[index].prefix(where))) }).toEqual(query);
    }
  });
});
