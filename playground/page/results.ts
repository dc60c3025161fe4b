// The right half of the page: an index's keys, and what a program's query on it gets.
import type { Answer, IndexView } from "../engine/outcome.js";
import { button, byId, counted, element } from "./dom.js";
import { keyTable, note, summaryOf } from "./keys.js";
import { LongList } from "./long-list.js";
import { queryFaultOf } from "./problems.js";

export interface ResultActions {
  explain(hex: string, index: string): void;
  addRow(heading: string): void;
}

export class Results {
  readonly #actions: ResultActions;
  readonly #keys = new LongList();
  readonly #rows = new LongList();
  #index: string | undefined;

  constructor(actions: ResultActions) {
    this.#actions = actions;
  }

  /** Shows this note in place of an index. */
  clear(text: string): void {
    byId("keys").replaceChildren(note(text));
    byId("summary").replaceChildren();
    this.#showAnswer(null);
  }

  show(view: IndexView, query: string): void {
    const { name, heading, lines, queryFault } = view;
    if (name !== this.#index) for (const list of [this.#keys, this.#rows]) list.startOver();
    this.#index = name;
    const add = button({ class: "fix" }, `Add a row to ${heading}`, () => this.#actions.addRow(heading));
    byId("keys").replaceChildren(
      ...keyTable(view, this.#keys, (hex) => this.#actions.explain(hex, name)),
      ...(lines.some((line) => "row" in line) ? [] : [note("No row has a key here yet. ", add)]),
    );
    byId("summary").replaceChildren(...(queryFault ? queryFaultOf(query, queryFault) : [summaryOf(view)]));
    // The panel stays while a query is half typed, or the page would jump at each keystroke.
    if (queryFault) byId("answer").replaceChildren(note("The query has an error."));
    else this.#showAnswer(view.answer);
  }

  #showAnswer(answer: Answer | null): void {
    byId("answer-panel").hidden = answer === null;
    if (answer === null) return;
    const list = element("ol");
    const more = this.#rows.draw(list, answer.rows, (row) => element("li", {}, element("code", {}, row)));
    const call = element("code", { class: "call" }, `${answer.call} // ${counted(answer.rows.length, "row")}`);
    byId("answer").replaceChildren(call, list, ...more);
  }
}
