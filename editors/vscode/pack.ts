// Writes centimal.vsix into this folder. It needs no network.
import { cpSync, rmSync, writeFileSync } from "node:fs";
import { createVSIX } from "@vscode/vsce";
import { buildSync } from "esbuild";
import { noticesFor } from "../../scripts/notices.js";

const HERE = "editors/vscode";

rmSync(`${HERE}/dist`, { recursive: true, force: true });
const { metafile } = buildSync({
  entryPoints: [`${HERE}/extension.ts`, `${HERE}/server.ts`],
  outdir: `${HERE}/dist`,
  outExtension: { ".js": ".cjs" },
  bundle: true,
  platform: "node",
  // The main file of jsonc-parser loads its parts in a way that a bundler cannot follow.
  mainFields: ["module", "main"],
  external: ["vscode"],
  metafile: true,
});
writeFileSync(`${HERE}/dist/NOTICES.md`, noticesFor(metafile));
cpSync("grammar/keys.tmLanguage.json", `${HERE}/dist/keys.tmLanguage.json`);
cpSync("centimal.schema.json", `${HERE}/dist/centimal.schema.json`);

await createVSIX({
  cwd: HERE,
  packagePath: `${HERE}/centimal.vsix`,
  dependencies: false,
  allowMissingRepository: true,
  skipLicense: true,
});
