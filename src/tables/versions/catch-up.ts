// Takes a store through the versions that it has skipped. Each opens it in turn, and where one has work to do, its own
// `migrate` runs. All that is known of the progress is in the store, so this may stop anywhere, and run twice at once.

import type { MigrateOptions, OpenOptions } from "../api.js";
import type { ClaimedVersion } from "../catalog/claim.js";
import { recordsOfTables, standingOf } from "../catalog/record.js";
import type { OpenTable } from "../catalog/table.js";
import { compareVersions, hasLaterVersion } from "../catalog/versions.js";
import { viewOfCatalog } from "../catalog/view.js";
import { toMigrate } from "../database.js";
import { type OpenSchema, openOnConnection } from "../open.js";
import { claimTables } from "../opening/claims.js";
import { resetTables } from "../opening/reset.js";
import { DEPLOY_LATER, isOwnError, schemaOutdated } from "../store/errors.js";
import { whenNeeded } from "../store/when-needed.js";
import type { StoreConnection } from "../transaction/connection.js";
import { checkMigration, migrateIfDue } from "../upkeep/due.js";
import type { JobOptions } from "../upkeep/pass.js";
import type { SchemaOptions } from "../upkeep/schema.js";
import { type GivenStep, requireFunctions } from "../upkeep/steps/given.js";
import { isDroppedLater, runStepsAfter } from "./constraints.js";
import { ownVersion, type SchemaVersion, type SchemaVersions, stampOf, stepsFrom } from "./history.js";
import { needsMigrationError, type OwedWork, workOwedBy } from "./owed.js";
import { placeOfStore, refusalOfPlace, type StorePlace } from "./place.js";

/** What it leaves out is only built where a step may need it. */
export interface CatchUpOptions extends OpenOptions, Pick<JobOptions, "leavesOut"> {
  /** Gives the versions with the code of all their tables, where they have come without that of earlier ones. */
  readonly inFull?: () => Promise<SchemaVersions>;
}

export class CatchUp {
  /** The program's own version, once the store has come as far. */
  opened: OpenSchema | undefined = undefined;
  /** Called when it has. */
  onOpened: ((schema: OpenSchema) => void) | undefined = undefined;
  private readonly connection: StoreConnection;
  private readonly versions: SchemaVersions;
  private readonly options: CatchUpOptions;
  private opening: Promise<OpenSchema> | undefined = undefined;

  constructor(connection: StoreConnection, versions: SchemaVersions, options: CatchUpOptions = {}) {
    this.connection = connection;
    this.versions = versions;
    this.options = options;
  }

  /** Goes as far as the store can come without `migrate`. It gives what stands in the way, if that is not all the way. */
  advance(): Promise<OwedWork | undefined> {
    return this.fromPlace((place) => this.advanceFrom(place));
  }

  async migrate(call: string, steps: readonly GivenStep[], options: MigrateOptions): Promise<void> {
    const own = ownVersion(this.versions);
    checkMigration(options, own.reserved);
    options.signal?.throwIfAborted();
    let tried: OwedWork | undefined;
    for (let isFirst = true; ; isFirst = false) {
      const owed = await this.fromPlace(async (place) => {
        if (isFirst && !options.addOnly) await this.requireFunctions(call, place, steps);
        const found = await this.advanceFrom(place);
        if (found && options.addOnly) throw needsMigrationError(found, "Run migrate without addOnly");
        // Its migration has just ended, so another would change nothing.
        if (found && found.version.number === tried?.version.number && found.step === tried.step)
          throw needsMigrationError(found);
        if (found) await this.workOff(found, place, steps, options);
        return found;
      });
      if (!owed)
        return this.migrateVersion(own, this.opened!, steps, { ...options, leavesOut: this.options.leavesOut });
      tried = owed;
    }
  }

  /** Runs `work` again if it has failed because another program has moved the store on. */
  private async fromPlace<Result>(work: (place: StorePlace) => Promise<Result>): Promise<Result> {
    for (let place = await this.findPlace(); ; ) {
      try {
        return await work(place);
      } catch (error) {
        const before = place;
        if (isOwnError(error)) place = await this.findPlace();
        const hasMoved =
          compareVersions(place.latest, before.latest) > 0 || place.records.length > before.records.length;
        if (!hasMoved) throw error;
      }
    }
  }

  private async findPlace(): Promise<StorePlace> {
    const { connection, versions } = this;
    for (;;) {
      const place = await placeOfStore(connection, versions, () => this.inFull());
      const refusal = refusalOfPlace(versions, place);
      if (!refusal) return place;
      if (!this.options.resetIfIncompatible || this.opened) throw refusal;
      await (await whenNeeded("migrate", resetTables))(connection, ownVersion(versions).tables, place.records);
    }
  }

  private requireFunctions(call: string, place: StorePlace, steps: readonly GivenStep[]): Promise<void> | undefined {
    const { versions, connection } = this;
    const isAhead = compareVersions(stampOf(versions, ownVersion(versions), place.since), place.latest) < 0;
    if (isAhead || place.records.length === 0) return undefined;
    return requireFunctions(call, connection.store, stepsFrom(versions, place.reached), steps);
  }

