import { adapters } from "../code/embedded.js";
import type { StoreName } from "../code/store-names.js";
import { ADAPTER_HEADER } from "./header.js";
import { print } from "./print.js";

export function emitAdapter(store: StoreName): string {
  return `${[ADAPTER_HEADER, ...adapters[store].map(print)].join("\n\n")}\n`;
}
