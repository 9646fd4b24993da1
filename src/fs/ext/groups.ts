import type { Warn } from '../../base/warning.js';
import { type Reader, readExact } from '../../image/reader.js';
import { CACHED_GROUPS } from '../../limits/ext.js';
import { checksumFault, crc16, crc32c, crc32cWord } from './crc.js';
import { SUPERBLOCK_OFFSET, type Superblock } from './superblock.js';

const INODE_UNINIT = 0x1;
const BLOCK_UNINIT = 0x2;
const INODE_ZEROED = 0x4;
const CHECKSUM_OFFSET = 0x1e;

export interface Bitmap {
  block: number;
  /** False where the block was never written, and holds whatever was there before. */
  initialised: boolean;
  /** Only the low half with 32-byte descriptors. */
  checksum: number;
  /** How many bits the descriptor says are clear. */
  free: number;
}

/** A group descriptor. */
export interface Group {
  number: number;
  blockBitmap: Bitmap;
  inodeBitmap: Bitmap;
  inodeTable: number;
  /** The slots at the start of the inode table that are known to have been written by this file system. */
  initialisedInodes: number;
  tableZeroed: boolean;
  /** False where its checksum fails. */
  trusted: boolean;
}

function isPowerOf(base: number, value: number): boolean {
  let power = base;
  while (power < value) power *= base;
  return power === value;
}

function hasSuperblock(superblock: Superblock, group: number): boolean {
  if (group === 0) return true;
  if (superblock.features.sparseSuper2) return superblock.backupGroups.includes(group);
  if (group === 1 || !superblock.features.sparseSuper) return true;
  return isPowerOf(3, group) || isPowerOf(5, group) || isPowerOf(7, group);
}

export function firstBlockOf(superblock: Superblock, group: number): number {
  return superblock.firstDataBlock + group * superblock.blocksPerGroup;
}

/** The first block after a group's copy of the superblock, if it has one. */
function afterSuperblock(superblock: Superblock, group: number): number {
  // With bigalloc and 1 KiB blocks, group 0 starts at block 0 but its superblock is block 1.
  if (group === 0) return Math.floor(SUPERBLOCK_OFFSET / superblock.blockSize) + 1;
  return firstBlockOf(superblock, group) + (hasSuperblock(superblock, group) ? 1 : 0);
}

/** The first block after a group's copies of the superblock and descriptors. */
export function afterDescriptors(superblock: Superblock, group: number): number {
  const { features, firstMetaGroup, groupCount, reservedDescriptorBlocks } = superblock;
  const perBlock = superblock.blockSize / superblock.descriptorSize;
  const start = afterSuperblock(superblock, group);
  if (features.metaGroups && group >= firstMetaGroup * perBlock) {
    return start + ([0, 1, perBlock - 1].includes(group % perBlock) ? 1 : 0);
  }
  if (!hasSuperblock(superblock, group)) return start;
  return start + (features.metaGroups ? firstMetaGroup : Math.ceil(groupCount / perBlock) + reservedDescriptorBlocks);
}

/** Descriptors follow the superblock. With meta_bg, each block of them starts the first group that it describes. */
export function descriptorOffset(superblock: Superblock, group: number): number {
  const perBlock = superblock.blockSize / superblock.descriptorSize;
  const index = Math.floor(group / perBlock);
  const isSpread = superblock.features.metaGroups && index >= superblock.firstMetaGroup;
  const block = isSpread ? afterSuperblock(superblock, index * perBlock) : afterSuperblock(superblock, 0) + index;
  return block * superblock.blockSize + (group % perBlock) * superblock.descriptorSize;
}

function descriptorChecksum(superblock: Superblock, group: number, bytes: Buffer): number {
  const before = bytes.subarray(0, CHECKSUM_OFFSET);
  const after = bytes.subarray(CHECKSUM_OFFSET + 2);
  if (superblock.features.metadataChecksums) {
    const head = crc32c(crc32cWord(superblock.checksumSeed, group), before);
    return crc32c(crc32c(head, new Uint8Array(2)), after) & 0xffff;
  }
  const number = Buffer.alloc(4);
  number.writeUInt32LE(group % 2 ** 32);
  return [superblock.uuid, number, before, after].reduce(crc16, 0xffff);
}

function parseGroup(superblock: Superblock, number: number, bytes: Buffer, trusted: boolean): Group {
  const isWide = bytes.length >= 64;
  const block = (low: number, high: number): number =>
    bytes.readUInt32LE(low) + (isWide ? bytes.readUInt32LE(high) * 2 ** 32 : 0);
  const count = (low: number, high: number): number =>
    bytes.readUInt16LE(low) + (isWide ? bytes.readUInt16LE(high) * 2 ** 16 : 0);
  // The flags and the unused count mean something only under a good checksum.
  const isLazy = superblock.features.groupChecksums && trusted;
  const flags = isLazy ? bytes.readUInt16LE(0x12) : 0;
  const unusedInodes = isLazy ? count(0x1c, 0x32) : 0;
  return {
    number,
    blockBitmap: {
      block: block(0x00, 0x20),
      initialised: (flags & BLOCK_UNINIT) === 0,
      checksum: count(0x18, 0x38),
      free: count(0x0c, 0x2c),
    },
    inodeBitmap: {
      block: block(0x04, 0x24),
      initialised: (flags & INODE_UNINIT) === 0,
      checksum: count(0x1a, 0x3a),
      free: count(0x0e, 0x2e),
    },
    inodeTable: block(0x08, 0x28),
    initialisedInodes: flags & INODE_UNINIT ? 0 : Math.max(0, superblock.inodesPerGroup - unusedInodes),
    tableZeroed: (flags & INODE_ZEROED) !== 0,
    trusted,
  };
}

/** Reads descriptors as they are needed, so that opening costs the same at any size. */
export class Groups {
  private readonly cache = new Map<number, Group>();

  constructor(
    private readonly volume: Reader,
    private readonly superblock: Superblock,
    private readonly warn: Warn,
  ) {}

  get(number: number): Group {
    let group = this.cache.get(number);
    if (group === undefined) {
      group = this.read(number);
      if (this.cache.size >= CACHED_GROUPS) this.cache.clear();
      this.cache.set(number, group);
    }
    return group;
  }

  private read(number: number): Group {
    const { superblock } = this;
    const what = `descriptor of group ${number}`;
    const offset = descriptorOffset(superblock, number);
    const bytes = readExact(this.volume, offset, superblock.descriptorSize, what);
    const fault = superblock.features.groupChecksums
      ? checksumFault(bytes.readUInt16LE(CHECKSUM_OFFSET), descriptorChecksum(superblock, number, bytes))
      : undefined;
    if (fault !== undefined) this.warn({ message: `${what} at byte ${offset}: ${fault}`, damage: true });
    return parseGroup(superblock, number, bytes, fault === undefined);
  }
}
