// Virtual time. All that is asynchronous in a run is an event here, or a promise job that follows from one.

export class Clock {
  /** In milliseconds. */
  now = 0;
  /** How many events have run. Each is one turn of the event loop. */
  turn = 0;
  /** The last to be due comes first. */
  events = [];

  /** The event is dropped if its `owner` has been stopped by then. */
  after(delay, run, owner?) {
    const event = { time: this.now + delay, run, owner };
    const position = this.events.findLastIndex(({ time }) => time > event.time) + 1;
    this.events.splice(position, 0, event);
    return event;
  }

  cancel(event) {
    const position = this.events.indexOf(event);
    if (position >= 0) this.events.splice(position, 1);
  }

  sleep(delay, owner?) {
    return new Promise((resolve) => this.after(delay, resolve, owner));
  }

  /** Runs events until `isDone`, until none is left, or for `duration`. */
  async run(duration, isDone = () => false) {
    const end = this.now + duration;
    for (;;) {
      // The real event loop only turns once no promise job is left.
      await new Promise((resolve) => setImmediate(resolve));
      if (isDone() || this.events.length === 0 || this.events.at(-1).time > end) return;
      const { time, run, owner } = this.events.pop();
      this.now = Math.max(this.now, time);
      this.turn++;
      if (!owner?.isStopped) run();
    }
  }
}
