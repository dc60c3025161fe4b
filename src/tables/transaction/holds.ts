// The queue keeps single writes in the order of their calls. A transaction or a bulk write reaches the store later than
// it was called, so it holds its keys until it is done, and writes that were called after it wait. A write only ever
// waits for an older one, which rules out a deadlock among them.
import type { ByteRange } from "../store/ranges.js";
import { hostTimers } from "../store/timers.js";
import { type Interval, IntervalTree, textRangeOf } from "./intervals.js";

/** In milliseconds: how long a hold lasts while its owner waits for the caller's own code. */
export const HOLD_PATIENCE = 100;

/** One key, or a range of them. */
export type HeldKeys = Uint8Array | ByteRange;

/** A write that waits for older holds. Tickets rise in the order of the calls. */
export interface HeldWrite {
  readonly ticket: number;
  readonly keys: readonly HeldKeys[];
  proceed(): void;
}

/** The holds on one store. */
export class KeyHolds {
  private lastTicket = 0;
  private readonly tree = new IntervalTree<KeyHold>();
  /** For each hold that is in force: its intervals in the tree, by their text. */
  private readonly entered = new Map<KeyHold, Map<string, Interval<KeyHold>>>();
  /** Keys enter the tree only once another write asks. A transaction that runs alone thus pays nothing for them. */
  private readonly unentered = new Map<KeyHold, HeldKeys[]>();

  get isEmpty(): boolean {
    return this.entered.size === 0;
  }

  nextTicket(): number {
    return ++this.lastTicket;
  }

  /** Calls `write` once no hold that is older than the ticket has any of these keys: at once, if none has. */
  afterOlder<Result>(ticket: number, keys: readonly HeldKeys[], write: () => Promise<Result>): Promise<Result> {
    return new Promise((resolve) => this.proceedOrWait({ ticket, keys, proceed: () => resolve(write()) }));
  }

  proceedOrWait(write: HeldWrite): void {
    let hold = this.blockerOf(write);
    while (hold?.lapsesNow()) hold = this.blockerOf(write);
    if (hold) hold.block(write);
    else write.proceed();
  }

  add(hold: KeyHold, keys: HeldKeys): void {
    if (!this.entered.has(hold)) this.entered.set(hold, new Map());
    if (!this.unentered.has(hold)) this.unentered.set(hold, []);
    this.unentered.get(hold)!.push(keys);
  }

  remove(hold: KeyHold): void {
    for (const interval of this.entered.get(hold)?.values() ?? []) this.tree.remove(interval);
    this.entered.delete(hold);
    this.unentered.delete(hold);
  }

  /** The latest of the older holds, so that in a long line each write waits for its neighbour, and is woken once. */
  private blockerOf({ ticket, keys }: HeldWrite): KeyHold | undefined {
    if (keys.length === 0 || (this.entered.size === 1 && [...this.entered.keys()][0]!.ticket >= ticket))
      return undefined;
    this.enterAll();
    for (const wanted of keys) {
      const hold = this.tree.highestBelow(ticket, textRangeOf(wanted));
      if (hold) return hold;
    }
    return undefined;
  }

  private enterAll(): void {
    for (const [hold, added] of this.unentered) {
      const intervals = this.entered.get(hold)!;
      for (const range of added.map(textRangeOf)) {
        // No byte is this character, so it keeps the two ends apart.
        const text = `${range.start}\u0100${range.end}`;
        if (!intervals.has(text)) intervals.set(text, this.tree.add(range, hold, hold.ticket));
      }
    }
    this.unentered.clear();
  }
}

/**
 * The keys that one transaction or bulk write holds. The caller's code may be waiting for a write that this hold blocks.
 * So the time spent waiting for that code is counted, and the hold lapses when its patience is used up.
 */
export class KeyHold {
  readonly ticket: number;
  /** In milliseconds: the time spent waiting for the caller's code, since the hold was taken or renewed. */
  idleTime = 0;
  isHeld = true;
  /** Called when it lapses, just before the writes that it has blocked go ahead. */
  onLapse: (() => void) | undefined = undefined;
  private readonly holds: KeyHolds;
  private readonly keys: HeldKeys[] = [];
  private patience = HOLD_PATIENCE;
  private idleSince: number | null = null;
  private timer: unknown;
  private readonly blocked: HeldWrite[] = [];

  constructor(holds: KeyHolds) {
    this.holds = holds;
    this.ticket = holds.nextTicket();
  }

  add(keys: HeldKeys): void {
    this.keys.push(keys);
    if (this.isHeld) this.holds.add(this, keys);
  }

  /** Starts the count afresh. A hold that has lapsed is taken again, and keeps its ticket. */
  renew(patience: number): void {
    if (!this.isHeld) for (const keys of this.keys) this.holds.add(this, keys);
    this.isHeld = true;
    this.patience = patience;
    this.idleTime = 0;
  }

  /** Tells whether the owner is now waiting for the caller's code, and not for the store. */
  setIdle(isIdle: boolean): void {
    const now = Date.now();
    if (this.idleSince !== null) this.idleTime += now - this.idleSince;
    this.idleSince = isIdle ? now : null;
    // Many short waits may use the patience up, although none of them lasts until a timer fires.
    if (this.blocked.length > 0 && !this.lapsesNow()) this.resetTimer();
  }

  /** Lets it lapse if its patience has been used up, and tells whether it has. */
  lapsesNow(): boolean {
    if (this.patienceLeft() > 0) return false;
    this.lapse();
    return true;
  }

  block(write: HeldWrite): void {
    if (this.blocked.push(write) === 1) this.resetTimer();
  }

  release(): void {
    this.isHeld = false;
    this.holds.remove(this);
    const writes = this.blocked.splice(0).sort((a, b) => a.ticket - b.ticket);
    this.resetTimer();
    for (const write of writes) this.holds.proceedOrWait(write);
  }

  private resetTimer(): void {
    if (this.timer !== undefined) hostTimers().clearTimeout(this.timer);
    this.timer = undefined;
    if (this.idleSince !== null && this.blocked.length > 0)
      this.timer = hostTimers().setTimeout(() => this.lapse(), this.patienceLeft());
  }

  /** It never lapses while its owner waits for the store. */
  private patienceLeft(): number {
    return this.idleSince === null ? Infinity : this.patience - this.idleTime - (Date.now() - this.idleSince);
  }

  private lapse(): void {
    this.onLapse?.();
    this.release();
  }
}
