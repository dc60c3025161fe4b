// Runs the measurements and sets them out as Markdown tables, for the terminal and for docs/performance.md alike.
import { compileCosts, languageCosts, moduleCosts } from "./costs.js";
import { short, table } from "./markdown.js";
import { CHECKOUT, prepareModules } from "./prepare.js";
import { ROW_SHAPES } from "./row-shapes.js";
import { FILE_SIZE, ROW_WORK } from "./rows.js";
import { type Measure, measureStrain, middle } from "./runner.js";
import { STRAIN_SCHEMAS, SYMMETRY_TYPES } from "./schemas.js";
import { JOBS } from "./strain.js";
import { median, type Result, type Timings } from "./timing.js";
import { WORKLOADS, type Workload } from "./workloads.js";

export const OPERATIONS = ["encodeInto", "encode", "decodeFrom"] as const;

export interface Engine {
  name: string;
  measure: Measure;
}

/** One key's ratios on one engine, in the order of `OPERATIONS`. */
export interface Ratios {
  workload: Workload;
  engine: string;
  ratios: number[];
}

function fastestPeer({ centimal: _, ...peers }: Timings): [string, number] {
  return Object.entries(peers).reduce((best, peer) => (peer[1] < best[1] ? peer : best));
}

const ratioOf = (timings: Timings): number => fastestPeer(timings)[1] / timings.centimal!;

/** The median run's ratio and the spread of all, then our time and the peer's. ordered-binary is the fastest peer unless another is named. */
function contest(runs: Result[], figure: string): { ratio: number; text: string } {
  const timings = middle(runs, (run) => ratioOf(run[figure]!))[figure]!;
  const [peer, time] = fastestPeer(timings);
  const ratio = ratioOf(timings);
  const all = runs.map((run) => ratioOf(run[figure]!));
  const spread = `${Math.min(...all).toFixed(1)}–${Math.max(...all).toFixed(1)}`;
  return {
    ratio,
    text: `**${ratio.toFixed(2)}×** (${spread}) ${short(timings.centimal!)} / ${short(time)}${peer === "ordered-binary" ? "" : ` ${peer}`}`,
  };
}

/** A contest with one peer, whom the table's head names. */
function duel(runs: Result[], figure: string, peer: string, ours = "centimal"): string {
  const pairs = runs.map((run) => ({ [figure]: { centimal: run[figure]![ours]!, [peer]: run[figure]![peer]! } }));
  return contest(pairs, figure).text.replace(` ${peer}`, "");
}

export class Report {
  readonly ratios: Ratios[] = [];
  readonly #engines: Engine[];
  readonly #latest: Engine;
  readonly #sizes = new Map<string, Timings>();

  constructor(engines: Engine[], latest: Engine) {
    this.#engines = engines;
    this.#latest = latest;
  }

