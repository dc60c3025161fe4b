import type { MigrationProgress } from "../../tables/api.js";
import { SUPERSEDED_HOOK, type SupersededHook } from "../../tables/upkeep/schema.js";
import { type CommonOptions, EXIT, type ExitCode } from "../reporter.js";
import { type PlannedChange, plannedChanges } from "./plan.js";
import { grouped } from "./progress.js";
import { runDataJob } from "./run.js";

interface MigrateFlags extends CommonOptions {
  dryRun?: boolean;
  addOnly?: boolean;
  rollBack?: boolean;
  drop?: number[];
}

export function migrate(path: string, flags: MigrateFlags): Promise<ExitCode> {
  const { dryRun, addOnly, rollBack, drop } = flags;
  return runDataJob(path, flags, {
    call: "migrate",
    onlyLooks: dryRun === true,
    afterInterrupt: dryRun ? "nothing was written" : "run it again to go on from here",
    async run({ db, steps, signal, progress, trials }) {
      const latest = new Map<string, MigrationProgress>();
      const onProgress = (job: MigrationProgress): void => {
        latest.set(jobText(job), job);
        progress.show(() => progressText(job));
      };
      const superseded: string[] = [];
      let didNothing = false;
      const onSuperseded: SupersededHook = (table, isLaterVersion) => {
        superseded.push(table);
        didNothing ||= isLaterVersion === true;
      };
      // The dry run asks for its trial again, which tells it from those of other stores that the module has opened.
      trials.latest = undefined;
      // Code from an earlier release refuses an option that it does not know, also one that is undefined.
      await db.migrate({
        steps: steps as never,
        dryRun,
        ...(addOnly && { addOnly }),
        rollBack,
        drop,
        signal,
        onProgress,
        ...{ [Symbol.for(SUPERSEDED_HOOK)]: onSuperseded },
      });
      const jobs = [...latest.values()];
      const changes = trials.latest && (await plannedChanges(trials.latest));
      const lines = [
        ...(changes ?? []).map(changeText),
        ...jobs.map(progressText),
        ...verdictOn(flags, superseded, didNothing),
      ];
      return {
        status: EXIT.success,
        summary: [lines, { dryRun: !!dryRun, jobs, changes, ...(superseded.length > 0 && { superseded }) }],
      };
    },
  });
}

function verdictOn({ dryRun, addOnly }: MigrateFlags, superseded: string[], didNothing: boolean): string[] {
  const happened = didNothing
    ? "the store has a later version of the schema, so migrate does nothing"
    : `a later schema has opened ${superseded.join(", ")}, so migrate leaves out what that has dropped or changed`;
  const warning = `${happened}. If this schema is the one to keep, run migrate with --roll-back`;
  const warnings = superseded.length > 0 ? [warning] : [];
  if (dryRun) return [...warnings, "this would succeed, and nothing was written"];
  if (warnings.length > 0) return warnings;
  if (addOnly) return ["nothing was taken away: migrate again once no earlier release is running"];
  return ["the store is in line with the schema"];
}

function changeText({ action, name }: PlannedChange): string {
  return `would ${action === "erase field" ? "erase all values of" : action} ${name}`;
}

function jobText({ table, indexes, step }: MigrationProgress): string {
  if (step !== undefined) return `${table}, step "${step}"`;
  return indexes.length > 0 ? `${table}, filling ${indexes.join(", ")}` : table;
}

function progressText(job: MigrationProgress): string {
  return `${jobText(job)}: ${grouped(job.rows)} ${job.rows === 1 ? "row" : "rows"}`;
}
