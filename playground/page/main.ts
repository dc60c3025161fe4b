import { javascript } from "@codemirror/lang-javascript";
import type { Outcome, Reply } from "../engine/outcome.js";
import { EXAMPLES } from "../examples.js";
import { hasSameTexts, type State } from "../state.js";
import { copyOnClick } from "./copy.js";
import { byId, element } from "./dom.js";
import { Editor } from "./editor.js";
import { Engine } from "./engine.js";
import { explanationOf } from "./keys.js";
import { rowLanguage, schemaLanguage } from "./languages.js";
import { firstSchemaProblem, ProblemList } from "./problems.js";
import { RenameFollower } from "./renames.js";
import { Results } from "./results.js";
import { Saver } from "./saving.js";
import { Tabs } from "./tabs.js";

const FIRST = Object.values(EXAMPLES)[0]!;

let state: State = FIRST;
/** Whether the results are those of the schema that was loaded last, or of an edit of it. */
let hasOutcome = false;
let follower = new RenameFollower();

const saver = new Saver();
const examples = byId<HTMLSelectElement>("examples");
const query = byId<HTMLInputElement>("query");
const hex = byId<HTMLInputElement>("hex");
const engine = new Engine(JSON.parse(byId("worker").textContent!), followRenames);
const results = new Results({ explain, addRow });
const rows = new Editor(byId("rows"), "Rows", rowLanguage, (text) => change({ rows: text }));
const module = new Editor(byId("module"), "Generated module", javascript({ typescript: true }));
const schema = new Editor(byId("schema"), "Schema", schemaLanguage, (text) => {
  change({ schema: text });
  // An editor takes no change while it is telling of one.
  queueMicrotask(() => schemaProblems.showThoseOfSchema());
});
const schemaProblems = new ProblemList(schema, byId("schema-problems"));
const rowProblems = new ProblemList(rows, byId("row-problems"));
const indexes = new Tabs(byId("indexes"), (index) => {
  follower.settle();
  query.value = state.queries.get(index) ?? "";
  change({ index });
});

function change(changes: Partial<State>): void {
  state = { ...state, ...changes };
  examples.value = Object.keys(EXAMPLES).find((name) => hasSameTexts(EXAMPLES[name]!, state)) ?? "";
  byId("results").ariaBusy = "true";
  engine.evaluate(state);
  saver.saveSoon(state);
}

function load(loaded: State | null): void {
  state = loaded ?? FIRST;
  hasOutcome = false;
  follower = new RenameFollower();
  schema.open(state.schema);
  rows.open(state.rows);
  schemaProblems.showThoseOfSchema();
  query.value = state.queries.get(state.index) ?? "";
  hex.value = state.hex;
  change({});
}

function explain(key: string, index: string): void {
  hex.value = key;
  hex.focus();
  change({ hex: key, hexOf: index });
}

function addRow(heading: string): void {
  const kept = rows.text.trimEnd();
  rows.replace(kept.length, rows.text.length, `${kept && "\n\n"}${heading}:\n`);
}

/** The worker has to be asked again where an index has been renamed, since it had the query under the old name. */
function followRenames(reply: Reply): void {
  const renamed = reply.outcome ? follower.follow(state, reply.outcome.indexes) : state;
  if (renamed === state) show(reply);
  else {
    query.value = renamed.queries.get(renamed.index) ?? "";
    change(renamed);
  }
}

function show({ outcome, explained, failure }: Reply): void {
  const problem = failure ? `The compiler failed: ${failure}` : firstSchemaProblem(schema);
  byId("results").ariaBusy = "false";
  byId("notice").textContent = outcome ? "" : problem;
  document.body.classList.toggle("stale", !outcome);
  byId("explanation").replaceChildren(...explanationOf(explained ?? null));
  if (state.hexOf) hex.value = explained ? state.hex : "";
  rowProblems.showRowFaults(outcome?.rowFaults ?? []);
  if (outcome) showOutcome(outcome);
  else if (!hasOutcome) showOutcome({ code: "", indexes: [], rowFaults: [], shown: null }, "Mend it to see its keys.");
  hasOutcome ||= Boolean(outcome);
}

function showOutcome({ code, shown, ...outcome }: Outcome, withoutIndex = "Declare a table or an index."): void {
  if (shown && shown.name !== state.index) {
    state = { ...state, index: shown.name };
    query.value = state.queries.get(shown.name) ?? "";
  }
  module.open(code);
  indexes.show(
    outcome.indexes.map(({ name }) => name),
    state.index,
  );
  query.placeholder = shown ? `{ ${shown.columns[0]!.name}: … }` : "";
  query.ariaInvalid = String(Boolean(shown?.queryFault));
  if (shown) results.show(shown, query.value);
  else results.clear(withoutIndex);
}

new Tabs(byId("sources"), (name) => {
  byId("schema").hidden = name !== "Schema";
  byId("module").hidden = name === "Schema";
}).show(["Schema", "Module"], "Schema");

const refuse = (reason: string): never => {
  throw new Error(reason);
};
copyOnClick(byId("copy-link"), () => saver.linkTo(state) ?? refuse("Too much for a link"));
copyOnClick(byId("copy-module"), () =>
  document.body.matches(".stale") ? refuse("Mend the schema first") : module.text,
);

examples.append(...Object.keys(EXAMPLES).map((name) => element("option", {}, name)));
examples.addEventListener("change", () => {
  saver.startNewEntry(state);
  load(EXAMPLES[examples.value]!);
});
query.addEventListener("input", () => {
  follower.settle();
  change({ queries: new Map(state.queries).set(state.index, query.value) });
});
hex.addEventListener("input", () => change({ hex: hex.value, hexOf: "" }));
addEventListener("popstate", () => load(saver.inHistory()));
load(saver.restored());