  /** By the name of its marker in the docs. `sizes` reads what `main` and `types` measured. */
  readonly sections: Record<string, () => string> = {
    main: () => this.#keys(true),
    types: () => this.#keys(false),
    sizes: () => {
      const names = ["centimal", "ordered-binary", "fdb-tuple", "index-encoder"];
      const rows = Array.from(this.#sizes, ([title, bytes]) => [
        title,
        ...names.map((name) => bytes[name]?.toFixed(1) ?? ""),
      ]);
      return table(["Bytes per key", ...names], rows);
    },
    mixed: () => this.#contests("mixed", [...OPERATIONS]),
    sharing: () => this.#contests("sharing", [...OPERATIONS]),
    queries: () => this.#contests("queries", ["compare", "range of a prefix", "range between two values"]),
    lmdb: () => this.#contests("lmdb", ["load, ms", "scan, ms", "file, MB"]),
    bulk: () => this.#contests("bulk", ["encodeMany", "with sort"]),
    lmdbBulk: () => this.#contests("lmdbBulk", ["load, ms", "scan, ms", "file, MB"], this.#engines.slice(0, 1)),
    scaling: () => this.#costs("scaling", ["`encodeMany` with `sort`", "ns a key", "Bytes of arrays a key"]),
    rows: () => this.#rows(),
    covering: () =>
      this.#duels("rowsWithCovering", [
        ["covering", "plain SQL"],
        ["covering", "covering SQL"],
        ["covering", "by hand"],
        ["covering", "ordinary"],
      ]),
    sqlite: () =>
      this.#duels("rowsOnSqlite", [
        ["ordinary", "plain SQL"],
        ["covering", "plain SQL"],
        ["covering", "covering SQL"],
        ["covering", "ordinary"],
      ]),
    dexie: () => {
      const runs = this.#engines[0]!.measure("dexie");
      const rows = Object.keys(runs[0]!).map((figure) => [
        figure,
        ...["ordinary", "covering"].map((ours) => duel(runs, figure, "Dexie", ours)),
      ]);
      return table(["Work", "ordinary against Dexie", "covering against Dexie"], rows);
    },
    rowCodec: () => this.#rowCodec(),
    rowMemory: () => {
      const [small, large] = ["100000", "1000000"].map((count) => this.#engines[0]!.measure("rowMemory", count, 1)[0]!);
      const rows = Object.keys(small!).map((job) => [job, short(small![job]!.figure!), short(large![job]!.figure!)]);
      return table(["", "100,000 rows", "1,000,000 rows"], rows.sort());
    },
    strain: () => {
      prepareModules(CHECKOUT, STRAIN_SCHEMAS);
      const rows = Object.keys(JOBS).map((job) => [job, ...measureStrain(job).map(short)]);
      return table(["Work", "Size", "Ten times the size"], rows);
    },
    etcd: () =>
      table(
        ["Rows a second", "Tables", "Blind writes", "Ratio"],
        Object.entries(this.#engines[0]!.measure("etcd", "", 1)[0]!).map(([job, { centimal, blind }]) => [
          job,
          short(centimal!),
          short(blind!),
          `**${(centimal! / blind!).toFixed(2)}×**`,
        ]),
      ),
    postgres: () =>
      table(
        ["Writers", "Tables", "Plain SQL", "Ratio", "Conflicts"],
        Object.entries(this.#engines[0]!.measure("postgres", "", 1)[0]!).map(
          ([writers, { centimal, sql, conflicts }]) => [
            writers,
            short(centimal!),
            short(sql!),
            `**${(centimal! / sql!).toFixed(2)}×**`,
            `${conflicts}`,
          ],
        ),
      ),
    editor: () =>
      table(
        ["From an edit to", "Median, ms", "Slowest, ms"],
        Object.entries(this.#engines[0]!.measure("editor", "", 1)[0]!).map(([method, times]) => [
          method,
          short(times.median!),
          short(times.slowest!),
        ]),
      ),
    floor: () =>
      table(
        ["Node", "Fixed width", "`encodeInto`", "index-encoder's writers"],
        this.#engines.map(({ name, measure }) => {
          const times = middle(measure("floor"), ({ encodeInto }) => encodeInto!.bare! / encodeInto!.centimal!)
            .encodeInto!;
          const against = (time: number): string => `${short(time)} (${(time / times.centimal!).toFixed(2)}×)`;
          return [name, against(times.fixed!), short(times.centimal!), against(times.bare!)];
        }),
      ),
    symmetry: () =>
      table(
        ["Three columns of", "Node", "Descending: write", "read", "Negative: write", "read"],
        SYMMETRY_TYPES.flatMap((type) =>
          this.#engines.map(({ name, measure }) => {
            const runs = measure("symmetry", type);
            const change = (variant: string, operation: string): string => {
              const percent = (run: Result): number => (run[operation]![variant]! / run[operation]!.asc! - 1) * 100;
              if (Number.isNaN(percent(runs[0]!))) return "";
              return `${Math.round(percent(middle(runs, percent))).toLocaleString("en-US", { signDisplay: "exceptZero" })}%`;
            };
            return [
              `\`${type}\``,
              name,
              ...["desc", "negative"].flatMap((variant) => [
                change(variant, "encodeInto"),
                change(variant, "decodeFrom"),
              ]),
            ];
          }),
        ),
      ),
    allocation: () =>
      table(
        ["Node", "`encodeInto`, heap bytes a key", "`encode`, heap bytes a key"],
        this.#engines.map(({ name, measure }) => {
          const { bytes } = middle(measure("allocation"), (run) => run.bytes!.encodeInto!);
          return [name, short(bytes!.encodeInto!), short(bytes!.encode!)];
        }),
      ),
    large: () => this.#costs("large", ["One value", "Round trip, ns a byte", "Memory to encode, bytes a byte"]),
    modules: () =>
      table(
        ["Module", "Minified, bytes", "Gzipped", "Load, ms"],
        moduleCosts().map(({ title, minified, gzipped, loadMs }) => [title, minified, gzipped, short(loadMs)]),
      ),
    compiler: () =>
      table(
        ["Indexes of four columns", "Seconds", "Peak memory, MB"],
        compileCosts().map(({ indexes, seconds, megabytes }) => [indexes, short(seconds), short(megabytes)]),
      ),
    languages: () =>
      table(
        ["`--language`", "Seconds", "Peak memory, MB", "Module, MB"],
        languageCosts().map(({ language, seconds, megabytes, size }) => [
          language,
          short(seconds),
          short(megabytes),
          short(size),
        ]),
      ),
  };

  #keys(main: boolean): string {
    const chosen = Object.entries<Workload>(WORKLOADS).filter(([, workload]) => Boolean(workload.main) === main);
    const rows = chosen.flatMap(([key, workload]) =>
      this.#engines.map(({ name, measure }, position) => {
        const runs = measure("workload", key);
        const contests = OPERATIONS.map((operation) => contest(runs, operation));
        this.#sizes.set(workload.title, runs[0]!.bytes!);
        if (main) this.ratios.push({ workload, engine: name, ratios: contests.map(({ ratio }) => ratio) });
        return [position === 0 ? workload.title : "", name, ...contests.map(({ text }) => text)];
      }),
    );
    return table(["Key", "Node", ...OPERATIONS.map((operation) => `\`${operation}\``)], rows);
  }

  #rows(): string {
    const columns = this.#engines.flatMap(({ name, measure }) => {
      const runs = measure("rows", "3");
      return Object.keys(runs[0]!.get!)
        .slice(1)
        .map((peer) => ({ title: `${peer}, Node ${name}`, cells: ROW_WORK.map((work) => duel(runs, work, peer)) }));
    });
    const rows = ROW_WORK.map((work, at) => [work, ...columns.map(({ cells }) => cells[at]!)]);
    return table(["Work", ...columns.map(({ title }) => title)], rows);
  }

  /** These need better-sqlite3, and so run on the latest engine. */
  #duels(measurement: "rowsWithCovering" | "rowsOnSqlite", pairs: [ours: string, peer: string][]): string {
    const runs = this.#latest.measure(measurement, "1");
    const rows = [...ROW_WORK, FILE_SIZE].map((work) => [
      work,
      ...pairs.map(([ours, peer]) => duel(runs, work, peer, ours)),
    ]);
    return table(["Work", ...pairs.map(([ours, peer]) => `${ours} against ${peer}`)], rows);
  }

  #rowCodec(): string {
    const peers = ["msgpackr", "cbor-x", "avsc"];
    const rows = Object.entries(ROW_SHAPES).flatMap(([shape, { title }]) =>
      this.#engines.flatMap(({ name, measure }, position) => {
        const runs = measure("rowCodec", shape);
        return ["write", "read", ...(position === this.#engines.length - 1 ? ["bytes"] : [])].map((figure, line) => {
          const ratios = peers.map((peer) => median(runs.map((run) => run[figure]![peer]! / run[figure]!.centimal!)));
          const ours = short(median(runs.map((run) => run[figure]!.centimal!)));
          const what = figure === "bytes" ? figure : `${figure}, Node ${name}`;
          return [position + line === 0 ? title : "", what, ours, ...ratios.map((ratio) => `**${ratio.toFixed(2)}×**`)];
        });
      }),
    );
    return table(["Row", "", "Ours", ...peers], rows);
  }

  /** Time and memory, where there is no peer. */
  #costs(measurement: "large" | "scaling", head: string[]): string {
    const runs = this.#engines[0]!.measure(measurement);
    const rows = Object.keys(runs[0]!).map((what) => {
      const { time, memory } = middle(runs, (run) => run[what]!.time!)[what]!;
      return [what, short(time!), short(memory!)];
    });
    return table(head, rows);
  }

  #contests(measurement: Parameters<Measure>[0], figures: string[], engines = this.#engines): string {
    const rows = engines.map(({ name, measure }) => {
      const runs = measure(measurement);
      return [name, ...figures.map((figure) => contest(runs, figure).text)];
    });
    return table(["Node", ...figures], rows);
  }
}
