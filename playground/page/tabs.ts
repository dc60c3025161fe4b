import { button } from "./dom.js";

/** A row of tabs. It is one stop for the Tab key, and the arrow keys move within it. */
export class Tabs {
  readonly #list: HTMLElement;
  readonly #onChoose: (name: string) => void;
  #names: string[] = [];
  #chosen = "";

  constructor(list: HTMLElement, onChoose: (name: string) => void) {
    this.#list = list;
    this.#onChoose = onChoose;
    list.addEventListener("keydown", (event) => {
      const tabs = this.#tabs;
      const at = tabs.indexOf(event.target as HTMLElement);
      const next = { ArrowLeft: at - 1, ArrowRight: (at + 1) % tabs.length, Home: 0, End: -1 }[event.key];
      if (next === undefined) return;
      event.preventDefault();
      tabs.at(next)!.focus();
      tabs.at(next)!.click();
    });
  }

  get #tabs(): HTMLElement[] {
    return Array.from(this.#list.children) as HTMLElement[];
  }

  show(names: string[], chosen: string): void {
    const hasOtherNames = names.join() !== this.#names.join();
    const isNew = hasOtherNames || chosen !== this.#chosen;
    this.#chosen = chosen;
    // New buttons would lose the focus.
    if (hasOtherNames) {
      const choose = (name: string): void => {
        this.show(names, name);
        this.#onChoose(name);
      };
      this.#list.replaceChildren(...names.map((name) => button({ role: "tab" }, name, () => choose(name))));
      this.#names = names;
    }
    for (const [at, tab] of this.#tabs.entries()) {
      tab.setAttribute("aria-selected", String(names[at] === chosen));
      tab.tabIndex = names[at] === chosen ? 0 : -1;
      if (isNew && names[at] === chosen) this.#reveal(tab);
    }
  }

  /** `scrollIntoView` would also scroll the page, away from where the visitor is typing. */
  #reveal(tab: HTMLElement): void {
    const [list, { left, right }] = [this.#list.getBoundingClientRect(), tab.getBoundingClientRect()];
    this.#list.scrollLeft += Math.min(left - list.left, Math.max(0, right - list.right));
  }
}
