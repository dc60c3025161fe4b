import { assert } from "chai";
import { runTracker } from "../../../examples/tracker/tracker.js";

export const TRACKER_LINES = [
  "Restored 3 issues from a backup of version 1",
  'Refused: Issues.slug: the row { project: 1, id: 5 } cannot have { project: 1, slug: "crash-on-start" }, which the row { project: 1, id: 1 } has',
  "Active, page 1: Explain paging; Dark theme",
  "Active, page 2: Slow search",
  "For ada: Slow search",
  "Labelled bug: 2",
  "Labelled docs: 1",
  "Labelled idea: 1",
  "ada: This waits for the new cursors.",
  'Verified: {"rows":5,"missing":0,"stray":0}',
];

export const example = {
  async "the tracker example runs unchanged"({ store }) {
    const lines = [];
    await runTracker(store, (line) => lines.push(line));
    assert.deepEqual(lines, TRACKER_LINES);
  },
};
