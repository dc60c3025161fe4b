// Writes the command as a bundle. Loaded as it is published, chevrotain is some 700 files, which would take longer
// than all the work of `centimal check`.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { buildSync } from "esbuild";
import { noticesFor } from "./notices.js";

const OUT = "dist/src/cli";
const { dependencies } = JSON.parse(readFileSync("package.json", "utf8")) as { dependencies: object };

// The names of the chunks change with their content.
rmSync(OUT, { recursive: true, force: true });
const { metafile } = buildSync({
  entryPoints: ["src/cli/main.ts"],
  outdir: OUT,
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  external: Object.keys(dependencies).filter((name) => name !== "chevrotain"),
  metafile: true,
});
writeFileSync(`${OUT}/NOTICES.md`, noticesFor(metafile));
