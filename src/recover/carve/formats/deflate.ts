import { crc32 } from 'node:zlib';
import { SorterError } from '../../../base/errors.js';
import { type InflateHandle, openInflateHandle } from '../../../base/zlib-handle.js';
import { MAX_DEFLATED_ZEROS } from '../../../limits/carve.js';
import type { Cursor } from '../cursor.js';

const STRETCH = 16 * 1024;
const ZEROS = Buffer.alloc(STRETCH);
/** A byte of output is cheaper than one that is read. */
const OUTPUT_COST = 1 / 16;

const output = Buffer.allocUnsafeSlow(128 * 1024);
let handle: InflateHandle | null = null;

export interface Inflated {
  /** The byte after the stream. */
  end: number;
  size: number;
  crc: number;
}

/** Runs through a deflate stream, and keeps nothing of its output. `progress` is told how far it has decoded. */
export function skipDeflate(file: Cursor, start: number, progress?: (at: number) => void): Inflated | null {
  handle ??= openInflateHandle('raw');
  if (handle === null)
    throw new SorterError('unsupported', `ZIP and gzip cannot be carved on Node.js ${process.version}`);
  handle.reset();
  let [size, crc, zeros] = [0, 0, 0];
  for (let at = start; zeros < MAX_DEFLATED_ZEROS; ) {
    const input = file.some(at).subarray(0, STRETCH);
    let left = input.length;
    let count: number;
    do {
      const result = handle.write(input, input.length - left, output, false);
      if (result === null) return null;
      ({ unread: left, written: count } = result);
      if (count > 0) crc = crc32(output.subarray(0, count), crc);
      size += count;
      file.charge(count * OUTPUT_COST);
    } while (count === output.length);
    // Input that is left with room to spare lies after the stream. A trailer always follows, so there is some.
    if (left > 0) return { end: at + input.length - left, size, crc };
    zeros = input.equals(ZEROS.subarray(0, input.length)) ? zeros + input.length : 0;
    if (zeros === 0) progress?.(at);
    at += input.length;
  }
  return null;
}
