import type { StatementStructures } from "ts-morph";
import { helpers } from "./embedded.js";

export type HelperName = keyof typeof helpers;

export type Statement = StatementStructures | string;

/** Globals that generated code relies on, and words that TypeScript or CommonJS read in their own way. */
const TAKEN_NAMES = new Set(
  `Array ArrayBuffer ArrayLike BigInt DataView Date Exclude Float64Array Infinity Int8Array JSON Map Math NaN Number
  Object Partial Pick Promise RangeError Readonly Record Reflect ReturnType String Symbol TypeError Uint16Array
  Uint8Array globalThis exports module require __dirname __filename abstract accessor as asserts async declare
  infer intrinsic is keyof namespace of out readonly satisfies type unique using`.split(/\s+/),
);

/** What one module holds besides its indexes: the helpers in use, and declarations that columns share. */
export class ModuleScope {
  readonly #helpers = new Set<HelperName>();
  readonly #names = new Map<string, string>();
  readonly #counts = new Map<string, number>();
  #pending: Statement[] = [];

  /** Gives a helper's name, and records that the module needs it. */
  use(name: HelperName): string {
    if (!this.#helpers.has(name)) {
      // Marked first, since helpers may refer to each other; moved last, so that it follows all that it needs.
      this.#helpers.add(name);
      for (const needed of helpers[name].needs) this.use(needed as HelperName);
      this.#helpers.delete(name);
      this.#helpers.add(name);
    }
    return name;
  }

  call(name: HelperName, ...args: (string | number)[]): string {
    return `${this.use(name)}(${args.join(", ")})`;
  }

  /** Declares something once for each `key`, under a name that starts with `stem`. */
  share(key: string, stem: string, declare: (name: string) => Statement): string {
    let name = this.#names.get(key);
    if (name === undefined) {
      const count = (this.#counts.get(stem) ?? 0) + 1;
      this.#counts.set(stem, count);
      name = count === 1 ? stem : `${stem}$${count}`;
      this.#names.set(key, name);
      const statement = declare(name);
      this.#pending.push(statement);
    }
    return name;
  }

  /** The shared declarations made since the last call. */
  takeShared(): Statement[] {
    const taken = this.#pending;
    this.#pending = [];
    return taken;
  }

  helperCode(): string[] {
    return Array.from(this.#helpers, (name) =>
      name === "KeyError" ? exported(helpers[name].code) : helpers[name].code,
    );
  }
}

function exported(code: string): string {
  return code.replace(/^class /m, "export class ");
}

/** The name of an index or enum inside the module. A schema's names hold no `$`, so one that does is free. */
export function localName(name: string): string {
  return TAKEN_NAMES.has(name) || Object.hasOwn(helpers, name) ? `${name}$` : name;
}
