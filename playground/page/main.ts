import { javascript } from "@codemirror/lang-javascript";
import type { Reply } from "../engine/outcome.js";
import { EXAMPLES } from "../examples.js";
import { fromFragment, type State, toFragment } from "../state.js";
import { byId, element } from "./dom.js";
import { createEditor, setText } from "./editor.js";
import { Engine } from "./engine.js";
import { explanationOf, keyTable, note, summaryOf } from "./keys.js";
import { rowLanguage, schemaLanguage } from "./languages.js";
import { showRowFaults, showSchemaProblems } from "./problems.js";
import { Tabs } from "./tabs.js";

/** In milliseconds. Browsers refuse a page that changes its URL too often. */
const URL_DELAY = 300;

const FIRST = Object.values(EXAMPLES)[0]!;

let state: State = FIRST;
let urlTimer: ReturnType<typeof setTimeout> | undefined;

const examples = byId<HTMLSelectElement>("examples");
const query = byId<HTMLInputElement>("query");
const hex = byId<HTMLInputElement>("hex");
const engine = new Engine(JSON.parse(byId("worker").textContent!), show);
const rows = createEditor(byId("rows"), "Rows", rowLanguage, (text) => change({ rows: text }));
const module = createEditor(byId("module"), "Generated module", javascript({ typescript: true }));
const schema = createEditor(byId("schema"), "Schema", schemaLanguage, (text) => {
  change({ schema: text });
  // An editor takes no change while it is telling of one.
  queueMicrotask(() => showSchemaProblems(schema, byId("schema-problems")));
});
const indexes = new Tabs(byId("indexes"), (index) => {
  query.value = state.queries.get(index) ?? "";
  change({ index });
});

function change(changes: Partial<State>): void {
  state = { ...state, ...changes };
  examples.value = Object.keys(EXAMPLES).find((name) => EXAMPLES[name]!.schema === state.schema) ?? "";
  byId("results").ariaBusy = "true";
  engine.evaluate(state);
  clearTimeout(urlTimer);
  urlTimer = setTimeout(saveInUrl, URL_DELAY);
}

function saveInUrl(): void {
  history.replaceState(null, "", toFragment(state));
}

function load(loaded: State): void {
  state = loaded;
  setText(schema, loaded.schema);
  setText(rows, loaded.rows);
  query.value = loaded.queries.get(loaded.index) ?? "";
  hex.value = loaded.hex;
  change({});
}

function explain(key: string): void {
  hex.value = key;
  hex.focus();
  change({ hex: key });
}

function show({ outcome, failure }: Reply): void {
  byId("results").ariaBusy = "false";
  document.body.classList.toggle("stale", !outcome);
  byId("notice").textContent = outcome
    ? ""
    : failure
      ? `The compiler failed: ${failure}`
      : "Mend the schema to bring this up to date.";
  showRowFaults(rows, byId("row-problems"), outcome?.shown?.rowFaults ?? []);
  if (!outcome) return;

  const { shown } = outcome;
  if (shown && shown.name !== state.index) {
    state = { ...state, index: shown.name };
    query.value = state.queries.get(shown.name) ?? "";
  }
  setText(module, outcome.code);
  indexes.show(outcome.indexes, state.index);
  query.placeholder = shown ? `{ ${shown.columns[0]!.name}: … }` : "";
  query.ariaInvalid = String(Boolean(shown?.queryFault));
  byId("summary").textContent = shown ? (shown.queryFault ?? summaryOf(shown)) : "";
  byId("keys").replaceChildren(...(shown ? keyTable(shown, explain) : [note("Declare a table or an index.")]));
  byId("explanation").replaceChildren(...explanationOf(outcome.explained));
}

new Tabs(byId("sources"), (name) => {
  byId("schema").hidden = name !== "Schema";
  byId("module").hidden = name === "Schema";
}).show(["Schema", "Generated module"], "Schema");

examples.append(...Object.keys(EXAMPLES).map((name) => element("option", {}, name)));
examples.addEventListener("change", () => {
  // Back then returns to what was typed.
  saveInUrl();
  history.pushState(null, "");
  load(EXAMPLES[examples.value]!);
});
query.addEventListener("input", () => change({ queries: new Map(state.queries).set(state.index, query.value) }));
hex.addEventListener("input", () => change({ hex: hex.value }));
addEventListener("hashchange", () => load(fromFragment(location.hash) ?? FIRST));
load(fromFragment(location.hash) ?? FIRST);
