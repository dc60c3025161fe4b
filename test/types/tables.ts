// Compiled, never run. Each @ts-expect-error is a test.
import { decodeAny, Issues } from "./tracker.js";

declare const row: Issues;
const labels: readonly string[] = [];
const { assignee: _, ...unassigned } = row;

export const { remove, add } = Issues.changes(undefined, { ...unassigned, labels, title: "no field" });
export const index: "recent" | "slug" | "assignee" | "label" | "author" | undefined = add[0]?.index;
export const found = decodeAny(Issues.key.encode(row));
export const { by } = Issues;
export const assigned: string = by.assignee.decode(Issues.key.encode(row)).assignee;
by.label.ranges({ label: { in: ["bug"] } });

// @ts-expect-error a nested field of another type
Issues.changes(row, { ...row, author: { id: "7" } });
// @ts-expect-error a missing field
Issues.changes({ project: 1, id: 1 }, undefined);
// @ts-expect-error no such index
by.title;
// @ts-expect-error a skipped column
by.recent.range({ status: "open" });
