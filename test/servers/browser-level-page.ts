// Runs in the browser.
import { BrowserLevel } from "browser-level";
import { modules } from "modules";
import { levelStore } from "../../generated/stores/level.js";
import { issue, upTo, values } from "../tables/suite/kit.js";

/** For each value that IndexedDB holds, the bytes of its buffer that are no part of it. */
globalThis.wastedBytes = async () => {
  const level = new BrowserLevel("level");
  const { Issues } = await modules.tracker.openTables(levelStore(level), { values });
  await Issues.putMany(upTo(20).map((id) => issue(id)));
  const request = level.db.transaction("level").objectStore("level").getAll();
  await new Promise((resolve) => request.addEventListener("success", resolve));
  return request.result.map((value) => value.buffer.byteLength - value.length);
};
