// A small issue tracker. It runs on any store, and has no line of index upkeep and no serialiser.
import * as firstRelease from "../../generated/first-release.js";
import { openTables, TableError, type TableStore } from "../../generated/tracker.js";

const day = (number: number): Date => new Date(Date.UTC(2026, 0, number));

const titled = (title: string): { project: number; slug: string; title: string } => ({
  project: 1,
  slug: title.replaceAll(" ", "-"),
  title,
});

export async function runTracker(store: TableStore, print: (line: string) => void): Promise<void> {
  const old = await firstRelease.openTables(store);
  await old.Issues.putMany([
    { ...titled("Crash on start"), labels: ["bug", "urgent"], assignee: "ada", updatedAt: day(1) },
    { ...titled("Explain paging"), labels: ["docs"], assignee: "bob", updatedAt: day(2) },
    { ...titled("Slow search"), labels: ["bug"], assignee: "ada", updatedAt: day(3) },
  ]);

  // The next release finds rows that its new indexes lack.
  const db = await openTables(store);
  await db.migrate({ onProgress: ({ indexes, rows }) => print(`Indexed ${rows} issues by ${indexes.join(" and ")}`) });
  const { recent, slug, label, todo } = db.Issues.by;

  await db.Issues.insert({ ...titled("Dark theme"), labels: ["idea"], updatedAt: day(4) });
  await db.Issues.insert(titled("CRASH ON START")).catch((error: unknown) => {
    if (!(error instanceof TableError && error.code === "unique-violation")) throw error;
    print(`Refused: ${error.message}`);
  });
  await db.transaction(async (tx) => {
    await tx.Comments.insert({ project: 1, issue: 2, author: "ada", text: "This waits for the new cursors." });
    await tx.Issues.update({ project: 1, id: 2 }, { status: "blocked", updatedAt: day(6) });
  });
  await db.Issues.update({ project: 1, id: 1 }, { status: "closed", labels: ["bug"] });

  const active = { project: 1, status: { in: ["open", "blocked"] } } as const;
  const first = await recent.page(active, { orderBy: "updatedAt", limit: 2 });
  const second = await recent.page(active, { orderBy: "updatedAt", limit: 2, cursor: first.cursor });
  print(`Active, page 1: ${first.rows.map(({ title }) => title).join("; ")}`);
  print(`Active, page 2: ${second.rows.map(({ title }) => title).join("; ")}`);
  print(`For ada: ${(await todo.first({ owner: "ada" }))?.title}`);
  for await (const name of label.distinct()) print(`Labelled ${name}: ${await label.count({ label: name })}`);

  const issue = await slug.get({ project: 1, slug: "explain-paging" });
  for (const { author, text } of await db.Comments.all({ project: 1, issue: issue!.id })) print(`${author}: ${text}`);
  print(`Verified: ${JSON.stringify(await db.verify())}`);
}
