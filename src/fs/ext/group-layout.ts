/** Where groups, and their copies of the superblock and descriptors, lie. */
import { SEARCHED_BACKUP_GROUPS } from '../../limits/ext.js';
import { SUPERBLOCK_OFFSET, type Superblock } from './superblock.js';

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

/** Its copies follow the other superblocks. With meta_bg, they start the second and the last group of its block. */
export function backupDescriptorOffsets(superblock: Superblock, group: number): number[] {
  const { blockSize, descriptorSize, features, backupGroups } = superblock;
  const perBlock = blockSize / descriptorSize;
  const index = Math.floor(group / perBlock);
  const isSpread = features.metaGroups && index >= superblock.firstMetaGroup;
  const usual = features.sparseSuper2 ? backupGroups.toSorted((a, b) => a - b) : SEARCHED_BACKUP_GROUPS;
  return (isSpread ? [index * perBlock + 1, (index + 1) * perBlock - 1] : usual)
    .filter((holder) => holder > 0 && holder < superblock.groupCount)
    .map((holder) => (afterSuperblock(superblock, holder) + (isSpread ? 0 : index)) * blockSize)
    .map((start) => start + (group % perBlock) * descriptorSize);
}
