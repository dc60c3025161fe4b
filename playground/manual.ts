// The README and all that it leads to, as pages beside the playground.
import { readFileSync, statSync } from "node:fs";
import { join, posix } from "node:path";
import { Marked } from "marked";
import { gfmHeadingId } from "marked-gfm-heading-id";

const ROOT = join(import.meta.dirname, "..");

/** A browser would download a source file, and shows one that ends in `.txt`. */
function publishedAs(path: string): string {
  return path.endsWith(".md") ? path.replace(/md$/, "html") : /\.(png|svg)$/.test(path) ? path : `${path}.txt`;
}

/** By their paths within the manual. */
export function buildManual(): Map<string, string | Buffer> {
  const files = new Map<string, string | Buffer>();
  // It grows while it is gone through.
  const paths = new Set(["README.md"]);
  for (const path of paths) {
    const content = readFileSync(join(ROOT, path));
    files.set(publishedAs(path), path.endsWith(".md") ? pageOf(path, content.toString(), paths) : content);
  }
  return files;
}

/** Adds the files that the page leads to to `linked`. */
function pageOf(path: string, markdown: string, linked: Set<string>): string {
  const marked = new Marked(gfmHeadingId(), {
    walkTokens(token) {
      if ((token.type !== "link" && token.type !== "image") || /^(\w+:|#)/.test(token.href)) return;
      const [file = ""] = token.href.split("#");
      const target = posix.join(posix.dirname(path), file);
      if (!statSync(join(ROOT, target)).isFile()) throw new Error(`${path} links to ${file}, which is no file`);
      linked.add(target);
      token.href = publishedAs(file) + token.href.slice(file.length);
    },
  });
  const title = marked.parseInline(/^# (.*)/m.exec(markdown)![1]!.replaceAll("`", ""));
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<link rel="icon" href="data:,">
<style>${readFileSync(join(import.meta.dirname, "manual.css"), "utf8")}</style>
<nav><a href="${posix.relative(posix.dirname(path), "README.html")}">Centimal</a></nav>
${marked.parse(markdown)}`;
}
