// Starts the timed processes.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { MEASUREMENTS } from "./measurements.js";
import { BUILD } from "./prepare.js";
import { median, type Result } from "./timing.js";

export type Measure = (name: keyof typeof MEASUREMENTS, argument?: string, processes?: number) => Result[];

/** Each call gives the results of `repeats` processes, since the engine does not optimise alike in all of them. */
export function measurer(node: string, repeats: number, folder = BUILD): Measure {
  return (name, argument = "", processes = repeats) =>
    Array.from({ length: processes }, () =>
      JSON.parse(execFileSync(node, ["--expose-gc", `${folder}/worker.mjs`, name, argument], { encoding: "utf8" })),
    );
}

/** A time, or why there is none. */
export type Figure = number | string;

const STRAIN_MINUTES = 2;

/** Runs one job of `strain` in a process with 256 MB of heap, and gives its figures for the two sizes. */
export function measureStrain(title: string, folder = BUILD): [small: Figure, large: Figure] {
  // A process that is killed cannot remove its stores.
  const stores = mkdtempSync(join(tmpdir(), "centimal-strain-"));
  const { status, stdout, stderr, error } = spawnSync(
    process.execPath,
    ["--expose-gc", "--max-old-space-size=256", `${folder}/strain-worker.mjs`, title],
    { encoding: "utf8", env: { ...process.env, TMPDIR: stores }, timeout: STRAIN_MINUTES * 60_000 },
  );
  rmSync(stores, { recursive: true });
  const isLate = (error as NodeJS.ErrnoException | undefined)?.code === "ETIMEDOUT";
  if (status !== 0 && !isLate && !stderr.includes("out of memory"))
    throw new Error(`The job "${title}" failed:\n${error ?? stderr}`);
  const failure = isLate ? `over ${STRAIN_MINUTES} minutes` : "out of memory";
  const [small = failure, large = failure] = stdout.split("\n").filter(Boolean).map(Number);
  return [small, large];
}

/** The run whose `figure` is the median, so that what is shown of it was measured together. */
export function middle(runs: Result[], figure: (run: Result) => number): Result {
  const wanted = median(runs.map(figure));
  return runs.find((run) => figure(run) === wanted)!;
}
