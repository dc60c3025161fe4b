// The sections that can be compared between two commits, as the processes to run and the figures to take from them.
import { join } from "node:path";
import { runQuietly } from "../../scripts/commits.js";
import { BUILD, prepareKeys, prepareModules } from "../prepare.js";
import { ROW_SHAPES } from "../row-shapes.js";
import { type Figure, type Measure, measurer, measureStrain } from "../runner.js";
import { STRAIN_SCHEMAS } from "../schemas.js";
import { JOBS } from "../strain.js";
import { WORKLOADS, type Workload } from "../workloads.js";
import type { Side } from "./sides.js";

export interface Trial {
  title: string;
  /** Writes what `run` needs. It is called once for a side, however many trials share it. */
  prepare?(side: Side): void;
  /** Runs one process, and gives our figures by name. */
  run(side: Side): Record<string, Figure>;
}

type Measurement = Parameters<Measure>[0];

function ourFigures(folder: string, name: Measurement, argument: string, field = "centimal"): Record<string, Figure> {
  const [result] = measurer(process.execPath, 1, folder)(name, argument);
  return Object.fromEntries(Object.entries(result!).map(([figure, timings]) => [figure, timings[field]!]));
}

function keyTrial(name: Measurement, { title = name as string, argument = "", field = "centimal" } = {}): Trial {
  return { title, prepare: prepareKeys, run: ({ out }) => ourFigures(out, name, argument, field) };
}

function workloads(main: boolean): Trial[] {
  return Object.entries<Workload>(WORKLOADS)
    .filter(([, workload]) => Boolean(workload.main) === main)
    .map(([argument, { title }]) => keyTrial("workload", { title, argument }));
}

/** Its section `machine` measures nothing, but leaves all prepared. */
function prepareOwnBenchmark({ root }: Side): void {
  runQuietly("npm", ["run", "bench", "--", "machine"], root);
}

function prepareStrain(side: Side): void {
  prepareModules(side, STRAIN_SCHEMAS);
}

export const COMPARABLE: Record<string, Trial[]> = {
  main: workloads(true),
  types: workloads(false),
  mixed: [keyTrial("mixed")],
  sharing: [keyTrial("sharing")],
  queries: [keyTrial("queries")],
  lmdb: [keyTrial("lmdb")],
  bulk: [keyTrial("bulk")],
  lmdbBulk: [keyTrial("lmdbBulk")],
  scaling: [keyTrial("scaling", { field: "time" })],
  large: [keyTrial("large", { field: "time" })],
  rows: [{ title: "rows", run: ({ out }) => ourFigures(out, "rowsWithoutPeers", "1") }],
  // This measurement calls the engine's internals, which differ between commits. So each side runs its own copy of it.
  rowCodec: Object.entries(ROW_SHAPES).map(([shape, { title }]) => ({
    title,
    prepare: prepareOwnBenchmark,
    run: ({ root }) => ourFigures(join(root, BUILD), "rowCodec", shape),
  })),
  strain: Object.keys(JOBS).map((title) => ({
    title,
    prepare: prepareStrain,
    run({ out }) {
      const [small, large] = measureStrain(title, out);
      return { "smaller size, ms": small, "larger size, ms": large };
    },
  })),
};
