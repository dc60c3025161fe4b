// Errors, marked in their editor and listed below it.
import { setDiagnostics } from "@codemirror/lint";
import { quickFixes } from "../../src/assist/fixes.js";
import type { Fault, RowFault } from "../engine/outcome.js";
import { button, element } from "./dom.js";
import type { Editor } from "./editor.js";
import { examined } from "./languages.js";
import { LongList } from "./long-list.js";

interface Marked {
  from: number;
  to: number;
  place: string;
  message: string;
  extras?: Node[];
  isNote?: boolean;
}

/** Where the word or the character at a fault's column lies in its line. */
function markedPart(line: string, { column }: Fault): [from: number, to: number] {
  if (column === null) return [0, line.length];
  return [column - 1, column - 1 + (/^[\p{L}\p{N}_-]+|^./su.exec(line.slice(column - 1))?.[0].length ?? 0)];
}

export class ProblemList {
  readonly #editor: Editor;
  readonly #holder: HTMLElement;
  readonly #items = new LongList();

  constructor(editor: Editor, holder: HTMLElement) {
    this.#editor = editor;
    this.#holder = holder;
  }

  showThoseOfSchema(): void {
    const editor = this.#editor;
    const { problems, notes, source } = examined(editor.state);
    this.#show(
      [...problems, ...notes].map((problem): Marked => {
        const fixes = quickFixes(problem, source).map(({ title, span, text }) =>
          button({ class: "fix" }, title, () => editor.replace(span.start, span.end, text)),
        );
        const { span, message, hint, severity } = problem;
        const extras = [element("span", { class: "hint" }, hint), ...fixes];
        const place = `Line ${source.lineOf(span.start)}`;
        return { from: span.start, to: span.end, place, message, extras, isNote: severity === "note" };
      }),
    );
  }

  showRowFaults(faults: RowFault[]): void {
    this.#show(
      faults.map((fault): Marked => {
        const line = this.#editor.state.doc.line(fault.row);
        const [from, to] = markedPart(line.text, fault);
        const place = `Line ${fault.row}${fault.column === null ? "" : `, column ${fault.column}`}`;
        return { from: line.from + from, to: line.from + to, place, message: fault.message };
      }),
    );
  }

  #show(marked: Marked[]): void {
    const editor = this.#editor;
    const marks = marked.map(
      ({ from, to, message, isNote }) => ({ from, to, message, severity: isNote ? "info" : "error" }) as const,
    );
    editor.dispatch(setDiagnostics(editor.state, marks));
    const list = element("ul");
    const more = this.#items.draw(list, marked, ({ from, place, message, extras = [] }) =>
      element(
        "li",
        {},
        button({ class: "place" }, place, () => editor.goTo(from)),
        element("span", {}, message),
        ...extras,
      ),
    );
    this.#holder.replaceChildren(list, ...more);
  }
}

export function firstSchemaProblem({ state }: Editor): string {
  const { problems, source } = examined(state);
  const [first] = problems;
  return first ? `The schema has an error on line ${source.lineOf(first.span.start)}: ${first.message}.` : "";
}

/** An input cannot have a mark in it, so the query is repeated with one. */
export function queryFaultOf(query: string, fault: Fault): (Node | string)[] {
  if (fault.column === null) return [fault.message];
  const [from, to] = markedPart(query, fault);
  const marked = [query.slice(0, from), element("mark", {}, query.slice(from, to)), query.slice(to)];
  return [`Column ${fault.column}: ${fault.message}`, element("code", { class: "quoted" }, ...marked)];
}
