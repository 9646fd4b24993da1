/** Copies of the superblock start groups 1, 3, 5, 7, 9, 25, 27… Where those start was lost with the first. */
import { expected } from '../../base/errors.js';
import { type Reader, readUpTo } from '../../image/reader.js';
import { SEARCHED_BACKUP_GROUPS } from '../../limits/ext.js';
import { peek } from '../../volume/fields.js';
import { isZero } from './block-source.js';
import { firstBlockOf } from './group-layout.js';
import { hasMagic, parseSuperblock, SUPERBLOCK_SIZE, type Superblock } from './superblock.js';

export interface Backup {
  superblock: Superblock;
  offset: number;
}

const MOST_BLOCKS_PER_GROUP = 65_528;

/** Powers of two from 256 KiB to 64 GiB, which cover bigalloc, and what blocks above 4 KiB give. */
const USUAL_GROUP_SIZES = [
  ...Array.from({ length: 19 }, (_, power) => 2 ** (18 + power)),
  ...[8192, 16_384, 32_768, 65_536].map((blockSize) => blockSize * MOST_BLOCKS_PER_GROUP),
];

/** Groups of 1 KiB blocks count from block 1. */
const USUAL_PLACES = SEARCHED_BACKUP_GROUPS.flatMap((group) =>
  USUAL_GROUP_SIZES.flatMap((size) => (size > 8 << 20 ? [group * size] : [group * size, group * size + 1024])),
);

/** Group 1, for any group size. mke2fs makes them smaller where many inodes are asked for. */
function otherPlaces(volumeSize: number): number[] {
  const places: number[] = [];
  for (const blockSize of [1024, 2048, 4096]) {
    const end = Math.min(8 * blockSize, volumeSize / blockSize);
    for (let blocks = 8; blocks < end; blocks += 8) places.push((blocks + (blockSize === 1024 ? 1 : 0)) * blockSize);
  }
  return places;
}

/** A copy states its group, and so its place. That tells it from a copy of a volume that starts elsewhere. */
function backupAt(volume: Reader, offset: number): Backup | null {
  try {
    const bytes = readUpTo(volume, offset, SUPERBLOCK_SIZE);
    if (!hasMagic(bytes)) return null;
    const superblock = parseSuperblock(bytes);
    const isInPlace = firstBlockOf(superblock, superblock.group) * superblock.blockSize === offset;
    return isInPlace && superblock.group > 0 && superblock.fault === undefined ? { superblock, offset } : null;
  } catch (error) {
    expected(error);
    return null;
  }
}

/** Formatting leaves the copies of an earlier file system that had other groups, so the latest made is taken. */
export function findBackup(volume: Reader, isWanted: (copy: Superblock) => boolean = () => true): Backup | null {
  const latestOf = (places: number[]): Backup | null =>
    places
      .flatMap((offset) => (offset < volume.size && backupAt(volume, offset)) || [])
      .filter(({ superblock }) => isWanted(superblock))
      .sort((a, b) => b.superblock.created - a.superblock.created)
      .at(0) ?? null;
  // Thousands of reads are not spent on each blank partition.
  return latestOf(USUAL_PLACES) ?? (isZero(peek(volume, 0, 1 << 16)) ? null : latestOf(otherPlaces(volume.size)));
}
