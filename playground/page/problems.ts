// Errors, marked in their editor and listed below it.
import { setDiagnostics } from "@codemirror/lint";
import type { EditorView } from "@codemirror/view";
import { quickFixes } from "../../src/assist/fixes.js";
import type { RowFault } from "../engine/outcome.js";
import { button, element } from "./dom.js";
import { goTo } from "./editor.js";
import { examined } from "./languages.js";

interface Marked {
  from: number;
  to: number;
  message: string;
  extras: Node[];
}

function showAll(view: EditorView, list: HTMLElement, marked: Marked[]): void {
  view.dispatch(
    setDiagnostics(
      view.state,
      marked.map(({ from, to, message }) => ({ from, to, message, severity: "error" })),
    ),
  );
  const items = marked.map(({ from, message, extras }) => {
    const place = button({ class: "place" }, `Line ${view.state.doc.lineAt(from).number}`, () => goTo(view, from));
    return element("li", {}, place, element("span", {}, message), ...extras);
  });
  list.replaceChildren(...items);
}

export function showSchemaProblems(view: EditorView, list: HTMLElement): void {
  const { problems, source } = examined(view.state);
  const marked = problems.map((problem): Marked => {
    const fixes = quickFixes(problem, source).map(({ title, span, text }) =>
      button({ class: "fix" }, title, () => {
        view.dispatch({ changes: { from: span.start, to: span.end, insert: text } });
        goTo(view, span.start + text.length);
      }),
    );
    const extras = [element("span", { class: "hint" }, problem.hint), ...fixes];
    return { from: problem.span.start, to: problem.span.end, message: problem.message, extras };
  });
  showAll(view, list, marked);
}

export function showRowFaults(view: EditorView, list: HTMLElement, faults: RowFault[]): void {
  const { doc } = view.state;
  showAll(
    view,
    list,
    faults.map(({ row, message }) => ({ from: doc.line(row).from, to: doc.line(row).to, message, extras: [] })),
  );
}
