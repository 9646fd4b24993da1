import { corrupt } from '../../base/errors.js';
import { type Reader, readExact } from '../../image/reader.js';
import { MAX_CLUSTER_SIZE, MAX_RECORD_SIZE } from '../../limits/ntfs.js';
import { u16, u64 } from './fields.js';

export interface Geometry {
  clusterSize: number;
  clusterCount: number;
  recordSize: number;
  mftOffset: number;
  mirrorOffset: number;
}

export function isPowerOfTwo(value: number, least: number, most: number): boolean {
  return value >= least && value <= most && (value & (value - 1)) === 0;
}

function checkedSize(what: string, size: number, least: number, most: number): number {
  if (isPowerOfTwo(size, least, most)) return size;
  throw corrupt(`NTFS boot sector: ${what} size is ${size}, expected a power of two from ${least} to ${most}`);
}

/** A byte above 128 is a negated exponent. */
function scaled(byte: number, countUnit: number, exponentUnit: number): number {
  return byte > 128 ? 2 ** (256 - byte) * exponentUnit : byte * countUnit;
}

export function readBootSector(volume: Reader): Geometry {
  const bytes = readExact(volume, 0, 512, 'the NTFS boot sector');
  const name = bytes.toString('latin1', 3, 11);
  if (name !== 'NTFS    ') throw corrupt(`NTFS boot sector: name is ${JSON.stringify(name)}, expected "NTFS    "`);
  const sectorSize = checkedSize('sector', u16(bytes, 11), 256, 4096);
  const clusterSize = checkedSize('cluster', scaled(bytes[13], sectorSize, sectorSize), 256, MAX_CLUSTER_SIZE);
  const recordSize = checkedSize('MFT record', scaled(bytes[64], clusterSize, 1), 512, MAX_RECORD_SIZE);
  const size = u64(bytes, 40) * sectorSize;
  if (size < clusterSize || !Number.isSafeInteger(size)) {
    throw corrupt(`NTFS boot sector: volume size is ${size}, expected one cluster to 8 PiB`);
  }
  return {
    clusterSize,
    clusterCount: Math.floor(size / clusterSize),
    recordSize,
    mftOffset: u64(bytes, 48) * clusterSize,
    mirrorOffset: u64(bytes, 56) * clusterSize,
  };
}
