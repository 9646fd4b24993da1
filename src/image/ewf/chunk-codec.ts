/** A chunk is a zlib stream, which ends in its own checksum, or the plain bytes followed by their Adler-32. */

import { inflateInto } from '../../codec/inflate.js';
import { isSealed } from './adler32.js';

const ZLIB_HEADER_BYTES = 2;
const BAD_CHECKSUM = 'it fails its checksum';

export interface Unpacked {
  /** Null where nothing can be had. With a `fault`, these are the bytes as stored. */
  bytes: Buffer | null;
  fault: string | null;
  /** How many of the stored bytes are this chunk's, where it is sound. */
  used: number;
}

/** More than any encoder makes of a chunk that does not compress. */
export function storedLimit(chunkSize: number): number {
  return chunkSize + (chunkSize >>> 2) + 1024;
}

export function startsLikeZlib(bytes: Buffer): boolean {
  return bytes.length >= 2 && (bytes[0] & 0x8f) === 8 && bytes.readUInt16BE(0) % 31 === 0;
}

function lost(fault: string): Unpacked {
  return { bytes: null, fault, used: 0 };
}

function inflate(stored: Buffer, room: Buffer, chunkSize: number): Unpacked {
  const sound = inflateInto('zlib', stored, room);
  // Read raw, a stream that fails only its checksum still gives its bytes.
  const result =
    sound ?? (startsLikeZlib(stored) ? inflateInto('raw', stored.subarray(ZLIB_HEADER_BYTES), room) : null);
  if (result === null) return lost('it does not inflate');
  if (result === 'full' || result.length > chunkSize) return lost(`it inflates to more than ${chunkSize} bytes`);
  const bytes = room.subarray(0, result.length);
  return sound === null ? { bytes, fault: BAD_CHECKSUM, used: 0 } : { bytes, fault: null, used: result.used };
}

function unseal(stored: Buffer, chunkSize: number, needed: number): Unpacked {
  // The last chunk may be padded, or be followed by bytes that are not its own.
  const held = Math.max(0, Math.min(stored.length - 4, chunkSize));
  const length = [held, needed].find((candidate) => isSealed(stored, 0, candidate));
  if (length === undefined) return { bytes: stored.subarray(0, held), fault: BAD_CHECKSUM, used: 0 };
  return { bytes: stored.subarray(0, length), fault: null, used: length + 4 };
}

/**
 * `room` is 4 bytes longer than a chunk, and `needed` is the least that this one must hold. The result may be a view of
 * `stored` or of `room`.
 */
export function unpackChunk(stored: Buffer, compressed: boolean, room: Buffer, needed: number): Unpacked {
  const chunkSize = room.length - 4;
  const unpacked = compressed ? inflate(stored, room, chunkSize) : unseal(stored, chunkSize, needed);
  if (unpacked.bytes === null || unpacked.bytes.length >= needed) return unpacked;
  return lost(`it holds ${unpacked.bytes.length} bytes, expected ${needed}`);
}
