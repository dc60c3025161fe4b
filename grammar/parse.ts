import type { IToken } from "chevrotain";
import { lexeme } from "./literals.js";
import { parser } from "./parser.js";
import type { Body, Documented, FieldNode, ItemNode, Lexeme, SchemaNode, SyntaxFault } from "./syntax.js";
import { ForeignComment, keywords, lexer, marks, UnclosedComment } from "./tokens.js";

/** One file. `start` is the offset of its first character. */
export function parse(source: string, start = 0): SchemaNode {
  const { tokens, groups } = lexer.tokenize(source);
  const commentTokens = groups.comments ?? [];
  for (const token of [...tokens, ...commentTokens]) token.startOffset += start;
  const faults: SyntaxFault[] = [];
  const { items, lost } = parser.parse(source, tokens, faults, start);

  for (const token of commentTokens) {
    if (token.tokenType === ForeignComment) faults.push({ kind: "foreign-comment", ...lexeme(token) });
    if (token.tokenType === UnclosedComment) {
      // The comment swallowed the rest of the file, which is why the parser met its end.
      if (faults.at(-1)?.raw === "") faults.pop();
      faults.push({ kind: "unclosed-comment", ...lexeme(token) });
    }
  }
  const comments = commentTokens.map(lexeme);
  attachDocs(items, comments.filter(isDoc));
  return { items, comments, faults, lostNames: namesAmong(lost) };
}

/** The words that stood where a declaration's name does: after `enum`, or before an opening brace. */
function namesAmong(lost: IToken[]): Set<string> {
  const names = lost.filter(
    (_, at) => lost[at - 1]?.tokenType === keywords.enum || lost[at + 1]?.tokenType === marks.openBrace,
  );
  return new Set(names.map((token) => token.image.toLowerCase()));
}

export function isDoc(comment: Lexeme): boolean {
  return /^\/\/\/(?!\/)/.test(comment.raw);
}

/** Gives each doc comment to the next item or entry. One at the end of a body has none. */
function attachDocs(items: ItemNode[], docs: Lexeme[]): void {
  let next = 0;
  const takeBefore = (offset: number): string[] => {
    const first = next;
    while (next < docs.length && docs[next]!.start < offset) next++;
    return docs.slice(first, next).map((doc) => docText(doc.raw));
  };
  const attach = (node: Documented): void => {
    node.doc = takeBefore(node.start);
    const { body } = ("type" in node ? (node as FieldNode).type : node) as { body?: Body<Documented> };
    if (body === undefined) return;
    body.entries.forEach(attach);
    takeBefore(node.end);
  };
  items.forEach(attach);
}

/** Editors swap spaces for tabs and no-break spaces, which must not change the module. */
function docText(raw: string): string {
  return raw
    .slice(3)
    .replace(/[\t\p{Zs}]/gu, " ")
    .replace(/^ /, "")
    .trimEnd();
}
