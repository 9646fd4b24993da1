/**
 * The media's shape, from a `volume` or `disk` section or its copy, `data`.
 *
 *   0 media type   4 chunks   8 sectors in a chunk   12 bytes in a sector   16 sectors (8)   64 set identifier (16)
 *
 * SMART's is shorter: it counts sectors in 4 bytes, and has no identifier.
 */

import { corrupt, SorterError } from '../../base/errors.js';
import { MAX_CHUNK_BYTES } from '../../limits/ewf.js';
import { u64 } from '../numbers.js';
import { isSealed } from './adler32.js';

export const VOLUME_BYTES = 1052;
const SMART_VOLUME_BYTES = 94;
const MEDIA_TYPES: Record<number, string> = { 0: 'removable disk', 1: 'fixed disk', 3: 'optical disc', 16: 'memory' };

export interface Media {
  isSmart: boolean;
  type: string | undefined;
  chunkCount: number;
  chunkSize: number;
  sectorSize: number;
  /** 0 where a stream was imaged and the imager never finished. */
  sectorCount: number;
  /** Null where the imager wrote none. */
  setIdentifier: string | null;
}

/** Null where the section is damaged. */
export function parseVolume(bytes: Buffer): Media | null {
  const isSmart = bytes.length === SMART_VOLUME_BYTES;
  if (!isSealed(bytes, 0, (isSmart ? SMART_VOLUME_BYTES : VOLUME_BYTES) - 4)) return null;
  const sectorSize = bytes.readUInt32LE(12);
  const identifier = bytes.subarray(64, 80);
  return {
    isSmart,
    type: isSmart ? undefined : MEDIA_TYPES[bytes[0]],
    chunkCount: bytes.readUInt32LE(4),
    chunkSize: bytes.readUInt32LE(8) * sectorSize,
    sectorSize,
    sectorCount: isSmart ? bytes.readUInt32LE(16) : u64(bytes, 16),
    setIdentifier: isSmart || identifier.every((byte) => byte === 0) ? null : identifier.toString('hex'),
  };
}

export function checkMedia({ chunkSize, sectorSize, sectorCount }: Media, name: string): void {
  if (chunkSize === 0) throw corrupt(`${name} states chunks of 0 bytes`);
  if (chunkSize > MAX_CHUNK_BYTES) {
    throw new SorterError('limit', `${name} states chunks of ${chunkSize} bytes; the limit is ${MAX_CHUNK_BYTES}`);
  }
  if (!Number.isSafeInteger(sectorCount * sectorSize + chunkSize)) {
    throw corrupt(`${name} states ${sectorCount} sectors of ${sectorSize} bytes, which no disk has`);
  }
}

/** What shows that a segment is of another image, or null. */
export function mediaDifference(media: Media, expected: Media): string | null {
  const facts = [
    ['set identifier', media.setIdentifier, expected.setIdentifier],
    ['sector count', media.sectorCount, expected.sectorCount],
    ['sector size', media.sectorSize, expected.sectorSize],
    ['chunk size', media.chunkSize, expected.chunkSize],
  ];
  const fact = facts.find(([, found, wanted]) => found && wanted && found !== wanted);
  return fact === undefined ? null : `its ${fact[0]} is ${fact[1]}, expected ${fact[2]}`;
}

/** An input that ends within a sector may have one chunk more than its whole sectors need. */
export function chunksNeeded({ chunkCount, chunkSize, sectorSize, sectorCount }: Media): number {
  const exact = (sectorCount * sectorSize) / chunkSize;
  return chunkCount === exact + 1 ? chunkCount : Math.ceil(exact);
}
