// Keeps the state in the URL, so that it can be shared, reloaded and gone back to.
import { fromFragment, type State, toFragment } from "../state.js";

/** In milliseconds. Browsers refuse a page that changes its URL too often. */
const URL_DELAY = 300;

/** In characters. Chromium cannot open a URL of 2 MiB, and Firefox one of 1 MiB. */
const LONGEST_FRAGMENT = 1_000_000;

const DRAFT = "centimal playground";

export class Saver {
  #latest: State | null = null;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor() {
    // A reload has its URL before the page hears of it, so the last keystrokes go by another way.
    addEventListener("pagehide", () => withStorage((storage) => this.#leaveDraft(storage)));
  }

  /** For a page that has just been opened. */
  restored(): State | null {
    const [navigation] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
    const draft = navigation?.type === "reload" && withStorage((storage) => storage.getItem(DRAFT));
    return draft ? fromFragment(draft) : this.inHistory();
  }

  /** That of the entry which the browser is now at. */
  inHistory(): State | null {
    return fromFragment(history.state ?? location.hash);
  }

  saveSoon(state: State): void {
    this.#latest = state;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#save(state), URL_DELAY);
  }

  /** Back then returns to this state. */
  startNewEntry(state: State): void {
    this.#save(state);
    history.pushState(null, "");
  }

  /** Null if no URL can hold the state. */
  linkTo(state: State): string | null {
    const fragment = toFragment(state);
    return fragment.length > LONGEST_FRAGMENT ? null : new URL(fragment, location.href).href;
  }

  #save(state: State): void {
    const link = this.linkTo(state);
    history.replaceState(link ? null : toFragment(state), "", link ?? "#");
  }

  #leaveDraft(storage: Storage): void {
    storage.removeItem(DRAFT);
    if (this.#latest) storage.setItem(DRAFT, toFragment(this.#latest));
  }
}

/** Storage may be full or forbidden. The URL then has all but the last moment. */
function withStorage<Result>(use: (storage: Storage) => Result): Result | undefined {
  try {
    return use(sessionStorage);
  } catch {
    return undefined;
  }
}
