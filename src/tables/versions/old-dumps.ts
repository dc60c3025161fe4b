// Loads a dump of an earlier version. That version's own code loads it into a staging area, and `migrate` runs there. The
// tables then get a dump of the result, so they never hold a row of another version.
import { describe, invalidArgument } from "../../runtime/errors.js";
import type { LoadOptions } from "../api.js";
import type { OpenSchema } from "../open.js";
import type { AnyIndex } from "../rows/table.js";
import { isOwnError } from "../store/errors.js";
import { connectionTo } from "../transaction/connection.js";
import { dumpLines } from "../upkeep/dumps/dump.js";
import { type FirstLine, noSuchVersion, parseLine, refusedLine } from "../upkeep/dumps/lines.js";
import { atLine, checkedLines, type DumpLoader, type LineReading, loaderFor } from "../upkeep/dumps/load.js";
import { queriesToDump } from "../upkeep/dumps/selection.js";
import { checkSteps, type GivenStep, requireFunctions } from "../upkeep/steps/given.js";
import { CatchUp } from "./catch-up.js";
import { refuseDrawnKeys } from "./drawn-numbers.js";
import { ownVersion, type SchemaVersions, stepsFrom, upToUnmigrated } from "./history.js";
import { StagingArea } from "./staging.js";

export class VersionedLoad {
  private readonly schema: OpenSchema;
  private readonly versions: SchemaVersions;
  private readonly options: LoadOptions;
  private readonly steps: readonly GivenStep[];
  /** Set once the lines that the tables get are no longer the caller's. */
  private isUpgraded = false;

  constructor(opened: OpenSchema, versions: SchemaVersions, options: LoadOptions & { steps?: unknown }) {
    const { schema, steps = [] } = options;
    if (schema !== undefined && !(Number.isInteger(schema) && schema > 0))
      throw invalidArgument("load", "the number of a version as schema", schema);
    if (schema !== undefined && schema > versions.length) throw noSuchVersion(schema, versions.length);
    this.schema = opened;
    this.versions = versions;
    this.options = options;
    this.steps = checkSteps("load", steps, stepsFrom(versions, 1), null);
  }

  async run(lines: unknown, loadCurrent: DumpLoader): Promise<number> {
    try {
      return await loadCurrent(this.currentLines(checkedLines(lines)), this.readingOf(this.versions.length));
    } catch (error) {
      throw this.isUpgraded ? withoutLine(error) : error;
    }
  }

  /** The first line that is not blank tells the version of all. */
  private async *currentLines(source: Iterable<unknown> | AsyncIterable<unknown>): AsyncGenerator<unknown, void> {
    const rest = (async function* () {
      yield* source;
    })();
    try {
      const leading: unknown[] = [];
      let parsed: ReturnType<typeof parseLine> = null;
      for (let next = await rest.next(); !next.done; next = await rest.next()) {
        leading.push(next.value);
        // Plain rows tell nothing.
        if (this.options.table !== undefined) break;
        parsed = atItsLine(leading.length, () => parseLine(next.value));
        if (parsed) break;
      }
      const all = (async function* () {
        yield* leading;
        yield* rest;
      })();
      const first = parsed?.centimal === "dump" ? parsed : undefined;
      const version = first?.schema ?? this.options.schema ?? Infinity;
      const isBehind =
        version < this.versions.length || (version === this.versions.length && this.bringsStepsFor(first));
      yield* isBehind ? this.upgraded(all, version) : all;
    } finally {
      await rest.return();
    }
  }

  /** For a dump of this very version from before its `migrate`. Without their functions, the steps are left to the next. */
  private bringsStepsFor(first: FirstLine | undefined): boolean {
    const lacking = ownVersion(this.versions).steps.filter(({ name, table }) => lacksStep(first, table.name, name));
    return lacking.length > 0 && lacking.every(({ name }) => this.steps.some((step) => step.name === name));
  }

  private async *upgraded(lines: AsyncIterable<unknown>, version: number): AsyncGenerator<string, void> {
    const { versions, steps } = this;
    const area = new StagingArea(this.schema.connection);
    const staging = connectionTo(area.store);
    try {
      await area.take();
      // The store that was dumped may never have got through that version's `migrate`.
      const asDumped = new CatchUp(staging, upToUnmigrated(versions, version), { leavesOut: () => true });
      await asDumped.advance();
      await requireFunctions("load", area.store, stepsFrom(versions, version + 1), steps);
      const reading = { ...this.readingOf(version), skipsReferences: true };
      const staged = [...asDumped.opened!.tables.values()];
      await staging.writeRanges([], (turn, hold) => loaderFor(staging, staged, turn, hold)(lines, reading));
      this.isUpgraded = true;
      // A duplicate is found before any table changes. What rows refer to may be in those tables, and not in the dump.
      const catchUp = new CatchUp(staging, versions, {
        leavesOut: (key, part) => part === "reference" || !(key as AnyIndex).unique,
      });
      await catchUp.migrate("load", steps, { signal: this.options.signal });
      for (const [info, staged] of catchUp.opened!.tables) await refuseDrawnKeys(staged, this.schema.tables.get(info)!);
      yield* dumpLines(area.store, queriesToDump([...catchUp.opened!.tables.values()], {}));
    } finally {
      await area.release();
    }
  }

  private readingOf(version: number): LineReading {
    const { signal, schema, table } = this.options;
    const counted = stepsFrom(this.versions, version).map(({ name }) => name);
    return {
      signal,
      // The rows of an earlier version reach the tables as a dump.
      table: version === (schema ?? version) ? table : undefined,
      isOwnVersion: schema !== undefined,
      mayLackSteps: stepsFrom(this.versions, 1).length > 0,
      countsStep: (name) => counted.includes(name),
      onDump: (line) => this.isUpgraded || this.checkFirstLine(line, version),
    };
  }

  private checkFirstLine(line: FirstLine, version: number): void {
    const { schema } = line;
    const { versions, options } = this;
    if (schema !== undefined && schema > versions.length) throw noSuchVersion(schema, versions.length);
    if (schema !== undefined && schema !== (options.schema ?? schema))
      throw refusedLine(`the dump is of version ${schema}, and not of version ${options.schema}`);
    const said = schema ?? options.schema;
    if ((said ?? versions.length) !== version)
      throw refusedLine("this dump is of another version than the lines before it: load each by itself");
    if (said !== undefined) return;
    // Read as this version, its rows would lose for good what such a step was to keep.
    const own = ownVersion(versions);
    const missed = stepsFrom(versions.slice(0, -1), 1).find(({ name, table }) => {
      const heir = own.tables.find(({ key }) => key.number === table.key.number) ?? table;
      return [table.name, heir.name].some((one) => lacksStep(line, one, name));
    });
    if (!missed) return;
    const problem = `the dump has no version, and its rows have not had the step ${describe(missed.name)}`;
    throw refusedLine(`${problem}: say which version it is, as with { schema: 1 } or --schema 1`);
  }
}

/** A dump says nothing of a table that it lacks. */
export function lacksStep(line: FirstLine | undefined, table: string, step: string): boolean {
  const had = line?.steps[table];
  return Array.isArray(had) && !had.includes(step);
}

export function atItsLine<Result>(line: number, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw atLine(error, line);
  }
}

export function withoutLine(error: unknown): unknown {
  if (!isOwnError(error) || !Reflect.deleteProperty(error, "line")) return error;
  return Object.assign(error, { message: error.message.replace(/^line \d+: /, "") });
}
