import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { installedFolder } from "../support/consumer.js";
import { blocks } from "../support/docs.js";
import { succeed } from "../support/processes.js";

test("with the set-up from the docs, Neovim finds an error, fixes it, navigates and formats", () => {
  const cwd = installedFolder({
    "init.lua": blocks("lua")[0].code,
    "db.keys": 'table T = 1 {\nid: int(1..99), "é😀": boolean\nkey (id)\nindex ok = 2 ("é😀")\n}\n',
  });
  const homes = Object.fromEntries(["CONFIG", "DATA", "CACHE", "STATE"].map((kind) => [`XDG_${kind}_HOME`, cwd]));
  const script = `luafile ${resolve("test/editors/neovim.lua").replaceAll(" ", "\\ ")}`;
  const printed = succeed("nvim", ["--headless", "-n", "-i", "NONE", "-u", "init.lua", "-c", script], {
    cwd,
    env: { ...process.env, ...homes },
    timeout: 200_000,
  });
  expect(JSON.parse(printed)).toEqual({
    // Neovim counts columns in bytes.
    diagnostic: [1, 26, 'unknown type "boolean"\nhint: did you mean bool?'],
    completions: ["id", '"é😀"', "each"],
    hover: expect.stringMatching(/"é😀": bool\n {2}id: int\(1..99\) \/\/ from the table's key.*4 to 5 bytes/s),
    definition: { line: 1, character: 16 },
    outline: "T",
  });
  expect(readFileSync(join(cwd, "db.keys"), "utf8")).toMatch(
    /^table T = 1 \{\n {2}id: +int\(1..99\)\n {2}"é😀": bool\n/,
  );
});
