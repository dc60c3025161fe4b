import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync, type Metafile } from "esbuild";
import { noticesFor } from "../scripts/notices.js";

function bundle(entry: string): { text: string; metafile: Metafile } {
  const { outputFiles, metafile } = buildSync({
    entryPoints: [join(import.meta.dirname, entry)],
    bundle: true,
    minify: true,
    target: "es2023",
    write: false,
    metafile: true,
  });
  return { text: outputFiles[0]!.text, metafile };
}

/** Text that cannot end the element that it stands in. */
function asJson(text: string): string {
  return JSON.stringify(text).replaceAll("<", "\\u003c");
}

/** The whole playground as one page. Its policy lets it reach no server, and run no script but its own. */
export function buildPage(): string {
  const page = bundle("page/main.ts");
  const worker = bundle("engine/worker.ts");
  if (/<!--|<\/script/i.test(page.text)) throw new Error("the page's script cannot stand inside HTML");
  const hash = createHash("sha256").update(page.text).digest("base64");
  // The worker evaluates the modules that it generates, and CodeMirror writes styles of its own.
  const policy = `default-src 'none'; script-src 'sha256-${hash}' 'unsafe-eval'; worker-src blob:; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'`;
  const parts: Record<string, string> = {
    policy: `<meta http-equiv="Content-Security-Policy" content="${policy}">`,
    style: `<style>${bundle("style.css").text}</style>`,
    scripts: [
      `<script type="application/json" id="notices">${asJson(noticesFor(page.metafile, worker.metafile))}</script>`,
      `<script type="application/json" id="worker">${asJson(worker.text)}</script>`,
      `<script>${page.text}</script>`,
    ].join("\n"),
  };
  return readFileSync(join(import.meta.dirname, "index.html"), "utf8").replace(
    /<!-- (\w+) -->/g,
    (_, name: string) => parts[name]!,
  );
}
