import { corrupt, expected } from '../../../base/errors.js';
import { type Reader, readExact } from '../../../image/reader.js';
import { countAtMost } from '../../../image/search.js';
import type { Layout } from '../../layout.js';
import type { Superblock } from '../superblock.js';
import { type JournalFormat, parseFormat } from './format.js';

/** The journal as a file: its blocks by position. */
export class JournalStorage {
  readonly format: JournalFormat;
  private readonly blockSize: number;
  /** The first position of each run, and its place on the volume. */
  private readonly starts: number[] = [];
  private readonly offsets: number[] = [];

  constructor(
    private readonly volume: Reader,
    superblock: Superblock,
    layout: Layout,
  ) {
    this.blockSize = superblock.blockSize;
    let blocks = 0;
    for (const run of layout.runs) {
      if (run.kind !== 'data') break;
      this.starts.push(blocks);
      this.offsets.push(run.offset);
      blocks += run.length / this.blockSize;
    }
    if (blocks === 0) throw corrupt(layout.note ?? 'it has no blocks');
    const first = readExact(volume, this.offsetOf(0), this.blockSize, 'its superblock');
    this.format = parseFormat(first, superblock, Math.min(blocks, Math.floor(volume.size / this.blockSize)));
  }

  offsetOf(position: number): number {
    const run = countAtMost(this.starts, position) - 1;
    return this.offsets[run] + (position - this.starts[run]) * this.blockSize;
  }

  /** False where the block cannot be read, which then counts as a break in the log. */
  read(position: number, target: Buffer): boolean {
    try {
      return this.volume.read(target, this.offsetOf(position)) === target.length;
    } catch (error) {
      expected(error);
      return false;
    }
  }
}
