import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "jsonc-parser";
import { STORE_NAMES } from "../code/store-names.js";
import { SETTINGS_FILE } from "../diagnostics/catalogue.js";
import { io } from "../files/failure.js";
import { checkRuntimeName, chosen, LANGUAGES } from "../files/settings.js";
import { Workspace } from "../files/workspace.js";
import { type CommonOptions, complain, EXIT, type ExitCode, report, say } from "./reporter.js";

interface InitFlags extends CommonOptions {
  out?: string;
  store?: string[];
  language?: string;
  runtime?: string;
  split?: boolean;
}

const FIRST_SCHEMA = `table Users = 1 {
  id:       int = auto
  email:    text
  joinedAt: timestamp = now

  key (id)
  unique email  = 2 (email collate casefold)
  index  newest = 3 (joinedAt desc)
}
`;

/** Writes the file unless there is one, and tells which. */
function create(path: string, content: string): { path: string; status: "wrote" | "kept" } {
  return io(`write ${path}`, () => {
    try {
      writeFileSync(path, content, { flag: "wx" });
      return { path, status: "wrote" };
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
      return { path, status: "kept" };
    }
  });
}

/** Whether this folder is set up for Deno or for Node's type stripping, which look for a file under the name that it has. */
function importsByTsName(): boolean {
  if (existsSync("deno.json") || existsSync("deno.jsonc")) return true;
  if (!existsSync("tsconfig.json")) return false;
  const options = parse(io("read tsconfig.json", () => readFileSync("tsconfig.json", "utf8")))?.compilerOptions;
  return options?.allowImportingTsExtensions === true || options?.rewriteRelativeImportExtensions === true;
}

function settingsText({ out, store = ["lmdb"], language = "ts", runtime, split }: InitFlags): string {
  const settings = {
    $schema: "./node_modules/centimal/centimal.schema.json",
    out: out || (existsSync("src") ? "src/generated" : "generated"),
    stores: store.map((name) => chosen("store", name, STORE_NAMES)),
    language: chosen("language", language, LANGUAGES),
    runtime: runtime ?? (language === "ts" && importsByTsName() ? "runtime.ts" : "runtime.js"),
    ...(split && { split }),
  };
  checkRuntimeName(settings.runtime, settings.language);
  const fields = Object.entries(settings).map(([name, value]) => `  "${name}": ${JSON.stringify(value)}`);
  return `{\n${fields.join(",\n")}\n}\n`;
}

export function init(flags: InitFlags): ExitCode {
  const settings = create(SETTINGS_FILE, settingsText(flags));
  if (settings.status === "kept" && (flags.out || flags.store || flags.language || flags.runtime || flags.split)) {
    complain(`the flags have no effect, since ${SETTINGS_FILE} exists: edit it instead`);
  }
  const { faults, schemas, groups } = new Workspace({ paths: [], root: "." });
  const folder = groups[0]?.paths[0] ?? ".";
  const needsSchema = faults.length === 0 && schemas.length === 0;
  const files = [settings, ...(needsSchema ? [create(join(folder, "db.keys"), FIRST_SCHEMA)] : [])];
  const errors = report(flags, faults, { files }, () => {
    for (const { path, status } of files) say(`${status} ${path}`);
    if (faults.length > 0) return;
    say(`next, ${needsSchema ? `edit ${files[1]!.path} and ` : ""}run: npx centimal generate`);
    say("before each release, run: npx centimal freeze");
  });
  return errors > 0 ? EXIT.finding : EXIT.success;
}
