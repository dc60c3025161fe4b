// A small issue tracker. It runs on any store, and has no line of index upkeep.
import { pack, unpack } from "msgpackr";
import * as firstRelease from "../../generated/first-release.js";
import {
  type Comments,
  type Issues,
  openTables,
  TableError,
  type TableStore,
  type Tables,
} from "../../generated/tracker.js";

/** A row may hold more than the fields that its keys need. */
interface Issue extends Issues {
  title: string;
}

interface Comment extends Comments {
  text: string;
}

type Tracker = Tables<{ Issues: Issue; Comments: Comment }>;

const options = { values: { encode: pack, decode: unpack } };

const day = (number: number): Date => new Date(Date.UTC(2026, 0, number));

function newIssue(id: number, title: string, labels: string[], assignee: string | null = null): Issue {
  const slug = title.replaceAll(" ", "-");
  return { project: 1, id, slug, title, status: "open", assignee, labels, updatedAt: day(id) };
}

/** The comment and its issue's new time are stored together, or not at all. */
function comment(db: Tracker, added: Comment): Promise<void> {
  return db.transaction(async (tx) => {
    const key = { project: added.project, id: added.issue };
    const issue = await tx.Issues.update(key, (row) => ({ ...row, updatedAt: added.at }));
    if (!issue) throw new Error(`There is no issue ${added.issue}`);
    await tx.Comments.insert(added);
  });
}

async function titles(issues: Iterable<Issue> | AsyncIterable<Issue>): Promise<string> {
  const found: string[] = [];
  for await (const { title } of issues) found.push(title);
  return found.join("; ");
}

export async function runTracker(store: TableStore, print: (line: string) => void): Promise<void> {
  const old = await firstRelease.openTables<{ Issues: Issue }>(store, options);
  await old.Issues.putMany([
    newIssue(1, "Crash on start", ["bug", "urgent"], "ada"),
    newIssue(2, "Explain paging", ["docs"], "bob"),
    newIssue(3, "Slow search", ["bug"], "ada"),
  ]);

  // The next release finds rows that its new indexes lack.
  const db: Tracker = await openTables(store, options);
  await db.migrate({ onProgress: ({ indexes, rows }) => print(`Indexed ${rows} issues by ${indexes.join(" and ")}`) });
  const { recent, slug, label, todo } = db.Issues.by;

  await db.Issues.insert(newIssue(4, "Dark theme", ["idea"]));
  await db.Issues.insert(newIssue(5, "CRASH ON START", [])).catch((error: unknown) => {
    if (!(error instanceof TableError && error.code === "unique-violation")) throw error;
    print(`Refused: ${error.message}`);
  });
  await comment(db, { project: 1, issue: 2, at: day(6), author: "ada", text: "This waits for the new cursors." });
  await db.Issues.update({ project: 1, id: 2 }, (issue) => ({ ...issue, status: "blocked" }));
  await db.Issues.update({ project: 1, id: 1 }, (issue) => ({ ...issue, status: "closed", labels: ["bug"] }));

  const active = { project: 1, status: { in: ["open", "blocked"] } } as const;
  const first = await recent.page(active, { orderBy: "updatedAt", limit: 2 });
  const second = await recent.page(active, { orderBy: "updatedAt", limit: 2, cursor: first.cursor });
  print(`Active, page 1: ${await titles(first.rows)}`);
  print(`Active, page 2: ${await titles(second.rows)}`);
  print(`For ada: ${await titles(todo.scan({ assignee: "ada" }))}`);
  for await (const name of label.distinct()) print(`Labelled ${name}: ${await label.count({ label: name })}`);

  const issue = await slug.get({ project: 1, slug: "explain-paging" });
  for await (const { author, text } of db.Comments.scan({ project: 1, issue: issue!.id })) print(`${author}: ${text}`);
  print(`Verified: ${JSON.stringify(await db.verify())}`);
}
