// Highlighting for schemas and rows, and for schemas the help that the language server gives too.
import {
  autocompletion,
  type CompletionContext,
  type CompletionResult,
  closeCompletion,
  currentCompletions,
  selectedCompletionIndex,
} from "@codemirror/autocomplete";
import { StreamLanguage, type StringStream } from "@codemirror/language";
import { type EditorState, type Extension, Prec, type Text } from "@codemirror/state";
import { type EditorView, hoverTooltip, keymap } from "@codemirror/view";
import { keywords } from "../../grammar/tokens.js";
import { completionsAt } from "../../src/assist/completion.js";
import { hoverAt } from "../../src/assist/hover.js";
import { type Examination, examine } from "../../src/check/analyze.js";
import { SourceText } from "../../src/diagnostics/source-text.js";
import { element } from "./dom.js";

interface Reading {
  inComment: boolean;
  afterColon: boolean;
}

/** `styleOf` is asked about each word that is no name before a colon. */
function highlighter(styleOf: (word: string, afterColon: boolean) => string | null): Extension {
  const token = (stream: StringStream, reading: Reading): string | null => {
    if (reading.inComment || stream.match("/*")) {
      reading.inComment = !stream.match(/^.*?\*\//);
      if (reading.inComment) stream.skipToEnd();
      return "comment";
    }
    if (stream.eatSpace()) return null;
    if (stream.match(/^\/\/.*/)) return "comment";
    const { afterColon } = reading;
    reading.afterColon = stream.peek() === ":";
    if (stream.match(/^("([^"\\]|\\.)*"?|'[^']*')/)) return "string";
    if (stream.match(/^-?\d[\w]*(\.\d\w*)?/)) return "number";
    if (stream.match(/^\p{ID_Continue}+/u))
      return stream.match(/^\s*[:.]/, false) ? null : styleOf(stream.current(), afterColon);
    stream.next();
    return null;
  };
  return StreamLanguage.define({ startState: (): Reading => ({ inComment: false, afterColon: false }), token });
}

const examinations = new WeakMap<Text, Examination>();

export function examined({ doc }: EditorState): Examination {
  // A space stands in for a byte-order mark, which the compiler would drop, so that all offsets stay the editor's.
  if (!examinations.has(doc))
    examinations.set(doc, examine(new SourceText("", doc.toString().replace(/^\ufeff/, " "))));
  return examinations.get(doc)!;
}

function complete({ state, pos, explicit }: CompletionContext): CompletionResult | null {
  const { span, options } = completionsAt(examined(state), pos);
  return explicit || span.start < pos ? { from: span.start, options } : null;
}

/** After a word that is whole, Enter starts a new line, unless the visitor has moved on in the list. */
function leaveWholeWord(view: EditorView): boolean {
  const { state } = view;
  const { head } = state.selection.main;
  const typed = /[\p{ID_Continue}.]*$/u.exec(state.sliceDoc(Math.max(0, head - 200), head))![0].toLowerCase();
  const isWhole = currentCompletions(state).some(({ label }) => label.toLowerCase() === typed);
  if (isWhole && selectedCompletionIndex(state) === 0) closeCompletion(view);
  return false;
}

const isKeyword = (word: string): boolean => Object.hasOwn(keywords, word) || word === "now" || word === "auto";

export const schemaLanguage: Extension = [
  highlighter((word, afterColon) => (afterColon ? "typeName" : isKeyword(word.toLowerCase()) ? "keyword" : null)),
  Prec.highest(keymap.of([{ key: "Enter", run: leaveWholeWord }])),
  autocompletion({ override: [complete], icons: false }),
  hoverTooltip(({ state }, offset) => {
    const found = hoverAt(examined(state), offset);
    if (found === undefined) return null;
    const dom = element("div", { class: "hover" }, element("pre", {}, found.code.join("\n")), found.remark);
    return { pos: found.span.start, end: found.span.end, create: () => ({ dom }) };
  }),
];

export const rowLanguage: Extension = highlighter((word) =>
  /^(true|false|null|NaN|Infinity)$/.test(word) ? "number" : null,
);
