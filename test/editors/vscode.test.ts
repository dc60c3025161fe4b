import { readFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync } from "fflate";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/folders.js";
import { connectToServer } from "../support/lsp-client.js";

// Outside the checkout, so that nothing can come from its node_modules.
const extension = join(scratchFolder(unzipSync(readFileSync("editors/vscode/centimal.vsix"))), "extension");
const packed = (path) => readFileSync(join(extension, path), "utf8");

test("the .vsix has each file that its manifest names, and the version of the package", () => {
  const { main, version, contributes } = JSON.parse(packed("package.json"));
  expect(version).toBe(JSON.parse(readFileSync("package.json", "utf8")).version);
  expect(packed(main)).toContain('"dist/server.cjs"');
  expect(packed(contributes.grammars[0].path)).toBe(readFileSync("grammar/keys.tmLanguage.json", "utf8"));
  expect(packed(contributes.jsonValidation[0].url)).toBe(readFileSync("centimal.schema.json", "utf8"));
  expect(JSON.parse(packed(contributes.languages[0].configuration)).comments.lineComment).toBe("//");
});

test("its server runs on its own", async () => {
  const server = await connectToServer([join(extension, "dist/server.cjs"), "--stdio"]);
  const { diagnostics } = await server.open("index K { a: itn }");
  expect([await diagnostics, await server.stop()]).toMatchObject([[{ code: "unknown-type" }], 0]);
});
