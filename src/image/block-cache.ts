import { expected } from '../base/errors.js';
import type { Reader } from './reader.js';

const BLOCK_SIZE = 32 * 1024;
const BLOCK_COUNT = 512;
const MISSES_REMEMBERED = 64;

interface Block {
  index: number;
  bytes: Buffer;
  length: number;
  recentlyUsed: boolean;
}

/** Makes a parser's many small reads cheap. Large reads pass straight through. */
export class BlockCache implements Reader {
  readonly size: number;
  private readonly byIndex = new Map<number, Block>();
  private readonly clock: Block[] = [];
  private readonly misses = new Float64Array(MISSES_REMEMBERED).fill(-1);
  private hand = 0;

  constructor(private readonly source: Reader) {
    this.size = source.size;
  }

  read(target: Uint8Array, position: number): number {
    if (target.length >= BLOCK_SIZE) return this.source.read(target, position);
    if (this.isStray(Math.floor(position / BLOCK_SIZE))) return this.source.read(target, position);
    let filled = 0;
    while (filled < target.length && position + filled < this.size) {
      const at = position + filled;
      const block = this.block(Math.floor(at / BLOCK_SIZE));
      // A bad sector elsewhere in the block must not fail this read.
      if (block === null) return this.source.read(target, position);
      const within = at - block.index * BLOCK_SIZE;
      if (within >= block.length) break;
      filled += block.bytes.copy(target, filled, within, block.length);
    }
    return filled;
  }

  /**
   * A huge directory's records are read in name order, all over the disk. Once the cache is full, a block is therefore
   * fetched only if it follows a cached one or was missed a moment ago.
   */
  private isStray(index: number): boolean {
    if (this.clock.length < BLOCK_COUNT || this.byIndex.has(index) || this.byIndex.has(index - 1)) return false;
    const slot = index % MISSES_REMEMBERED;
    const isNew = this.misses[slot] !== index;
    this.misses[slot] = index;
    return isNew;
  }

  private block(index: number): Block | null {
    const cached = this.byIndex.get(index);
    if (cached !== undefined) {
      cached.recentlyUsed = true;
      return cached;
    }
    const block = this.freeBlock();
    try {
      block.length = this.source.read(block.bytes, index * BLOCK_SIZE);
    } catch (error) {
      expected(error);
      return null;
    }
    block.index = index;
    this.byIndex.set(index, block);
    return block;
  }

  private freeBlock(): Block {
    if (this.clock.length < BLOCK_COUNT) {
      const block = { index: -1, bytes: Buffer.allocUnsafeSlow(BLOCK_SIZE), length: 0, recentlyUsed: false };
      this.clock.push(block);
      return block;
    }
    for (;;) {
      const block = this.clock[this.hand];
      this.hand = (this.hand + 1) % BLOCK_COUNT;
      if (!block.recentlyUsed) {
        this.byIndex.delete(block.index);
        block.index = -1;
        return block;
      }
      block.recentlyUsed = false;
    }
  }
}
