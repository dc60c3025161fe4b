import type { MigrationProgress } from "../../tables/api.js";
import { type CommonOptions, EXIT, type ExitCode } from "../reporter.js";
import { grouped } from "./progress.js";
import { runDataJob } from "./run.js";

interface MigrateFlags extends CommonOptions {
  dryRun?: boolean;
  rollBack?: boolean;
  drop?: number[];
}

export function migrate(path: string, flags: MigrateFlags): Promise<ExitCode> {
  const { dryRun, rollBack, drop } = flags;
  return runDataJob(path, flags, {
    call: "migrate",
    afterInterrupt: dryRun ? "nothing was written" : "run it again to go on from here",
    async run({ db, steps, signal, progress }) {
      const latest = new Map<string, MigrationProgress>();
      const onProgress = (job: MigrationProgress): void => {
        latest.set(jobText(job), job);
        progress.show(() => progressText(job));
      };
      await db.migrate({ steps: steps as never, dryRun, rollBack, drop, signal, onProgress });
      const jobs = [...latest.values()];
      const verdict = dryRun ? "this would succeed, and nothing was written" : "the store is in line with the schema";
      return { status: EXIT.success, summary: [[...jobs.map(progressText), verdict], { dryRun: !!dryRun, jobs }] };
    },
  });
}

function jobText({ table, indexes, step }: MigrationProgress): string {
  if (step !== undefined) return `${table}, step "${step}"`;
  return indexes.length > 0 ? `${table}, filling ${indexes.join(", ")}` : table;
}

function progressText(job: MigrationProgress): string {
  return `${jobText(job)}: ${grouped(job.rows)} ${job.rows === 1 ? "row" : "rows"}`;
}
