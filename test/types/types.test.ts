import { expect, test } from "vitest";
import { hex, load, thrown } from "../support/load.js";
import { awkwardNames, namedIndexes, typeTests } from "./suite.js";

typeTests("node_modules/typescript/bin/tsc", { thorough: false });

test("an index may have the name of any global or helper", () => {
  const names = awkwardNames();
  expect(names).toEqual(expect.arrayContaining(["Error", "Date", "Uint8Array", "writeText", "state", "exports"]));
  const module = load(namedIndexes(names));
  for (const name of names)
    expect(module.decodeAny(module[name].encode({ a: true }))).toEqual({ index: name, key: { a: true } });
  const key = { a: "1", b: null, c: true, d: new Date(1), e: "a", f: "m0" };
  expect(module.Exact.decode(module.Exact.encode(key))).toEqual(key);
  expect(hex(module.Texts.range({ a: "a" }).gte)).toBe("f13d246100");
  expect(thrown(() => module.Texts.encode({}))).toBeInstanceOf(module.KeyError);
});
