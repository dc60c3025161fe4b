import type { Declaration } from "./declarations.js";
import { helpers } from "./embedded.js";

export type HelperName = keyof typeof helpers;

export const isHelper = (name: string): name is HelperName => Object.hasOwn(helpers, name);

/** Globals and type parameters that generated code relies on, and words that TypeScript or CommonJS read in their own way. */
const TAKEN_NAMES = new Set(
  `Array ArrayBuffer ArrayLike AsJson AsyncGenerator AsyncIterable AsyncIterableIterator BigInt Capitalize DataView Date Error Exclude Extract
  Float64Array Generator Infinity Input Int8Array Int32Array Iterable JSON Map Math NaN NoInfer NonNullable Number Object Omit Parameters Partial Pick Promise
  PromiseLike Proxy ProxyHandler RangeError Readonly ReadonlyMap ReadonlySet Record Reflect RegExp ReturnType Row Rows Set String Symbol TypeError Uppercase Uint16Array Uint32Array Uint8Array WeakMap
  earlierTables globalThis exports module require __dirname __filename abstract accessor as asserts async declare infer intrinsic is
  keyof namespace of out readonly satisfies type unique using`.split(/\s+/),
);

/** The top level of one module: the names given out, the helpers in use, and the declarations that are shared. */
export class ModuleScope {
  /** The helpers that the module declares itself. Each follows all that it needs. */
  readonly helpers = new Set<HelperName>();
  /** The helpers that it imports instead, each with the name that it has here. */
  readonly imports = new Map<string, string>();
  readonly shared: Declaration[] = [];
  /** Those that a table's constants refer to at load, and that so have to come before them. */
  readonly sharedEarly: Declaration[] = [];
  /** The path from which helpers are imported. With null, they are copied in. */
  readonly runtime: string | null;
  readonly #namesByKey = new Map<string, string>();
  readonly #names = new Set<string>();

  constructor(runtime: string | null = null) {
    this.runtime = runtime;
  }

  /** Gives a helper's name, and records that the module needs it. */
  use(name: HelperName): string {
    if (this.runtime !== null) this.imports.set(name, name);
    else if (!this.helpers.has(name)) {
      // Added first, since helpers may refer to each other; then moved behind those that it brought in.
      this.helpers.add(name);
      for (const needed of helpers[name].needs) this.use(needed as HelperName);
      this.helpers.delete(name);
      this.helpers.add(name);
    }
    return name;
  }

  /** Like `use`, for a helper that the emitter writes, and that is the same for every schema. */
  common(wanted: string, declare: (name: string) => Declaration): string {
    if (this.runtime === null) return this.share(`helper ${wanted}`, wanted, declare);
    const name = this.name(`helper ${wanted}`, wanted);
    this.imports.set(wanted, name);
    return name;
  }

  call(name: HelperName, ...args: (string | number)[]): string {
    return `${this.use(name)}(${args.join(", ")})`;
  }

  /** The name of the thing that `key` stands for: `wanted`, with a number after it only if another thing has that. */
  name(key: string, wanted: string): string {
    let name = this.#namesByKey.get(key);
    if (name === undefined) {
      name = wanted;
      for (let count = 2; this.#names.has(name); count++) name = `${wanted}$${count}`;
      this.#namesByKey.set(key, name);
      this.#names.add(name);
    }
    return name;
  }

  /** Declares something the first time that `key` is asked for, and gives its name. */
  share(key: string, wanted: string, declare: (name: string) => Declaration, into = this.shared): string {
    const known = this.#namesByKey.has(key);
    const name = this.name(key, wanted);
    if (!known) into.push(declare(name));
    return name;
  }
}

/** The name of an index or enum inside the module. A schema's names hold no `$`, so one that does is free. */
export function localName(name: string): string {
  return TAKEN_NAMES.has(name) || isHelper(name) ? `${name}$` : name;
}
