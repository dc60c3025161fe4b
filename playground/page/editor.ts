import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { lintKeymap } from "@codemirror/lint";
import { EditorState, type Extension } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";

/** The colours are in style.css, where they follow the colour scheme. */
const highlighting = HighlightStyle.define([
  { tag: tags.keyword, class: "token-keyword" },
  { tag: tags.typeName, class: "token-type" },
  { tag: tags.string, class: "token-string" },
  { tag: [tags.number, tags.bool, tags.null], class: "token-number" },
  { tag: tags.comment, class: "token-comment" },
]);

/** Without `onChange` it is read-only. Tab is not bound, so that it leaves the editor. */
export class Editor extends EditorView {
  readonly #extensions: Extension;

  constructor(parent: HTMLElement, label: string, language: Extension, onChange?: (text: string) => void) {
    const extensions = [
      language,
      lineNumbers(),
      history(),
      bracketMatching(),
      syntaxHighlighting(highlighting),
      keymap.of([...defaultKeymap, ...historyKeymap, ...lintKeymap]),
      onChange ? EditorView.lineWrapping : EditorState.readOnly.of(true),
      EditorView.contentAttributes.of({ "aria-label": label }),
      EditorView.updateListener.of(({ docChanged, state }) => docChanged && onChange?.(state.doc.toString())),
    ];
    super({ parent, extensions });
    this.#extensions = extensions;
  }

  get text(): string {
    return this.state.doc.toString();
  }

  /** Starts afresh with this text. It is no edit: Undo cannot take it back, and `onChange` does not hear of it. */
  open(text: string): void {
    if (text !== this.text) this.setState(EditorState.create({ doc: text, extensions: this.#extensions }));
  }

  /** An edit, after which the visitor types on. */
  replace(from: number, to: number, insert: string): void {
    this.dispatch({ changes: { from, to, insert } });
    this.goTo(from + insert.length);
  }

  goTo(offset: number): void {
    this.dispatch({ selection: { anchor: Math.min(offset, this.state.doc.length) }, scrollIntoView: true });
    this.focus();
  }
}
