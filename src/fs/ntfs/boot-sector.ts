import { corrupt } from '../../base/errors.js';
import { u16, u32, u64 } from '../../image/numbers.js';
import { type Reader, readExact } from '../../image/reader.js';
import { MAX_CLUSTER_SIZE, MAX_RECORD_SIZE } from '../../limits/ntfs.js';
import { isPowerOfTwo } from '../../volume/fields.js';

export interface Geometry {
  volumeSize: number;
  clusterSize: number;
  clusterCount: number;
  recordSize: number;
  mftOffset: number;
  mirrorOffset: number;
}

export const NAME = 'NTFS    ';
export const NAME_OFFSET = 3;

function sizeFault(what: string, size: number, least: number, most: number): string | undefined {
  return isPowerOfTwo(size, least, most)
    ? undefined
    : `${what} size is ${size}, expected a power of two from ${least} to ${most}`;
}

/** A byte above 128 is a negated exponent. */
function scaled(byte: number, countUnit: number, exponentUnit: number): number {
  return byte > 128 ? 2 ** (256 - byte) * exponentUnit : byte * countUnit;
}

/** A string says what is wrong. */
export function parseBootSector(bytes: Buffer): Geometry | string {
  const name = bytes.toString('latin1', NAME_OFFSET, NAME_OFFSET + NAME.length);
  if (name !== NAME)
    return u32(bytes, NAME_OFFSET) === 0 ? 'it is blank' : `name is ${JSON.stringify(name)}, expected "${NAME}"`;
  const sectorSize = u16(bytes, 11);
  const clusterSize = scaled(bytes[13], sectorSize, sectorSize);
  const recordSize = scaled(bytes[64], clusterSize, 1);
  const volumeSize = u64(bytes, 40) * sectorSize;
  const fault =
    sizeFault('sector', sectorSize, 256, 4096) ??
    sizeFault('cluster', clusterSize, 256, MAX_CLUSTER_SIZE) ??
    sizeFault('MFT record', recordSize, 512, MAX_RECORD_SIZE);
  if (fault !== undefined) return fault;
  if (volumeSize < clusterSize || !Number.isSafeInteger(volumeSize)) {
    return `volume size is ${volumeSize}, expected one cluster to 8 PiB`;
  }
  return {
    volumeSize,
    clusterSize,
    clusterCount: Math.floor(volumeSize / clusterSize),
    recordSize,
    mftOffset: u64(bytes, 48) * clusterSize,
    mirrorOffset: u64(bytes, 56) * clusterSize,
  };
}

export function readBootSector(volume: Reader): Geometry {
  const geometry = parseBootSector(readExact(volume, 0, 512, 'the NTFS boot sector'));
  if (typeof geometry === 'string') throw corrupt(`NTFS boot sector: ${geometry}`);
  return geometry;
}
