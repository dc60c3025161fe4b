// What has happened in a run: the trace for a reader, and the calls, commits and states for the oracle.

/** Something that the model does not allow. */
export class Violation extends Error {
  constructor(step, problem) {
    super(problem);
    this.step = step;
  }
}

export function brief(value, most = 400) {
  const text = typeof value === "string" ? value : String(JSON.stringify(value));
  return text.length > most ? `${text.slice(0, most)}… (${text.length} characters)` : text;
}

export class History {
  /** One line for each step. They are only put into words when they are shown. */
  trace = [];
  calls = [];
  commits = [];
  watches = [];
  /** What the store has held, oldest first. A position in this list is called a version. */
  states = [];
  /** The first violation that was found while the programs ran. */
  violation = undefined;

  constructor(clock, tally) {
    this.clock = clock;
    this.tally = tally;
  }

  get version() {
    return this.states.length - 1;
  }

  /** Adds a step to the trace, and gives that moment. */
  note(who, what, detail?) {
    const time = this.clock.now;
    return { step: this.trace.push({ time, who, what, detail }), time, version: this.version };
  }

  count(what) {
    this.tally[what] = (this.tally[what] ?? 0) + 1;
  }

  fail(problem, step = this.trace.length) {
    this.violation ??= new Violation(step, problem);
  }

  /** The states from one moment through another, or through the end of the run. */
  statesBetween(start, end) {
    return this.states.slice(start.version, (end?.version ?? this.version) + 1);
  }

  /** The trace up to a step, as text. */
  lines(lastStep = this.trace.length, count = lastStep) {
    const first = Math.max(0, lastStep - count);
    return this.trace.slice(first, lastStep).map(({ time, who, what, detail }, at) => {
      const place = `${String(first + at + 1).padStart(6)} ${time.toFixed(1).padStart(8)} ms`;
      return `${place}  ${who}  ${what} ${detail === undefined ? "" : brief(detail)}`;
    });
  }
}
