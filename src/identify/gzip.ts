import { constants, inflateRawSync } from 'node:zlib';
import { errnoOf } from '../base/errors.js';
import { type InflateHandle, openInflateHandle } from '../base/zlib-handle.js';
import { inflateInto } from '../codec/inflate.js';
import { DEFLATED_BYTES, INFLATED_BYTES, INFLATED_JSON_BYTES } from '../limits/identify.js';

const [HAS_CRC, HAS_EXTRA, HAS_NAME, HAS_COMMENT] = [2, 4, 8, 16];
/** One byte of input gives at most 1,032, so some prefix ends between what is wanted and this many times as much. */
const OVERSHOOT = 16;

export function isGzip(bytes: Buffer): boolean {
  return bytes.length > 10 && bytes[0] === 0x1f && bytes[1] === 0x8b;
}

/** Where the deflate stream starts (RFC 1952). Past the end, if the header is cut. */
export function gzipHeaderLength(bytes: Buffer): number {
  const flags = bytes[3];
  let at = 10;
  if (flags & HAS_EXTRA) at += 2 + (bytes[10] | (bytes[11] << 8));
  if (flags & HAS_NAME) at = bytes.indexOf(0, at) + 1 || bytes.length;
  if (flags & HAS_COMMENT) at = bytes.indexOf(0, at) + 1 || bytes.length;
  return flags & HAS_CRC ? at + 2 : at;
}

/** Made for a thread's first gzip file. */
let reused: { handle: InflateHandle | null; output: Buffer } | undefined;

/** Null where the stream is damaged before it has given `wanted` bytes. */
function tryInflate(deflated: Buffer, wanted: number): Buffer | null {
  reused ??= { handle: openInflateHandle('raw'), output: Buffer.allocUnsafeSlow(INFLATED_JSON_BYTES) };
  const { handle, output } = reused;
  if (handle !== null) {
    handle.reset();
    const result = handle.write(deflated, 0, output.subarray(0, wanted), false);
    return result && output.subarray(0, result.written);
  }
  try {
    const options = { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: wanted * OVERSHOOT };
    return inflateRawSync(deflated, options).subarray(0, wanted);
  } catch (error) {
    if (errnoOf(error) === undefined) throw error;
    return null;
  }
}

/** zlib gives nothing of a damaged stream, so this then looks for the longest prefix that is sound. */
function inflateUpTo(deflated: Buffer, wanted: number): Buffer {
  const whole = tryInflate(deflated, wanted);
  if (whole !== null) return whole;
  let [good, bad] = [0, deflated.length];
  while (bad - good > 1) {
    const length = (good + bad) >> 1;
    if (tryInflate(deflated.subarray(0, length), wanted) === null) bad = length;
    else good = length;
  }
  return tryInflate(deflated.subarray(0, good), wanted) ?? deflated.subarray(0, 0);
}

function mayBeJson(bytes: Buffer): boolean {
  return /^\s*[[{]/.test(bytes.toString('latin1', 0, 64));
}

/** The start of a gzip file's first member, or null if none of it can be inflated. It holds until the next call. */
export function inflateStart(bytes: Buffer): Buffer | null {
  const start = gzipHeaderLength(bytes);
  const deflated = bytes.subarray(start, start + DEFLATED_BYTES);
  const inflated = inflateUpTo(deflated, INFLATED_BYTES);
  if (inflated.length === 0) return isEmptyStream(deflated) ? inflated : null;
  return inflated.length === INFLATED_BYTES && mayBeJson(inflated)
    ? inflateUpTo(deflated, INFLATED_JSON_BYTES)
    : inflated;
}

/** A stream that is cut or damaged before its first byte must not be called empty. */
function isEmptyStream(deflated: Buffer): boolean {
  const result = inflateInto('raw', deflated, Buffer.alloc(1));
  return result !== null && result !== 'full';
}
