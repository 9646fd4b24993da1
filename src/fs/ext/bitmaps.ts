import { corrupt, expected } from '../../base/errors.js';
import type { Warn } from '../../base/warning.js';
import { CACHED_BITMAPS } from '../../limits/ext.js';
import { type BlockSource, isZero } from './block-source.js';
import { checksumFault, crc32c } from './crc.js';
import { afterDescriptors, firstBlockOf } from './group-layout.js';
import type { Bitmap, Group, Groups } from './groups.js';
import type { Superblock } from './superblock.js';

export type BlockState = 'free' | 'allocated' | 'unknown';

export function isSet(bitmap: Uint8Array, bit: number): boolean {
  return (bitmap[bit >>> 3] & (1 << (bit & 7))) !== 0;
}

export function countSet(bitmap: Uint8Array, bits: number): number {
  let count = 0;
  for (let bit = 0; bit < bits; bit++) if (isSet(bitmap, bit)) count++;
  return count;
}

export function anySet(bitmap: Uint8Array, first: number, last: number): boolean {
  for (let bit = first; bit <= last; ) {
    if (bitmap[bit >>> 3] === 0) bit = (bit | 7) + 1;
    else if (isSet(bitmap, bit++)) return true;
  }
  return false;
}

/** Which inodes and blocks are in use. A bitmap that is damaged is reported, and is null from then on. */
export class Bitmaps {
  private readonly inodeBitmaps = new Map<number, Uint8Array | null>();
  private readonly blockBitmaps = new Map<number, Uint8Array | null>();
  private readonly noInodes: Uint8Array;

  constructor(
    private readonly blocks: BlockSource,
    private readonly superblock: Superblock,
    private readonly groups: Groups,
    private readonly warn: Warn,
  ) {
    this.noInodes = new Uint8Array(superblock.blockSize);
  }

  inodesOf(group: Group): Uint8Array | null {
    if (!group.inodeBitmap.initialised) return group.isStale ? null : this.noInodes;
    const known = this.inodeBitmaps.get(group.number);
    if (known !== undefined) return known;
    const { inodesPerGroup } = this.superblock;
    return this.load(this.inodeBitmaps, group.number, () =>
      this.read(group, group.inodeBitmap, inodesPerGroup, `inode bitmap of group ${group.number}`),
    );
  }

  /** `allocated` if any block in this range of volume bytes is. */
  stateOf(offset: number, length: number): BlockState {
    const { blockSize, blockCount, blocksPerGroup, blocksPerCluster, firstDataBlock } = this.superblock;
    const last = Math.min(blockCount, Math.ceil((offset + length) / blockSize)) - 1;
    let block = Math.floor(offset / blockSize);
    if (length <= 0) return 'free';
    if (block < firstDataBlock) return 'allocated';
    while (block <= last) {
      const group = Math.floor((block - firstDataBlock) / blocksPerGroup);
      const start = firstBlockOf(this.superblock, group);
      const end = Math.min(last, start + blocksPerGroup - 1);
      const bitmap = this.blocksOf(group);
      if (bitmap === null) return 'unknown';
      const [firstBit, lastBit] = [block, end].map((each) => Math.floor((each - start) / blocksPerCluster));
      if (anySet(bitmap, firstBit, lastBit)) return 'allocated';
      block = end + 1;
    }
    return 'free';
  }

  private blocksOf(number: number): Uint8Array | null {
    const known = this.blockBitmaps.get(number);
    if (known !== undefined) return known;
    return this.load(this.blockBitmaps, number, () => {
      const group = this.groups.get(number);
      const { block, initialised } = group.blockBitmap;
      const what = `block bitmap of group ${number}`;
      if (!initialised && (!group.isStale || isZero(this.blocks.read(block, what)))) return this.impliedBitmap(group);
      const clusters = this.superblock.blocksPerGroup / this.superblock.blocksPerCluster;
      return this.read(group, group.blockBitmap, clusters, what);
    });
  }

  private load(cache: Map<number, Uint8Array | null>, group: number, read: () => Uint8Array): Uint8Array | null {
    let bitmap: Uint8Array | null = null;
    try {
      bitmap = read();
    } catch (error) {
      this.warn({ message: expected(error).message, damage: true });
    }
    if (cache.size >= CACHED_BITMAPS) cache.clear();
    cache.set(group, bitmap);
    return bitmap;
  }

  private read({ isStale }: Group, bitmap: Bitmap, bits: number, what: string): Uint8Array {
    const { features, checksumSeed, descriptorSize } = this.superblock;
    const bytes = this.blocks.read(bitmap.block, what);
    let fault: string | undefined;
    if (features.metadataChecksums && !isStale) {
      const mask = descriptorSize >= 64 ? -1 : 0xffff;
      fault = checksumFault(bitmap.checksum, crc32c(checksumSeed, bytes, 0, bits >>> 3) & mask);
    } else if (bitmap.free < bits && isZero(bytes)) {
      fault = `all ${bits} bits are clear, expected ${bitmap.free}`;
    }
    if (fault !== undefined) throw corrupt(`${what} at block ${bitmap.block}: ${fault}`);
    return bytes;
  }

  /** In a group whose bitmap was never written, only the group's own structures take space. */
  private impliedBitmap(group: Group): Uint8Array {
    const { blockSize, blocksPerGroup, blocksPerCluster, inodesPerGroup, inodeSize } = this.superblock;
    const bitmap = new Uint8Array(blockSize);
    const start = firstBlockOf(this.superblock, group.number);
    const mark = (first: number, count: number): void => {
      const end = Math.min(first + count, start + blocksPerGroup);
      for (let block = Math.max(first, start); block < end; block++) {
        const bit = Math.floor((block - start) / blocksPerCluster);
        bitmap[bit >>> 3] |= 1 << (bit & 7);
      }
    };
    mark(start, afterDescriptors(this.superblock, group.number) - start);
    mark(group.blockBitmap.block, 1);
    mark(group.inodeBitmap.block, 1);
    mark(group.inodeTable, Math.ceil((inodesPerGroup * inodeSize) / blockSize));
    return bitmap;
  }
}
