// Writes the command as a bundle. Loaded as it is published, chevrotain is some 700 files, which would take longer
// than all the work of `centimal check`.
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { buildSync } from "esbuild";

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

const bundled = new Set(
  Object.keys(metafile.inputs).map((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0]),
);
const notices = [...bundled].sort().flatMap((folder) => {
  if (folder === undefined) return [];
  const licence = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  if (licence === undefined) throw new Error(`${folder} has no licence file`);
  return `# ${folder.replace(/^.*node_modules\//, "")}\n\n${readFileSync(`${folder}/${licence}`, "utf8")}`;
});
writeFileSync(`${OUT}/NOTICES.md`, notices.join("\n"));
