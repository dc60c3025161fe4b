// What sets one run apart from the next. Each leaves some things out and overdoes others, since a fault that needs
// three rare events is hardly met where everything happens at its usual rate.
import { COMPILED_RELEASES, VALUES_RELEASES, VERSIONED_RELEASES } from "./releases.js";
import { WORKLOADS } from "./workloads/index.js";

function storeTraits(random, isLarge) {
  const answersAtOnce = random.chance(0.35);
  return {
    answersAtOnce,
    lends: answersAtOnce && random.chance(0.7),
    /** In milliseconds: how far each read moves the clock if it is answered at once, and else the usual delay. */
    costOfCall: random.pick([0, 0.01, 0.05]),
    latency: random.pick([0.2, 2, 10]),
    faultRate: random.pick([0, 0.005, 0.03, 0.1]) / (isLarge ? 20 : 1),
    batchSize: random.pick(isLarge ? [undefined, 300, 65_536] : [undefined, undefined, 1, 3, 20]),
    mostWrites: random.pick(isLarge ? [Infinity, Infinity, 1000] : [Infinity, Infinity, 40, 128]),
    counts: random.chance(0.5),
    hasLock: random.chance(0.4),
    hasVersions: random.chance(0.3),
    subscribes: random.chance(0.3),
    checksGuesses: random.chance(0.6),
    hasShortcuts: random.chance(0.6),
  };
}

/** Counts of rows for large calls, just past the sizes at which the engine takes another path or begins a new batch. */
function largeCounts(random) {
  if (random.chance(0.01)) return [1030, 4100];
  return random.chance(0.05) ? [260, 520, 1030] : random.pick([[9], [9, 35], [9, 35, 70]]);
}

export function settingsFor(random) {
  const counts = largeCounts(random);
  const isLarge = counts[0] > 100;
  const all = random.chance(0.2) ? VALUES_RELEASES : random.pick([COMPILED_RELEASES, VERSIONED_RELEASES]);
  const first = random.chance(0.6) ? 0 : random.below(all.length);
  const workloads = WORKLOADS.map(({ weight, run }) => ({ weight: weight * random.pick([0, 1, 1, 1, 4]), run }));
  return {
    store: storeTraits(random, isLarge),
    /** They are deployed in this order. A store may skip some. */
    releases: all.filter(
      (_, at) => at === first || (at > first && random.chance(all === VERSIONED_RELEASES ? 0.6 : 0.75)),
    ),
    workloads: workloads.some(({ weight }) => weight > 0) ? workloads : WORKLOADS,
    actionCount: isLarge ? 50 : random.pick([60, 120, 200]),
    mostPrograms: random.pick([1, 2, 3, 4]),
    /** How likely a program is to await a call, and in milliseconds how long it may pause before the next. */
    awaitRate: random.pick([0.2, 0.6, 0.95]),
    longestPause: random.pick([1, 10, 100]),
    /** A table that comes twice gets twice the calls. */
    tables: random.pick([
      ["Items"],
      ["Items", "Items", "Owners", "Parts", "Events", "Drafts"],
      ["Items", "Owners", "Events"],
    ]),
    keyCount: random.pick([2, 4, 10]),
    largeCounts: counts,
    largeRowRate: random.pick([0, 0.03, 0.15]),
    rollBackRate: random.pick([0, 0, 0.3]),
  };
}