  private async advanceFrom(place: StorePlace): Promise<OwedWork | undefined> {
    const versions = place.reached < this.versions.length ? await this.inFull() : this.versions;
    for (const version of versions.slice(place.reached - 1, -1)) {
      await this.claim(version, place, "changed");
      const owed = await (await whenNeeded("versions", workOwedBy))(place.cache, version, versions[version.number]!);
      if (!owed) continue;
      await this.claim(version, place, "all");
      return owed;
    }
    await this.openOwn(place);
    return undefined;
  }

  private async openOwn(place: StorePlace): Promise<void> {
    const own = ownVersion(this.versions);
    const version = this.claimed(own, place);
    if (this.opened) {
      // An earlier release may have rolled the store back since.
      const isCurrent = place.ownRecords.every(
        (record) => compareVersions(version.stamp, record?.version) <= 0 || record?.dropping,
      );
      return isCurrent ? undefined : this.claim(own, place, "all");
    }
    // Two calls at once share it, so that there is one alarm and one set of tables.
    this.opening ??= openOnConnection(this.connection, own, this.options, {
      version,
      records: place.cache,
      leavesOut: this.options.leavesOut,
    }).finally(() => {
      this.opening = undefined;
    });
    const schema = await this.opening;
    if (this.opened) return;
    this.opened = schema;
    this.onOpened?.(schema);
  }

  /** A version that the store only passes through leaves alone the records of the tables that it does not change. */
  private async claim(version: SchemaVersion, place: StorePlace, which: "changed" | "all"): Promise<void> {
    const { connection } = this;
    const all = await recordsOfTables(place.cache, version.tables);
    const claimed = this.claimed(version, place);
    if (version.number < this.versions.length && all.some((record) => hasLaterVersion(record, claimed.stamp)))
      throw movedOn();
    const tables = version.tables.filter(
      (table, at) => which === "all" || !all[at]?.row || all[at].dropping || !standingOf(table, all[at]).isNewest,
    );
    const resets = this.options.resetIfIncompatible === true && !this.opened;
    const options = { isCompiled: true, reserved: version.reserved, resets, version: claimed, completes: false };
    await claimTables(connection, tables, options, viewOfCatalog(connection, place.cache));
  }

  private claimed(version: SchemaVersion, { records, latest, since }: StorePlace): ClaimedVersion {
    const stamp = stampOf(this.versions, version, since);
    const expectsNewStore = records.length === 0;
    // The first opening may have stopped before it had made all tables.
    const isFirst = expectsNewStore || (latest?.first === true && compareVersions(stamp, latest) === 0);
    const passed = this.versions.slice(0, isFirst ? version.number : version.number - 1).flatMap(({ steps }) => steps);
    return {
      stamp: isFirst ? { ...stamp, first: true } : stamp,
      expectsNewStore,
      stepsBefore: ({ key }) => passed.flatMap(({ name, table }) => (table.key.number === key.number ? name : [])),
    };
  }

  /**
   * Runs the migration of a skipped version, as far as is owed. Before it erases anything, the rows have to pass its
   * checks, since the values that a faulty step was to copy would be lost.
   */
  private async workOff(
    { version, step }: OwedWork,
    place: StorePlace,
    steps: readonly GivenStep[],
    options: MigrateOptions,
  ): Promise<void> {
    const claimed = this.claimed(version, place);
    // Each commit depends on its table's record. So a run that another has overtaken ends here, and changes nothing more.
    const onRecord: OpenTable["onRecord"] = (_, record) => {
      if (hasLaterVersion(record, claimed.stamp)) throw movedOn();
    };
    const schema = await openOnConnection(this.connection, version, {}, { version: claimed, onRecord });
    const { signal, onProgress } = options;
    await this.migrateVersion(version, schema, steps, {
      signal,
      onProgress,
      leavesOut: (key, part) => isDroppedLater(key, part) || (this.options.leavesOut?.(key, part) ?? false),
      endsAfterSteps: step !== undefined,
    });
  }

  private migrateVersion(
    version: SchemaVersion,
    schema: OpenSchema,
    steps: readonly GivenStep[],
    options: SchemaOptions,
  ): Promise<void> {
    const own = steps.filter((step) => version.steps.some(({ name }) => name === step.name));
    const aroundSteps: SchemaOptions["aroundSteps"] = async (run, tables) => {
      const before = (await this.inFull())[version.number - 2]?.tables ?? [];
      await (await whenNeeded("versions", runStepsAfter))(before, tables, run, options);
    };
    return migrateIfDue(toMigrate(schema), own, { ...options, aroundSteps });
  }

  private async inFull(): Promise<SchemaVersions> {
    return this.options.inFull?.() ?? this.versions;
  }
}

export function movedOn(): Error {
  return schemaOutdated("a later version of the schema has opened the store meanwhile", DEPLOY_LATER, {
    store: "migrate",
  });
}
