import { adapters, helpers } from "../code/embedded.js";
import { type HelperName, ModuleScope } from "../code/scope.js";
import type { StoreName } from "../code/store-names.js";
import { exported, print, section } from "./print.js";

/** An adapter without its header. */
export function emitAdapter(store: StoreName): string {
  const { statements, needs, reexports } = adapters[store];
  const scope = new ModuleScope();
  for (const name of [...needs, ...reexports]) scope.use(name as HelperName);
  const isExported = new Set<string>(reexports);
  const shared = Array.from(scope.helpers, (name) =>
    isExported.has(name) ? exported(helpers[name].code) : helpers[name].code,
  );
  const parts = [
    ...statements.map(print),
    ...(shared.length > 0 ? [section("Helpers, and the types of a store", shared)] : []),
  ];
  return `${parts.join("\n\n")}\n`;
}
