import stringWidth from "string-width";
import { escapeControls } from "../../runtime/errors.js";

/** In milliseconds. Work that ends sooner shows nothing. */
const BETWEEN_DRAWINGS = 200;

const CLEAR_LINE = "\r\u001b[K";

/** One line on standard error that is drawn over and over, if that is a terminal. */
export class Progress {
  #isOn = process.stderr.isTTY === true && process.env.TERM !== "dumb";
  #isDrawn = false;
  #drawnAt = Date.now();

  show(text: () => string): void {
    if (!this.#isOn || Date.now() - this.#drawnAt < BETWEEN_DRAWINGS) return;
    let line = escapeControls(text());
    // A line that wraps could not be drawn over.
    while (stringWidth(line) >= (process.stderr.columns || 80)) line = line.slice(0, -1);
    process.stderr.write(CLEAR_LINE + line);
    this.#isDrawn = true;
    this.#drawnAt = Date.now();
  }

  /** Takes the line away for good. */
  end(): void {
    if (this.#isOn && this.#isDrawn) process.stderr.write(CLEAR_LINE);
    this.#isOn = false;
  }
}

export const grouped = (count: number): string => count.toLocaleString("en-US");
