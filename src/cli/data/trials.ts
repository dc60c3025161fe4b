// Keeps a command that only looks from changing a store, although the user's module opens it.
import type { TableStore } from "../../tables/store/contract.js";
import { TRIAL_HOOK, trialStore } from "../../tables/store/trial.js";

export interface Trial {
  readonly store: TableStore;
  /** Reads from `store`, and keeps what is written in memory. */
  readonly trial: TableStore;
}

/** While it is installed, generated code uses a trial in place of each store. Code from an earlier release does not ask. */
export class Trials {
  /** The one that was asked for last. */
  latest: Trial | undefined;
  readonly #byStore = new WeakMap<TableStore, Trial>();

  install(): void {
    Reflect.set(globalThis, Symbol.for(TRIAL_HOOK), (store: TableStore) => this.#trialOf(store));
  }

  remove(): void {
    Reflect.deleteProperty(globalThis, Symbol.for(TRIAL_HOOK));
  }

  #trialOf(store: TableStore): TableStore {
    this.latest = this.#byStore.get(store) ?? { store, trial: trialStore(store) };
    this.#byStore.set(store, this.latest).set(this.latest.trial, this.latest);
    return this.latest.trial;
  }
}
