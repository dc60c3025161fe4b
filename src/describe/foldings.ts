import { fillFoldings, foldings } from "../runtime/text/casefold.js";

fillFoldings();

/** Each character that `casefold` changes, with what it becomes. A language's own folding follows the Unicode of its release. */
export const FOLDINGS: [string, string][] = [...foldings]
  .sort(([a], [b]) => a - b)
  .map(([point, folded]) => [String.fromCodePoint(point), folded]);
