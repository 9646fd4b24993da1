import { constants, inflateRawSync } from 'node:zlib';
import { errnoOf } from '../base/errors.js';
import { type InflateHandle, openInflateHandle } from '../base/zlib-handle.js';
import { DEFLATED_BYTES, INFLATED_BYTES, INFLATED_JSON_BYTES } from '../limits/identify.js';

const [HAS_CRC, HAS_EXTRA, HAS_NAME, HAS_COMMENT] = [2, 4, 8, 16];
/** Text deflates to about a quarter, so this usually gives INFLATED_BYTES at the first try. */
const FIRST_TRY_BYTES = 24 << 10;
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

/** Null where the stream is damaged within these bytes, or gives more than `most`. */
function tryInflate(deflated: Buffer, most: number): Buffer | null {
  const chunkSize = Math.min(deflated.length * 5 + 64, 128 << 10);
  try {
    return inflateRawSync(deflated, { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: most, chunkSize });
  } catch (error) {
    if (errnoOf(error) === undefined) throw error;
    return null;
  }
}

/** zlib gives all or nothing, so this looks for a prefix of the stream that gives enough, or all that is sound. */
function inflateSoundPrefix(deflated: Buffer, wanted: number): Buffer {
  let best: Buffer = deflated.subarray(0, 0);
  let good = 0;
  let bad = deflated.length + 1;
  let length = Math.min(FIRST_TRY_BYTES, deflated.length);
  while (length > good && best.length < wanted) {
    const inflated = tryInflate(deflated.subarray(0, length), wanted * OVERSHOOT);
    if (inflated === null) bad = length;
    else [best, good] = [inflated, length];
    length = bad > deflated.length ? Math.min(length * 3, deflated.length) : (good + bad) >> 1;
  }
  return best.length > wanted ? best.subarray(0, wanted) : best;
}

/** Made for a thread's first gzip file. */
let reused: { handle: InflateHandle | null; output: Buffer } | undefined;

function inflateUpTo(deflated: Buffer, wanted: number): Buffer {
  reused ??= { handle: openInflateHandle('raw'), output: Buffer.allocUnsafeSlow(INFLATED_JSON_BYTES) };
  const { handle, output } = reused;
  handle?.reset();
  const result = handle?.write(deflated, 0, output.subarray(0, wanted), false);
  return result ? output.subarray(0, result.written) : inflateSoundPrefix(deflated, wanted);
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
  try {
    return deflated.length > 0 && inflateRawSync(deflated, { maxOutputLength: 1 }).length === 0;
  } catch {
    return false;
  }
}
