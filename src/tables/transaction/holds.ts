// The queue keeps single writes in the order of their calls. A transaction or a bulk write reaches the store later than
// it was called, so it holds its keys until it is done, and writes that were called after it wait. A write only ever
// waits for an older one, which rules out a deadlock among them.
import { compareBytes } from "../../runtime/buffers.js";
import { bytesAsText, sameBytes } from "../store/bytes.js";
import { type ByteRange, countLeading, isInRange } from "../store/ranges.js";
import { hostTimers } from "../store/timers.js";

/** In milliseconds: how long a hold lasts while its owner waits for the caller's own code. */
export const HOLD_PATIENCE = 100;

/** A write that waits for older holds. Tickets rise in the order of the calls. */
export interface HeldWrite {
  readonly ticket: number;
  /** An older hold that is in its way. */
  blocker(): KeyHold | undefined;
  proceed(): void;
}

/** The holds on one store. Each list is in the order of the tickets. */
export class KeyHolds {
  private lastTicket = 0;
  private readonly all: KeyHold[] = [];
  private readonly onRanges: KeyHold[] = [];
  private readonly byKey = new Map<string, KeyHold[]>();

  get isEmpty(): boolean {
    return this.all.length === 0;
  }

  nextTicket(): number {
    return ++this.lastTicket;
  }

  /** Calls `write` once no hold that is older than the ticket has any of these keys: at once, if none has. */
  afterOlder<Result>(ticket: number, keys: readonly Uint8Array[], write: () => Promise<Result>): Promise<Result> {
    if (this.isEmpty) return write();
    const blocker = (): KeyHold | undefined => {
      for (const key of keys) {
        const hold =
          latestBefore(ticket, this.byKey.get(bytesAsText(key)) ?? [], () => true) ??
          latestBefore(ticket, this.onRanges, ({ ranges }) => ranges.some((range) => isInRange(range, key)));
        if (hold) return hold;
      }
      return undefined;
    };
    return new Promise((resolve) => proceedOrWait({ ticket, blocker, proceed: () => resolve(write()) }));
  }

  /** Resolves once no older hold has a key in this range. */
  afterOlderInRange(ticket: number, range: ByteRange): Promise<void> {
    const blocker = (): KeyHold | undefined => latestBefore(ticket, this.all, (older) => older.touches(range));
    return new Promise((proceed) => proceedOrWait({ ticket, blocker, proceed }));
  }

  add(hold: KeyHold): void {
    insertHold(this.all, hold);
    if (hold.ranges.length > 0) this.addRanges(hold);
    for (const name of hold.keys.keys()) this.addKey(hold, name);
  }

  addRanges(hold: KeyHold): void {
    insertHold(this.onRanges, hold);
  }

  addKey(hold: KeyHold, name: string): void {
    if (!this.byKey.has(name)) this.byKey.set(name, []);
    insertHold(this.byKey.get(name)!, hold);
  }

  remove(hold: KeyHold): void {
    removeHold(this.all, hold);
    if (hold.ranges.length > 0) removeHold(this.onRanges, hold);
    for (const name of hold.keys.keys()) {
      const holds = this.byKey.get(name)!;
      if (holds.length === 1) this.byKey.delete(name);
      else removeHold(holds, hold);
    }
  }
}

/**
 * The keys and the ranges that one transaction or bulk write holds. The caller's code may be waiting for a write that
 * this hold blocks. So the time spent waiting for that code is counted, and the hold lapses when its patience is used up.
 */
export class KeyHold {
  readonly ticket: number;
  readonly ranges: ByteRange[] = [];
  /** By their text. */
  readonly keys: Map<string, Uint8Array> = new Map();
  /** In milliseconds: the time spent waiting for the caller's code, since the hold was taken or renewed. */
  idleTime = 0;
  isHeld = false;
  private readonly holds: KeyHolds;
  private patience = 0;
  private idleSince: number | null = null;
  private timer: unknown;
  private blocked: HeldWrite[] = [];

  constructor(holds: KeyHolds) {
    this.holds = holds;
    this.ticket = holds.nextTicket();
    this.renew(HOLD_PATIENCE);
  }

  /** Starts the count afresh. A hold that has lapsed is taken again, and keeps its ticket. */
  renew(patience: number): void {
    if (!this.isHeld) this.holds.add(this);
    this.isHeld = true;
    this.patience = patience;
    this.idleTime = 0;
  }

  addKey(key: Uint8Array): void {
    const name = bytesAsText(key);
    if (this.isHeld && !this.keys.has(name)) this.holds.addKey(this, name);
    this.keys.set(name, key);
  }

  addRange(range: ByteRange): void {
    if (this.ranges.some(({ gte, lt }) => sameBytes(gte, range.gte) && sameBytes(lt, range.lt))) return;
    if (this.ranges.push(range) === 1 && this.isHeld) this.holds.addRanges(this);
  }

  touches(other: ByteRange): boolean {
    const overlaps = ({ gte, lt }: ByteRange): boolean =>
      compareBytes(gte, other.lt) < 0 && compareBytes(other.gte, lt) < 0;
    return this.ranges.some(overlaps) || [...this.keys.values()].some((key) => isInRange(other, key));
  }

  /** Tells whether the owner is now waiting for the caller's code, and not for the store. */
  setIdle(isIdle: boolean): void {
    const now = Date.now();
    if (this.idleSince !== null) this.idleTime += now - this.idleSince;
    this.idleSince = isIdle ? now : null;
    this.resetTimer();
  }

  block(write: HeldWrite): void {
    if (this.blocked.push(write) === 1) this.resetTimer();
  }

  release(): void {
    if (!this.isHeld) return;
    this.isHeld = false;
    this.holds.remove(this);
    const writes = this.blocked.splice(0).sort((a, b) => a.ticket - b.ticket);
    this.resetTimer();
    for (const write of writes) proceedOrWait(write);
  }

  private resetTimer(): void {
    if (this.timer !== undefined) hostTimers().clearTimeout(this.timer);
    this.timer = undefined;
    if (this.idleSince === null || this.blocked.length === 0) return;
    const left = this.patience - this.idleTime - (Date.now() - this.idleSince);
    this.timer = hostTimers().setTimeout(() => this.release(), Math.max(0, left));
  }
}

export function proceedOrWait(write: HeldWrite): void {
  const hold = write.blocker();
  if (hold) hold.block(write);
  else write.proceed();
}

export function countOlder(holds: readonly KeyHold[], ticket: number): number {
  return countLeading(holds.length, (at) => holds[at]!.ticket < ticket);
}

/** The latest, so that in a long line each write waits for its neighbour, and is woken once. */
export function latestBefore(
  ticket: number,
  holds: readonly KeyHold[],
  isInTheWay: (hold: KeyHold) => boolean,
): KeyHold | undefined {
  for (let at = countOlder(holds, ticket) - 1; at >= 0; at--) if (isInTheWay(holds[at]!)) return holds[at];
  return undefined;
}

export function insertHold(holds: KeyHold[], hold: KeyHold): void {
  holds.splice(countOlder(holds, hold.ticket), 0, hold);
}

export function removeHold(holds: KeyHold[], hold: KeyHold): void {
  holds.splice(countOlder(holds, hold.ticket), 1);
}
