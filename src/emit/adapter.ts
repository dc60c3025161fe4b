import { adapters, helpers } from "../code/embedded.js";
import { type HelperName, ModuleScope } from "../code/scope.js";
import type { StoreName } from "../code/store-names.js";
import { exported, print, section } from "./print.js";

/** An adapter without its header. The types that it takes from the runtime are exported, since its signatures show them. */
export function emitAdapter(store: StoreName): string {
  const { statements, needs } = adapters[store];
  const scope = new ModuleScope();
  for (const name of needs) scope.use(name as HelperName);
  const taken = Array.from(scope.helpers, (name) => helpers[name].code);
  const shared = taken.map((code) => (/^(type|interface) /m.test(code) ? exported(code) : code));
  const parts = [
    ...statements.map(print),
    ...(shared.length > 0 ? [section("Helpers, and the types of a store", shared)] : []),
  ];
  return `${parts.join("\n\n")}\n`;
}
