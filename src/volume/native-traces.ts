/**
 * The marks of the file systems that are read, judged more loosely than their drivers do. They show where a volume
 * starts, and name one that is too damaged to open.
 */
import type { Reader } from '../image/reader.js';
import { hasText, isPowerOfTwo, peek } from './fields.js';
import { foreignFormat } from './foreign-formats.js';

export interface NativeTrace {
  name: string;
  /** The size that the file system states, in bytes. */
  size: number;
}

function bootSectorTrace(sector: Buffer): NativeTrace | null {
  const sectorSize = sector.readUInt16LE(11);
  if (hasText(sector, 3, 'NTFS    ')) return { name: 'NTFS', size: sector.readUIntLE(40, 6) * sectorSize };
  if (hasText(sector, 3, 'EXFAT   ')) return { name: 'exFAT', size: sector.readUIntLE(72, 6) * 2 ** sector[108] };
  const isNamed = hasText(sector, 54, 'FAT1') || hasText(sector, 82, 'FAT32');
  const hasParameters =
    isPowerOfTwo(sectorSize, 512, 4096) &&
    isPowerOfTwo(sector[13], 1, 128) &&
    sector.readUInt16LE(14) > 0 &&
    isPowerOfTwo(sector[16], 1, 2) &&
    sector[21] >= 0xf0;
  if (!isNamed && !hasParameters) return null;
  return { name: 'FAT', size: (sector.readUInt16LE(19) || sector.readUInt32LE(32)) * sectorSize };
}

function superblockTrace(superblock: Buffer): NativeTrace | null {
  const logBlockSize = superblock.readUInt32LE(24);
  if (superblock.readUInt16LE(56) !== 0xef53 || (logBlockSize > 6 && superblock.readUInt32LE(76) > 1)) return null;
  return { name: 'ext', size: superblock.readUInt32LE(4) * 1024 * 2 ** logBlockSize };
}

export function nativeTrace(volume: Reader): NativeTrace | null {
  const head = peek(volume, 0, 2048);
  return bootSectorTrace(head) ?? superblockTrace(head.subarray(1024));
}

function leadsToMft(volume: Reader): boolean {
  const sector = peek(volume, 0, 512);
  const sectorsPerCluster = sector[13] > 128 ? 2 ** (256 - sector[13]) : sector[13];
  return hasText(peek(volume, sector.readUIntLE(48, 6) * sectorsPerCluster * sector.readUInt16LE(11), 4), 0, 'FILE');
}

/** Whether a file system starts here. Its backups pass for a start too, but lead to no MFT or state another group. */
export function startsVolume(volume: Reader): boolean {
  const name = nativeTrace(volume)?.name;
  if (name === 'ext') return peek(volume, 1024 + 90, 2).readUInt16LE(0) === 0;
  return name === 'NTFS' ? leadsToMft(volume) : name !== undefined;
}

/** The size that an NTFS boot sector here states. For a backup, that is how far back its volume starts. */
export function ntfsSizeAt(disk: Reader, position: number): number | undefined {
  const trace = bootSectorTrace(peek(disk, position, 512));
  return trace?.name === 'NTFS' ? trace.size : undefined;
}

/** The file system whose backup boot sector or superblock is in its usual place. */
export function backupTrace(volume: Reader): string | null {
  for (const sectorSize of [512, 4096]) {
    const places = { NTFS: volume.size - sectorSize, FAT: 6 * sectorSize, exFAT: 12 * sectorSize };
    for (const [name, position] of Object.entries(places)) {
      const trace = bootSectorTrace(peek(volume, position, 512));
      // The last sector of a disk is also the last of its last partition, which starts elsewhere.
      if (trace?.name === name && (name !== 'NTFS' || trace.size === position)) return name;
    }
  }
  // Group 1, with blocks of 1, 2 and 4 KiB.
  const copies = [8193 * 1024, 16_384 * 2048, 32_768 * 4096].map((position) => peek(volume, position, 1024));
  return copies.some((copy) => superblockTrace(copy) !== null && copy.readUInt16LE(90) === 1) ? 'ext' : null;
}

/** Both FATs of FAT12 and FAT16 start within this, even behind reserved sectors that align the largest clusters. */
const EARLY_FAT_BYTES = 256 << 10;

/** Whether a FAT starts near the start, where NTFS and ext keep structures of their own. */
export function hasEarlyFat(volume: Reader): boolean {
  const head = peek(volume, 0, EARLY_FAT_BYTES);
  for (let at = 512; at < head.length; at += 512) {
    if (hasText(head, at, '\xf8\xff\xff') || hasText(head, at, '\xf0\xff\xff')) return true;
  }
  return false;
}

/** Whether anything known starts here. */
export function holdsVolume(volume: Reader): boolean {
  return volume.size > 0 && (nativeTrace(volume) !== null || foreignFormat(volume) !== null);
}
