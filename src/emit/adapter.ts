import { adapters } from "../code/embedded.js";
import { type HelperName, ModuleScope } from "../code/scope.js";
import type { StoreName } from "../code/store-names.js";
import { helperParts } from "./helpers.js";
import { print } from "./print.js";

/** An adapter without its header. It lies one folder below the file `runtime`, if there is one. */
export function emitAdapter(store: StoreName, runtime: string | null = null): string {
  const { statements, needs, reexports } = adapters[store];
  const scope = new ModuleScope(runtime && `../${runtime}`);
  for (const name of needs) scope.use(name as HelperName);
  const { imports, ending } = helperParts(scope, reexports as HelperName[]);
  return `${[...imports, ...statements.map(print), ...ending].join("\n\n")}\n`;
}
