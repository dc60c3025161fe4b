import { button, counted } from "./dom.js";

const AT_A_TIME = 500;

/** Draws a long list a part at a time, since all of it after each keystroke would hold up typing. */
export class LongList {
  readonly #observer = new IntersectionObserver((entries) => {
    for (const { isIntersecting, target } of entries) if (isIntersecting) (target as HTMLElement).click();
  });
  /** It is kept from one drawing to the next, so that the visitor stays where they were. */
  #most = AT_A_TIME;

  startOver(): void {
    this.#most = AT_A_TIME;
  }

  /** Fills `list`, and gives what has to follow it: a button for more, which scrolling to it presses too. */
  draw<Item>(list: HTMLElement, items: Item[], nodeOf: (item: Item) => Node): Node[] {
    this.#observer.disconnect();
    list.replaceChildren(...items.slice(0, this.#most).map(nodeOf));
    const label = (): string => `Show more of the other ${counted(items.length - this.#most, "line")}`;
    const more = button({ class: "more" }, label(), () => {
      list.append(...items.slice(this.#most, this.#most + AT_A_TIME).map(nodeOf));
      this.#most += AT_A_TIME;
      if (this.#most >= items.length) more.remove();
      else more.textContent = label();
    });
    this.#observer.observe(more);
    return items.length > this.#most ? [more] : [];
  }
}
