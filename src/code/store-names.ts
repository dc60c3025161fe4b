import { adapters } from "./embedded.js";

/** Each file in `src/stores/` is one. */
export type StoreName = keyof typeof adapters;

export const STORE_NAMES = Object.keys(adapters) as StoreName[];
