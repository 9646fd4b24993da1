/** NTFS's field types. Callers check the bounds, once for a whole structure. */

import type { Times, Timestamp } from '../../base/timestamp.js';
import { u32 } from '../../image/numbers.js';

const TICKS_PER_SECOND = 10_000_000;
const SECONDS_FROM_1601_TO_1970 = 11_644_473_600;

/** Keeps unpaired surrogates. */
export function utf16(bytes: Buffer, at: number, units: number): string {
  return units === 0 ? '' : bytes.toString('utf16le', at, at + 2 * units);
}

/** A count of 100 ns since 1601, where zero means unset. */
export function fileTime(bytes: Uint8Array, at: number): Timestamp | null {
  const low = u32(bytes, at);
  const high = u32(bytes, at + 4);
  if (low === 0 && high === 0) return null;
  // 2^32 ticks are 429 seconds and 4,967,296 ticks. Splitting there keeps every step exact without BigInt.
  const spill = high * 4_967_296;
  const spillSeconds = Math.floor(spill / TICKS_PER_SECOND);
  const ticks = spill - spillSeconds * TICKS_PER_SECOND + low;
  const tickSeconds = Math.floor(ticks / TICKS_PER_SECOND);
  return {
    seconds: high * 429 + spillSeconds + tickSeconds - SECONDS_FROM_1601_TO_1970,
    nanoseconds: (ticks - tickSeconds * TICKS_PER_SECOND) * 100,
    digits: 7,
  };
}

/** The four times, in the order that $STANDARD_INFORMATION and $FILE_NAME share. */
export function fileTimes(bytes: Uint8Array, at: number): Times {
  return {
    modified: fileTime(bytes, at + 8),
    accessed: fileTime(bytes, at + 24),
    changed: fileTime(bytes, at + 16),
    created: fileTime(bytes, at),
  };
}
