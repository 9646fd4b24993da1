import { decodeByteName } from '../../base/byte-names.js';
import { corrupt, type SorterError } from '../../base/errors.js';
import { isPowerOfTwo } from '../../volume/fields.js';
import { checksumFault, crc32c, hex } from './crc.js';
import { type Features, parseFeatures } from './features.js';

export const SUPERBLOCK_OFFSET = 1024;
export const SUPERBLOCK_SIZE = 1024;
export const ROOT_INODE = 2;
const MAGIC = 0xef53;
const CREATOR_LINUX = 0;

export interface Superblock {
  type: 'ext2' | 'ext3' | 'ext4';
  label: string | null;
  features: Features;
  blockSize: number;
  blockCount: number;
  firstDataBlock: number;
  blocksPerGroup: number;
  /** 1 without bigalloc. A bit of a block bitmap stands for one cluster. */
  blocksPerCluster: number;
  groupCount: number;
  descriptorSize: number;
  reservedDescriptorBlocks: number;
  firstMetaGroup: number;
  /** With sparse_super2, the only groups that hold a backup. */
  backupGroups: number[];
  inodeCount: number;
  inodesPerGroup: number;
  inodeSize: number;
  /** Those below are reserved. */
  firstInode: number;
  /** 0 where the journal is absent or on another device. */
  journalInode: number;
  /** Inodes that the superblock names, and so no directory does: journal, quotas, orphan file. */
  systemInodes: number[];
  inodeChecksums: boolean;
  uuid: Buffer;
  checksumSeed: number;
  /** When the file system was made, in seconds since 1970. */
  created: number;
  /** Whether e2fsck has run since. */
  wasChecked: boolean;
  /** When it last did. */
  checked: number;
  wasUnmounted: boolean;
  /** Whether Linux has met an inconsistency that e2fsck has not yet repaired. */
  hasErrors: boolean;
  /** Whether it is mounted with data=writeback unless told otherwise. */
  isWriteback: boolean;
  /** The group that this copy lies in. */
  group: number;
  /** Why it is not to be trusted, although its fields are legal. */
  fault: string | undefined;
}

function invalid(field: string, found: number | string, wanted: string): SorterError {
  return corrupt(`ext superblock: ${field} is ${found}, expected ${wanted}`);
}

function inRange(field: string, value: number, low: number, high: number): number {
  if (value < low || value > high) throw invalid(field, value, `${low} to ${high}`);
  return value;
}

function powerOfTwo(field: string, value: number, low: number, high: number): number {
  if (isPowerOfTwo(value, low, high)) return value;
  throw invalid(field, value, `a power of two from ${low} to ${high}`);
}

function labelOf(bytes: Buffer): string | null {
  const field = bytes.subarray(0x78, 0x88);
  const length = field.includes(0) ? field.indexOf(0) : field.length;
  return length === 0 ? null : decodeByteName(field, 0, length);
}

function typeOf(features: Features): Superblock['type'] {
  if (features.extents) return 'ext4';
  return features.journal ? 'ext3' : 'ext2';
}

export function hasMagic(bytes: Buffer): boolean {
  return bytes.length >= SUPERBLOCK_SIZE && bytes.readUInt16LE(0x38) === MAGIC;
}

export function featuresOf(bytes: Buffer): Features {
  return parseFeatures(bytes.readUInt32LE(0x5c), bytes.readUInt32LE(0x60), bytes.readUInt32LE(0x64));
}

/** Parses the 1,024 bytes of a superblock, and throws unless its geometry is consistent. */
export function parseSuperblock(bytes: Buffer): Superblock {
  if (!hasMagic(bytes)) throw invalid('s_magic', hex(bytes.readUInt16LE(0x38)), hex(MAGIC));
  const word = (offset: number): number => bytes.readUInt32LE(offset);
  const features = featuresOf(bytes);
  const isOriginalRevision = word(0x4c) === 0;

  const logBlockSize = inRange('s_log_block_size', word(0x18), 0, 6);
  const blockSize = 1024 << logBlockSize;
  const logClusterSize = features.bigalloc ? inRange('s_log_cluster_size', word(0x1c), logBlockSize, 20) : logBlockSize;
  const blocksPerCluster = 2 ** (logClusterSize - logBlockSize);
  const blocksPerGroup = inRange('s_blocks_per_group', word(0x20), 8, blockSize * 8 * blocksPerCluster);
  const blocks = word(0x04) + (features.is64Bit ? word(0x150) * 2 ** 32 : 0);
  const blockCount = inRange('s_blocks_count', blocks, 2, Math.floor(Number.MAX_SAFE_INTEGER / blockSize));
  const firstDataBlock = inRange('s_first_data_block', word(0x14), 0, blockCount - 1);
  const groupCount = Math.ceil((blockCount - firstDataBlock) / blocksPerGroup);

  const inodesPerGroup = inRange('s_inodes_per_group', word(0x28), 1, blockSize * 8);
  const inodeCount = inRange('s_inodes_count', word(0x00), 10, groupCount * inodesPerGroup);
  const journalInode = features.journal ? word(0xe0) : 0;
  const systemInodes = [journalInode, word(0x240), word(0x244), word(0x26c), features.orphanFile ? word(0x280) : 0];
  const uuid = Buffer.from(bytes.subarray(0x68, 0x78));

  const sumFault = features.metadataChecksums ? checksumFault(word(0x3fc), crc32c(-1, bytes, 0, 0x3fc)) : undefined;
  const inodesInGroups = groupCount * inodesPerGroup;
  const countFault =
    inodeCount < inodesInGroups ? `s_inodes_count is ${inodeCount}, expected ${inodesInGroups}` : undefined;
  return {
    type: typeOf(features),
    label: labelOf(bytes),
    features,
    blockSize,
    blockCount,
    firstDataBlock,
    blocksPerGroup,
    blocksPerCluster,
    groupCount,
    descriptorSize: features.is64Bit ? powerOfTwo('s_desc_size', bytes.readUInt16LE(0xfe), 64, 1024) : 32,
    reservedDescriptorBlocks: bytes.readUInt16LE(0xce),
    firstMetaGroup: word(0x104),
    backupGroups: [word(0x24c), word(0x250)],
    inodeCount,
    inodesPerGroup,
    inodeSize: isOriginalRevision ? 128 : powerOfTwo('s_inode_size', bytes.readUInt16LE(0x58), 128, blockSize),
    firstInode: isOriginalRevision || word(0x54) > inodeCount ? 11 : Math.max(11, word(0x54)),
    journalInode,
    systemInodes: systemInodes.filter((inode) => inode !== 0),
    inodeChecksums: features.metadataChecksums && word(0x48) === CREATOR_LINUX,
    uuid,
    checksumSeed: features.checksumSeed ? word(0x270) : crc32c(-1, uuid),
    created: word(0x108),
    wasChecked: word(0x40) !== word(0x108),
    checked: word(0x40),
    wasUnmounted: (bytes[0x3a] & 0x1) !== 0,
    hasErrors: (bytes[0x3a] & 0x2) !== 0,
    isWriteback: (word(0x100) & 0x60) === 0x60 || bytes.subarray(0x200, 0x240).includes('data=writeback'),
    group: bytes.readUInt16LE(0x5a),
    fault: sumFault ?? countFault,
  };
}
