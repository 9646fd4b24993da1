import { expected, SorterError } from '../../base/errors.js';
import type { Warn } from '../../base/warning.js';
import { type Reader, readExact } from '../../image/reader.js';
import { CACHED_GROUPS } from '../../limits/ext.js';
import { blockRangeFault } from './block-source.js';
import { checksumFault, crc16, crc32c, crc32cWord } from './crc.js';
import { backupDescriptorOffsets, descriptorOffset } from './group-layout.js';
import type { Superblock } from './superblock.js';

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
  /** A backup has the right places, but its flags, counts and checksums of bitmaps date from the last e2fsck. */
  isStale: boolean;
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
    isStale: false,
  };
}

export function inodeTableFault(superblock: Superblock, { inodeTable }: Group): string | undefined {
  const { blockSize, inodeSize, inodesPerGroup } = superblock;
  return blockRangeFault(superblock, inodeTable, Math.ceil((inodesPerGroup * inodeSize) / blockSize));
}

function placesOf({ blockBitmap, inodeBitmap, inodeTable }: Group): string {
  return `${blockBitmap.block} ${inodeBitmap.block} ${inodeTable}`;
}

function placeFault(superblock: Superblock, group: Group): string | undefined {
  const faults = {
    'inode table': inodeTableFault(superblock, group),
    'block bitmap': blockRangeFault(superblock, group.blockBitmap.block, 1),
    'inode bitmap': blockRangeFault(superblock, group.inodeBitmap.block, 1),
  };
  const found = Object.entries(faults).find(([, fault]) => fault !== undefined);
  return found && `its ${found.join(' ')}`;
}

/** What one copy of a descriptor gives. */
interface Reading {
  group: Group | SorterError;
  fault: string | undefined;
}

/** Reads descriptors as they are needed, so that opening costs the same at any size. */
export class Groups {
  private readonly cache = new Map<number, Group>();
  private hasUsedBackup = false;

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
    const offset = descriptorOffset(this.superblock, number);
    const { group, fault } = this.readAt(offset, number);
    const message = `descriptor of group ${number} at byte ${offset}: ${fault}`;
    const backup = fault === undefined ? undefined : this.backupOf(number);
    // A descriptor that has the right places still knows more than its backup.
    if (backup !== undefined && (group instanceof SorterError || placesOf(group) !== placesOf(backup))) {
      if (!this.hasUsedBackup) this.warn({ message: `${message}; backups of the descriptors are used`, damage: true });
      this.hasUsedBackup = true;
      return { ...backup, isStale: true };
    }
    if (group instanceof SorterError) throw group;
    if (!group.trusted) this.warn({ message, damage: true });
    return group;
  }

  private backupOf(number: number): Group | undefined {
    for (const offset of backupDescriptorOffsets(this.superblock, number)) {
      if (offset >= this.volume.size) break;
      const { group, fault } = this.readAt(offset, number);
      if (fault === undefined) return group as Group;
    }
    return undefined;
  }

  private readAt(offset: number, number: number): Reading {
    const { superblock } = this;
    let bytes: Buffer;
    try {
      bytes = readExact(this.volume, offset, superblock.descriptorSize, `descriptor of group ${number}`);
    } catch (error) {
      return { group: expected(error), fault: expected(error).message };
    }
    const fault = superblock.features.groupChecksums
      ? checksumFault(bytes.readUInt16LE(CHECKSUM_OFFSET), descriptorChecksum(superblock, number, bytes))
      : undefined;
    const group = parseGroup(superblock, number, bytes, fault === undefined);
    return { group, fault: fault ?? placeFault(superblock, group) };
  }
}
