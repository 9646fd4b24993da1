import { expected, type SorterError } from '../../base/errors.js';
import { PartialRead } from '../../fs/layout-reader.js';
import type { Reader } from '../../image/reader.js';
import { MAX_MARKS } from '../../limits/containers.js';
import type { Decoder } from './inflater.js';

const BLOCK_BYTES = 256 * 1024;
const FIRST_SPACING = 4;

interface Block {
  index: number;
  buffer: Buffer;
  length: number;
  fault: SorterError | undefined;
}

/**
 * Reads a compressed stream at any position, in bounded memory. Going back starts from a mark: a copy of the decoder,
 * left on the way. When there are too many marks, every second one goes.
 */
export class DecodedReader implements Reader {
  private marks: Decoder[] = [];
  private spacing = FIRST_SPACING;
  private decoder: Decoder;
  private nextIndex = 0;
  /** The block in which the stream ended or failed. */
  private last: Block | undefined;
  /** The newest first. With two, a header that straddles their border costs no going back. */
  private readonly blocks: Block[] = [];

  /** Nothing past `size` is read. The stream may end before it. */
  constructor(
    private readonly start: () => Decoder,
    public size: number,
  ) {
    this.decoder = start();
  }

  read(target: Uint8Array, position: number): number {
    const wanted = Math.max(0, Math.min(target.length, this.size - position));
    let filled = 0;
    while (filled < wanted) {
      const at = position + filled;
      const block = this.block(Math.floor(at / BLOCK_BYTES));
      const within = at - block.index * BLOCK_BYTES;
      if (within >= block.length) {
        if (block.fault !== undefined) throw new PartialRead(block.fault, filled);
        break;
      }
      filled += block.buffer.copy(target, filled, within, Math.min(block.length, within + wanted - filled));
    }
    return filled;
  }

  /** Decodes to the end, or to just past `size`. */
  measure(): { length: number; fault: SorterError | undefined } {
    const { index, length, fault } = this.block(Math.floor(this.size / BLOCK_BYTES));
    return { length: index * BLOCK_BYTES + length, fault };
  }

  private block(index: number): Block {
    if (this.last !== undefined && index >= this.last.index) return this.last;
    const held = this.blocks.find((block) => block.index === index);
    if (held !== undefined) return held;
    const mark = Math.min(Math.floor(index / this.spacing), this.marks.length);
    if (index < this.nextIndex || mark * this.spacing > this.nextIndex) {
      this.decoder = mark === 0 ? this.start() : this.marks[mark - 1].fork();
      this.nextIndex = mark * this.spacing;
    }
    for (;;) {
      const block = this.decodeBlock();
      if (block.index === index || block === this.last) return block;
    }
  }

  private decodeBlock(): Block {
    if (this.nextIndex === (this.marks.length + 1) * this.spacing) this.leaveMark();
    const index = this.nextIndex++;
    const spare = this.blocks.length < 2 ? undefined : this.blocks.pop();
    const buffer = spare?.buffer ?? Buffer.allocUnsafe(Math.min(BLOCK_BYTES, this.size + 1));
    const block: Block = { index, buffer, length: 0, fault: undefined };
    try {
      for (let count = -1; count !== 0 && block.length < buffer.length; block.length += count) {
        count = this.decoder.next(buffer.subarray(block.length));
      }
    } catch (error) {
      block.fault = expected(error);
    }
    if (block.length < BLOCK_BYTES) this.last = block;
    else this.blocks.unshift(block);
    return block;
  }

  private leaveMark(): void {
    this.marks.push(this.decoder.fork());
    if (this.marks.length < MAX_MARKS) return;
    this.marks = this.marks.filter((_, index) => index % 2 === 1);
    this.spacing *= 2;
  }
}
