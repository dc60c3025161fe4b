import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { closest, distance } from "fastest-levenshtein";
import { type Node, type ParseError, parseTree, printParseErrorCode } from "jsonc-parser";
import { STORE_NAMES, type StoreName } from "../code/store-names.js";
import { errors } from "../diagnostics/catalogue.js";
import type { Diagnostic, Wording } from "../diagnostics/diagnostic.js";
import type { SourceText } from "../diagnostics/source-text.js";
import { Failure } from "./failure.js";
import { decodeText, readSchemaBytes } from "./text.js";

export const LANGUAGES = ["ts", "js"] as const;

export type Language = (typeof LANGUAGES)[number];

/** What `centimal.json` may hold. centimal.schema.json says the same for editors. */
export interface Settings {
  paths?: string[];
  exclude?: string[];
  out?: string;
  stores?: StoreName[];
  language?: Language;
  runtime?: string;
  split?: boolean;
}

interface SettingRule {
  /** Whether it takes a list of strings, and not one. */
  list: boolean;
  /** Set where it takes true or false, and no string. */
  isSwitch?: true;
  choices?: readonly string[];
  pattern?: RegExp;
  expected: string;
  example: string;
}

export const SETTING_RULES: Record<keyof Settings, SettingRule> = {
  paths: { list: true, expected: "a list of one or more files or folders", example: '["schemas"]' },
  exclude: { list: true, expected: "a list of patterns", example: '["**/fixtures/**"]' },
  out: { list: false, expected: "a folder", example: '"src/generated"' },
  stores: {
    list: true,
    choices: STORE_NAMES,
    expected: `a list out of ${STORE_NAMES.join(", ")}`,
    example: '["lmdb"]',
  },
  language: { list: false, choices: LANGUAGES, expected: '"ts" or "js"', example: '"js"' },
  runtime: {
    list: false,
    pattern: /^\w[\w-]*(\.(?!d\.)[\w-]+)*\.[jt]s$/,
    expected: "a file name that ends in .js or .ts, without a folder",
    example: '"runtime.js"',
  },
  split: { list: false, isSwitch: true, expected: "true or false", example: "true" },
};

/** For a name from a flag, and for one that has to suit the language. */
export function checkRuntimeName(name: string, language: Language = "ts"): void {
  const { pattern, expected } = SETTING_RULES.runtime;
  if (!pattern!.test(name)) throw new Failure(`--runtime takes ${expected}, such as runtime.js, and not "${name}"`);
  if (language === "js" && !name.endsWith(".js"))
    throw new Failure(`JavaScript cannot import its helpers from ${name}: let the runtime's name end in .js`);
}

export function chosen<Name extends string>(what: string, name: string, names: readonly Name[]): Name {
  const found = names.find((known) => known === name);
  if (found === undefined) throw new Failure(`unknown ${what} "${name}": choose from ${names.join(", ")}`);
  return found;
}

export interface SettingsFile {
  source: SourceText;
  diagnostics: Diagnostic[];
  settings: Settings;
}

/** Reads JSON as editors leave it: in any Unicode encoding, with comments and trailing commas, or empty. */
export function readSettings(file: string, allowMissingPaths: boolean): SettingsFile {
  const { source, fault } = decodeText(file, readSchemaBytes(file));
  const result: SettingsFile = { source, diagnostics: fault ? [fault] : [], settings: {} };
  const report = ({ offset, length }: { offset: number; length: number }, wording: Wording): void => {
    result.diagnostics.push(source.diagnose({ start: offset, end: offset + length }, wording));
  };
  if (fault) return result;

  const faults: ParseError[] = [];
  const root = parseJson(source.text, faults);
  const [first] = faults;
  if (first)
    report(
      first,
      errors.settingsSyntax(
        printParseErrorCode(first.error)
          .replace(/\B(?=[A-Z])/g, " ")
          .toLowerCase(),
      ),
    );
  else if (root && root.type !== "object") report(root, errors.settingsSyntax("an object is expected"));
  if (result.diagnostics.length > 0) return result;

  for (const property of root?.children ?? []) {
    const [key, value] = property.children as [Node, Node];
    const name: string = key.value;
    if (name === "$schema") continue;
    if (!Object.hasOwn(SETTING_RULES, name)) {
      report(key, errors.unknownSetting(name, suggestSetting(name)));
      continue;
    }
    if (Object.hasOwn(result.settings, name)) report(key, errors.repeatedSetting(name));
    const rule = SETTING_RULES[name as keyof Settings];
    const items = rule.list && value.type === "array" ? value.children! : [value];
    const misshapen = rule.list && (value.type !== "array" || (name === "paths" && items.length === 0));
    const wrong = misshapen ? [value] : items.filter((item) => !isAllowed(item, rule));
    for (const node of wrong) report(node, errors.wrongSetting(name, rule.expected, rule.example));
    if (wrong.length > 0) continue;

    // A file written on Windows is used on other systems too.
    const texts = items.map(({ value }) => (rule.isSwitch ? value : value.replaceAll("\\", "/")));
    Object.assign(result.settings, { [name]: rule.list ? texts : texts[0] });
    if (name !== "paths" || allowMissingPaths) continue;
    for (const [at, path] of texts.entries()) {
      if (!existsSync(resolve(dirname(file), path))) report(items[at]!, errors.missingPath(path));
    }
  }
  return result;
}

function parseJson(text: string, faults: ParseError[]): Node | undefined {
  try {
    return parseTree(text, faults, { allowTrailingComma: true, allowEmptyContent: true });
  } catch (error) {
    // Brackets nested so deep that the parser ran out of stack.
    if (error instanceof RangeError) return { type: "array", offset: 0, length: 0 };
    throw error;
  }
}

/** Control characters come from a backslash that JSON took for an escape, as in "src\new". */
function isAllowed({ type, value }: Node, { isSwitch, choices, pattern = /^\P{Cc}+$/u }: SettingRule): boolean {
  if (isSwitch) return type === "boolean";
  return type === "string" && pattern.test(value) && (choices?.includes(value) ?? true);
}

function suggestSetting(name: string): string {
  const names = Object.keys(SETTING_RULES);
  const nearest = closest(name.toLowerCase(), names);
  return distance(name.toLowerCase(), nearest) <= 2 ? `did you mean "${nearest}"?` : `use ${names.join(", ")}`;
}
