import type { IndexName } from "../engine/outcome.js";
import type { State } from "../state.js";

/** Keeps each query with its index, and the chosen index in view, while the schema is edited. */
export class RenameFollower {
  /** The last name of each index that there has been, by its identity. An index may be gone while it is typed again. */
  readonly #names = new Map<string, string>();
  /** The index that the visitor had chosen, while the schema lacks it. */
  #missed: string | undefined;

  /** The visitor has settled for the index that is shown. */
  settle(): void {
    this.#missed = undefined;
  }

  /** It gives the same state if there is nothing to follow. */
  follow(state: State, indexes: IndexName[]): State {
    const names = indexes.map(({ name }) => name);
    const renames = new Map<string, string>();
    // A query may have been typed before the schema had any index.
    if (this.#names.size === 0 && names.length > 0 && !names.includes(state.index)) renames.set(state.index, names[0]!);
    for (const { name, identity } of indexes) {
      const before = this.#names.get(identity);
      if (before !== undefined && !names.includes(before)) renames.set(before, name);
      this.#names.set(identity, name);
    }
    const renamed = (name: string): string => renames.get(name) ?? name;
    const wanted = renamed(this.#missed ?? state.index);
    this.#missed = names.includes(wanted) ? undefined : wanted;
    const index = this.#missed === undefined ? wanted : renamed(state.index);
    if (renames.size === 0 && index === state.index) return state;
    const queries = new Map(Array.from(state.queries, ([name, query]) => [renamed(name), query]));
    return { ...state, queries, index, hexOf: state.hexOf && renamed(state.hexOf) };
  }
}
