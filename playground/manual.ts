// The README and all that it leads to, as pages beside the playground.
import { readFileSync, statSync } from "node:fs";
import { join, posix } from "node:path";
import { Marked, type Tokens } from "marked";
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
  const menu = menuOf(textOf("README.md"));
  for (const path of paths) {
    const content = readFileSync(join(ROOT, path));
    files.set(publishedAs(path), path.endsWith(".md") ? pageOf(path, content.toString(), menu, paths) : content);
  }
  return files.set("index.html", files.get("README.html")!);
}

function textOf(path: string): string {
  return readFileSync(join(ROOT, path), "utf8");
}

/** As HTML. */
function titleOf(markdown: string): string {
  return new Marked().parseInline(/^# (.*)/m.exec(markdown)![1]!.replaceAll("`", ""), { async: false });
}

type Menu = { heading: string; pages: { path: string; title: string }[] }[];

/** The README's table of the manual is the one list of its pages. */
function menuOf(readme: string): Menu {
  const table = new Marked()
    .lexer(readme.split("## The manual")[1]!)
    .find(({ type }) => type === "table") as Tokens.Table;
  return table.rows.map(([heading, links]) => ({
    heading: heading!.text,
    pages: links!.tokens.flatMap((token) =>
      token.type === "link" ? { path: token.href, title: titleOf(textOf(token.href)) } : [],
    ),
  }));
}

function navigationOf(path: string, menu: Menu): string {
  const link = (target: string, label: string): string =>
    `<a href="${posix.relative(posix.dirname(`/manual/${path}`), posix.join("/manual", target))}"${target === publishedAs(path) ? ' aria-current="page"' : ""}>${label}</a>`;
  const groups = menu.map(
    ({ heading, pages }) =>
      `<b>${heading}</b>${pages.map((page) => link(publishedAs(page.path), page.title)).join("")}`,
  );
  return `<nav>${link("README.html", "Centimal")}${link("../index.html", "Playground")}
<details><summary>Menu</summary><div>${groups.join("\n")}</div></details></nav>`;
}

/** Adds the files that the page leads to to `linked`. */
function pageOf(path: string, markdown: string, menu: Menu, linked: Set<string>): string {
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
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${titleOf(markdown)}</title>
<link rel="icon" href="data:,">
<style>${readFileSync(join(import.meta.dirname, "manual.css"), "utf8")}</style>
${navigationOf(path, menu)}
<main>${marked.parse(markdown)}</main>`;
}
