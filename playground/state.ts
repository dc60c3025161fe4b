/** All that a visitor has typed and chosen. It is text, and stays text: nothing here is run, or written as markup. */
export interface State {
  schema: string;
  rows: string;
  /** The name of the index that is shown. */
  index: string;
  /** By the name of their index. */
  queries: Map<string, string>;
  hex: string;
  /** The index that `hex` was chosen from. It is empty for a key that was typed. */
  hexOf: string;
}

const QUERY = "query.";

export function toFragment({ queries, ...texts }: State): string {
  const named = Array.from(queries, ([index, query]) => [QUERY + index, query]);
  return `#${new URLSearchParams([...Object.entries(texts), ...named])}`;
}

/** Null where the URL holds no state. */
export function fromFragment(fragment: string): State | null {
  const fields = new URLSearchParams(fragment.slice(1));
  if (!fields.has("schema")) return null;
  const text = (name: string): string => (fields.get(name) ?? "").replace(/\r\n?/g, "\n");
  const queries = [...fields].flatMap(([name, query]): [string, string][] =>
    name.startsWith(QUERY) ? [[name.slice(QUERY.length), query]] : [],
  );
  return {
    schema: text("schema").replace(/^\ufeff+/, ""),
    rows: text("rows"),
    index: text("index"),
    queries: new Map(queries),
    hex: text("hex"),
    hexOf: text("hexOf"),
  };
}

/** Whether nothing has been typed into one that the other lacks. */
export function hasSameTexts(a: State, b: State): boolean {
  return a.schema === b.schema && a.rows === b.rows && `${[...a.queries]}` === `${[...b.queries]}`;
}
