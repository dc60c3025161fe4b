// A small issue tracker. It runs on any store, and has no line of index upkeep and no serialiser.
import { openTables, TableError, type TableStore } from "../../generated/tracker.js";

const day = (number: number): Date => new Date(Date.UTC(2026, 0, number));

const titled = (title: string): { project: number; slug: string; title: string } => ({
  project: 1,
  slug: title.replaceAll(" ", "-"),
  title,
});

/** From the first release. tracker.versions/ tells what has changed since: a field's name, three indexes and a table. */
const OLD_BACKUP = [
  { centimal: "dump", version: 1, schema: 1, steps: { Issues: [] } },
  ...[
    { ...titled("Crash on start"), id: 1, labels: ["bug", "urgent"], assignee: "ada", updatedAt: day(1) },
    { ...titled("Explain paging"), id: 2, labels: ["docs"], assignee: "bob", updatedAt: day(2) },
    { ...titled("Slow search"), id: 3, labels: ["bug"], assignee: "ada", updatedAt: day(3) },
  ].map((row) => ({ table: "Issues", row })),
  { centimal: "end", rows: 3, auto: { Issues: { id: 3 } } },
].map((line) => JSON.stringify(line));

export async function runTracker(store: TableStore, print: (line: string) => void): Promise<void> {
  const db = await openTables(store);
  // A store from any earlier release catches up here, and a backup from one as it is loaded.
  await db.migrate();
  print(`Restored ${await db.load(OLD_BACKUP)} issues from a backup of version 1`);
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
