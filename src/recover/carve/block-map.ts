import type { Extent } from './free-map.js';
import type { IndirectBlocks } from './indirect-blocks.js';

const DIRECT_BLOCKS = 12;
/** How far after a file's single indirect block its double one is looked for, where nothing else leads to it. */
const NEARBY_BLOCKS = 8;

/** Ends with false where the file can go no further. */
type Extents = Generator<Extent, boolean>;

/**
 * Rebuilds an ext2 or ext3 file's map from its first block. Twelve data blocks come first, then a single, a double and
 * a triple indirect block, each with what it maps. The ext2 and ext3 drivers put each of those in line, just before
 * its data, and ext3 zeroes it on deletion. The ext4 driver puts them elsewhere, and they are found by what they
 * point to.
 */
export class BlockMap {
  /** Whether any surviving indirect block was followed. */
  followed = false;
  /** Whether any block was left out as an indirect one. */
  skipped = false;
  /** The block after the last one used. */
  private next: number;
  private lastFollowed = -1;

  /** Without `follows`, indirect blocks are only stepped over, for they may be those of an older file. */
  constructor(
    private readonly blocks: IndirectBlocks,
    private readonly first: number,
    private readonly follows: boolean,
  ) {
    this.next = first;
  }

  *extents(): Extents {
    if (!(yield* this.freeBlocks(DIRECT_BLOCKS))) return false;
    return (yield* this.guess(1)) && (yield* this.guess(2)) && (yield* this.guess(3));
  }

  private nextFree(from: number): number {
    const { blockSize, free } = this.blocks;
    const extent = free.from(from * blockSize);
    return extent === null ? -1 : Math.floor(extent.start / blockSize);
  }

  private *freeBlocks(count: number): Extents {
    const { blockSize, free } = this.blocks;
    for (let left = count * blockSize; left > 0; ) {
      const extent = free.from(this.next * blockSize);
      if (extent === null) return false;
      const end = Math.min(extent.end, extent.start + left);
      left -= end - extent.start;
      this.next = Math.ceil(end / blockSize);
      yield { start: extent.start, end };
    }
    return true;
  }

  /** What an indirect block of this level would map, where one is due and nothing points to it. */
  private *guess(level: number): Extents {
    const here = this.nextFree(this.next);
    if (here < 0) return false;
    const inLine = this.isInLine(here, level);
    const survivor = !this.follows ? undefined : inLine ? here : this.findElsewhere(here, level);
    if (survivor !== undefined) return yield* this.follow(survivor, level);
    if (inLine || this.blocks.isWiped(here)) {
      this.skipped = true;
      this.next = here + 1;
    }
    if (level === 1) return yield* this.freeBlocks(this.blocks.perBlock);
    for (let child = 0; child < this.blocks.perBlock; child++) if (!(yield* this.guess(level - 1))) return false;
    return true;
  }

  // A table of small numbers in a file's content must not pass for one.
  private isInLine(block: number, level: number): boolean {
    const pointers = this.blocks.pointers(block);
    if (pointers === null) return false;
    if (pointers[0] === this.nextFree(block + 1)) return true;
    if (level > 1) return this.blocks.firstData(block, level) >= 0;
    const inOrder = pointers.filter((pointer, index) => pointer === pointers[index - 1] + 1).length;
    return pointers[0] > block && inOrder > pointers.length / 2;
  }

  private findElsewhere(data: number, level: number): number | undefined {
    const found = this.blocks.leadingTo(data, level, this.first);
    if (found !== undefined || level === 1 || this.lastFollowed < 0) return found;
    for (let block = this.lastFollowed + 1; block <= this.lastFollowed + NEARBY_BLOCKS; block++) {
      if (this.blocks.firstData(block, level) >= 0) return block;
    }
    return undefined;
  }

  private *follow(block: number, level: number): Extents {
    const { blockSize, free, perBlock } = this.blocks;
    const pointers = this.blocks.pointers(block);
    if (pointers === null) return false;
    this.followed = true;
    this.lastFollowed = block;
    for (let index = 0; index < pointers.length; ) {
      const start = pointers[index++];
      if (level > 1) {
        if (!(yield* this.follow(start, level - 1))) return false;
        continue;
      }
      for (this.next = start + 1; pointers[index] === this.next; index++) this.next++;
      for (let at = start * blockSize; at < this.next * blockSize; ) {
        const extent = free.from(at);
        // A block that has a new owner ends the file.
        if (extent?.start !== at) return false;
        at = Math.min(extent.end, this.next * blockSize);
        yield { start: extent.start, end: at };
      }
    }
    return pointers.length === perBlock;
  }
}
