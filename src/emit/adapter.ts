import { adapters } from "../code/embedded.js";
import type { StoreName } from "../code/store-names.js";
import { print } from "./print.js";

/** An adapter without its header. */
export function emitAdapter(store: StoreName): string {
  return `${adapters[store].map(print).join("\n\n")}\n`;
}
