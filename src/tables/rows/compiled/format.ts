// Rows that are stored by the code which was compiled for their table.
import { KeyError } from "../../../runtime/errors.js";
import { type LentBytes, type StartViews, startOf, startViewsOf, whileLent } from "../../store/bytes.js";
import { DEPLOY_LATER, keyText, schemaOutdated, type TableError } from "../../store/errors.js";
import { requireEnd } from "../cbor/read.js";
import { MAX_ROW_SIZE, newRowTarget, type RowTarget } from "../cbor/write.js";
import type { RowFormat } from "../format.js";
import type { AnyTable } from "../table.js";
import { carriedOver, findUnknown, hasUnknownFields, someLayout } from "./carry.js";
import { Counter, counterName, guessNumbers, layoutPaths } from "./counter.js";
import { findUnfit, isWiderThanStored, needsValue } from "./fit.js";
import { type FieldLayout, isListType } from "./layout.js";

/** All rows are written here. None of the caller's code runs meanwhile, since a row has been copied by its check. */
export const usualTarget: RowTarget = /* @__PURE__ */ newRowTarget(4096);

export const usualViews: StartViews = /* @__PURE__ */ startViewsOf(/* @__PURE__ */ Reflect.get(usualTarget, "bytes"));

export class CompiledFormat implements RowFormat<unknown> {
  readonly counters: readonly Counter[];
  private readonly table: AnyTable;
  private readonly layout: FieldLayout;
  /** By name. A counter remembers what it has given, so the formats of all revisions share it. */
  private readonly everyCounter: Map<string, Counter>;
  /** How the store's record is ahead of this program: with fields that it lacks, perhaps required, or narrower limits. */
  private readonly lacksFields: boolean;
  private readonly lacksRequiredFields: boolean;
  private readonly isNarrowed: boolean;

  constructor(table: AnyTable, layout: FieldLayout, everyCounter: Map<string, Counter> = new Map()) {
    this.table = table;
    this.layout = layout;
    this.everyCounter = everyCounter;
    this.lacksFields = hasUnknownFields(layout);
    this.lacksRequiredFields = someLayout(layout, ({ unknown }) => unknown.some(needsValue));
    this.isNarrowed = someLayout(layout, isWiderThanStored);
    this.counters = layoutPaths(layout)
      .filter((path) => path[path.length - 1]!.stored.counter)
      .map((path) => everyCounter.get(counterName(path)) ?? new Counter(path, table));
    for (const counter of this.counters) everyCounter.set(counter.name, counter);
  }

  formatFor(layout: FieldLayout | null): RowFormat<unknown> {
    return new CompiledFormat(this.table, layout!, this.everyCounter);
  }

  guessNumbers(row: unknown, onlyPeeks?: boolean): readonly Counter[] {
    return guessNumbers(this.counters, row, onlyPeeks);
  }

  accept(given: unknown): unknown {
    return this.table.rows.check(given as never, this.table.rows.usesClock ? Date.now() : 0);
  }

  encode(row: unknown): LentBytes {
    const target = usualTarget;
    const { bytes, view } = target;
    target.at = 0;
    try {
      this.table.rows.write(target, row as never, this.layout);
      if (target.at > MAX_ROW_SIZE) throw new RangeError("the row is too large");
      return target.bytes === bytes ? startOf(usualViews, target.at) : target.bytes.subarray(0, target.at);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      throw new KeyError("invalid-value", `expected a row of at most ${MAX_ROW_SIZE} bytes`, this.table.name);
    } finally {
      // A larger array is not kept, so that one large row holds no memory.
      target.bytes = bytes;
      target.view = view;
    }
  }

  decode(key: Uint8Array, value: LentBytes): unknown {
    // Each reader copies what it takes.
    const source = { bytes: whileLent(value), at: 0 };
    const row = this.table.rows.read(source, this.layout, this.table.key.info.decode(key) as never);
    requireEnd(source);
    return row;
  }

  replacing(key: Uint8Array, value: Uint8Array, stored: Uint8Array | undefined): Uint8Array {
    const { layout } = this;
    const unfit = this.isNarrowed ? findUnfit(layout, this.decode(key, value)) : undefined;
    if (unfit)
      throw this.outdated(key, `has a value for ${unfit.name} that a later schema has ruled out`, DEPLOY_LATER);
    const merged = stored && this.lacksFields ? this.withUnknownFields(key, value, stored) : value;
    const lacking = this.lacksRequiredFields
      ? findUnknown(layout, merged, (field, hasValue) => !hasValue && needsValue(field))
      : undefined;
    if (lacking === undefined) return merged;
    throw this.outdated(key, `lacks the field ${lacking}, which a later schema requires`, DEPLOY_LATER);
  }

  private withUnknownFields(key: Uint8Array, value: Uint8Array, stored: Uint8Array): Uint8Array {
    let before: unknown;
    try {
      before = this.decode(key, stored);
    } catch {
      // A damaged row has to be replaceable, and nothing in it can be trusted.
      return value;
    }
    const { dropped } = this.table.rows;
    return carriedOver(this.layout, value, stored, this.rewritten(before), (field, old) => {
      const lost = findUnknown(field, old, (_, hasValue, name) => hasValue && !dropped.includes(name));
      if (lost === undefined) return;
      const remedy = this.layout.isOfNewestSchema ? `Add reserved "${lost}" to the table, to give it up` : DEPLOY_LATER;
      throw this.outdated(key, `would lose its ${lost}, which this schema lacks`, remedy);
    });
  }

  /** Only lists need it. A row that no longer fits the schema has none. */
  private rewritten(row: unknown): Uint8Array | undefined {
    if (!someLayout(this.layout, (field) => isListType(field.info.type) && hasUnknownFields(field))) return undefined;
    try {
      return whileLent(this.encode(row));
    } catch {
      return undefined;
    }
  }

  private outdated(key: Uint8Array, happened: string, remedy: string): TableError {
    const { table } = this;
    return schemaOutdated(`the row ${keyText(table.key.info, key)} ${happened}`, remedy, { table, key });
  }
}
