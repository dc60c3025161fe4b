// The tables of a store that has skipped a version with work to do. Each call fails until `migrate` has done that work,
// in this program or in another. From then on it goes to the tables themselves.
import { isBytes } from "../../runtime/buffers.js";
import { isPlain } from "../../runtime/query/leading.js";
import type { WatchOptions } from "../api.js";
import { ownCopy } from "../store/bytes.js";

export type AnyCall = (...args: unknown[]) => unknown;

export class WaitingTables<Tables> {
  private tables: Tables | undefined = undefined;
  private checking: Promise<void> | undefined = undefined;
  private readonly watches = new Set<() => void>();
  private readonly tryToOpen: () => Promise<void>;

  /** `tryToOpen` throws, unless `open` has been called by its end. */
  constructor(tryToOpen: () => Promise<void>) {
    this.tryToOpen = tryToOpen;
  }

  open(tables: Tables): void {
    this.tables = tables;
    for (const start of this.watches) start();
    this.watches.clear();
  }

  /** Gives an object with the calls of `shape`, which are never made themselves. Only `migrate` works as it is. */
  standIn(shape: Tables): Tables {
    const copy = (object: object, path: string[]): object => {
      const members = Object.entries(object).map(([name, member]: [string, unknown]) => {
        if (typeof member !== "function") return [name, copy(member as object, [...path, name])];
        return [name, path.length === 0 && name === "migrate" ? member : this.callAt([...path, name])];
      });
      return Object.fromEntries(members);
    };
    return copy(shape as object, []) as Tables;
  }

  private callAt(path: readonly string[]): AnyCall {
    const name = path[path.length - 1]!;
    const call: AnyCall = (...args) =>
      (path.reduce((at: unknown, step) => Object(at)[step], this.tables) as AnyCall)(...args);
    return (...given) => {
      // While a check is under way, earlier calls wait for it, and this one must not pass them.
      if (this.tables && !this.checking) return call(...given);
      const args = given.map(copyOfArgument);
      if (name === "watch")
        return this.watchLater(() => call(...args) as () => void, args[2] as WatchOptions | undefined);
      if (!["scan", "distinct", "dump"].includes(name)) return this.check().then(() => call(...args));
      return this.iterateLater(() => call(...args) as AsyncIterable<unknown>);
    };
  }

  private check(): Promise<void> {
    if (this.checking) return this.checking;
    const checking = this.tables ? Promise.resolve() : this.tryToOpen();
    const end = (): void => {
      this.checking = undefined;
    };
    checking.then(end, end);
    this.checking = checking;
    return checking;
  }

  private async *iterateLater(start: () => AsyncIterable<unknown>): AsyncGenerator<unknown, void> {
    await this.check();
    yield* start();
  }

  private watchLater(watch: () => () => void, options: WatchOptions | undefined): () => void {
    if (this.tables) return watch();
    let stop = (): void => void this.watches.delete(start);
    const report = (error: unknown): void => {
      if (options?.onError) options.onError(error);
      else void Promise.reject(error);
    };
    const start = (): void => {
      try {
        stop = watch();
      } catch (error) {
        report(error);
      }
    };
    this.watches.add(start);
    this.check().catch((error: unknown) => this.watches.has(start) && report(error));
    return () => stop();
  }
}

/** A call takes its arguments as they are when it is made, and this one may run later. */
export function copyOfArgument(given: unknown): unknown {
  const copies = new Map<unknown, unknown>();
  const copy = (value: unknown): unknown => {
    if (isBytes(value)) return ownCopy(value);
    if (value instanceof Date) return new Date(value);
    if (!Array.isArray(value) && !isPlain(value)) return value;
    if (Symbol.asyncIterator in value || (!Array.isArray(value) && Symbol.iterator in value)) return value;
    if (copies.has(value)) return copies.get(value);
    const made: Record<string, unknown> = Array.isArray(value) ? ([...value] as never) : { ...value };
    copies.set(value, made);
    for (const name of Object.keys(made)) made[name] = copy(made[name]);
    return made;
  };
  return copy(given);
}
