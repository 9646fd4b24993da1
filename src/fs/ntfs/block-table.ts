import { expected } from '../../base/errors.js';
import { lostAtStart } from '../../image/bad-range.js';
import type { Reader } from '../../image/reader.js';
import { countAtMost } from '../../image/search.js';
import type { Run } from '../layout.js';
import { LayoutReader } from '../layout-reader.js';

const BATCH_SIZE = 256 * 1024;
const SLAB_SIZE = 64 * 1024;

/** Called for blocks `first` to `last`, which could not be read. */
export type OnLoss = (first: number, last: number, reason: string) => void;

/** An attribute that is a row of equal blocks: the MFT, or a directory's index. */
export class BlockTable {
  private readonly reader: Reader;
  private readonly starts: number[] = [];
  private slab = Buffer.alloc(0);
  private slabUsed = 0;

  constructor(
    private readonly volume: Reader,
    private readonly runs: readonly Run[],
    readonly blockSize: number,
    readonly count: number,
  ) {
    this.reader = new LayoutReader(volume, runs, count * blockSize);
    let start = 0;
    for (const run of runs) {
      this.starts.push(start);
      start += run.length;
    }
  }

  /** Where a block starts in the volume, if it is mapped. */
  offsetOf(index: number): number | undefined {
    const position = index * this.blockSize;
    const at = this.runAt(position);
    const run = this.runs[at];
    return run?.kind === 'data' ? run.offset + position - this.starts[at] : undefined;
  }

  /** A block inside the table, in memory of its own. */
  read(index: number): Buffer {
    // Node's own pool holds only eight records, and every new pool is work for the collector.
    if (this.slabUsed === this.slab.length) {
      this.slab = Buffer.allocUnsafe(SLAB_SIZE);
      this.slabUsed = 0;
    }
    const bytes = this.slab.subarray(this.slabUsed, this.slabUsed + this.blockSize);
    this.slabUsed += this.blockSize;
    const position = index * this.blockSize;
    const at = this.runAt(position);
    const run = this.runs[at];
    const within = position - this.starts[at];
    // Nearly every block lies in one run. The general reader takes the rest, and explains failures.
    const isPlain = run?.kind === 'data' && within + bytes.length <= run.length;
    if (!isPlain || this.volume.read(bytes, run.offset + within) < bytes.length) this.reader.read(bytes, position);
    return bytes;
  }

  /**
   * Blocks `first` to `last` in large reads, as [index of the first, bytes] in one reused buffer. Only what the
   * image holds is visited, so no size or run list can make this longer than one pass over the volume.
   */
  *batches(first: number, last: number, onLoss: OnLoss): Generator<[number, Buffer]> {
    const { blockSize, volume } = this;
    const stop = Math.min(last + 1, this.count);
    const buffer = Buffer.allocUnsafe(Math.max(0, Math.min(BATCH_SIZE, (stop - first) * blockSize)));
    let budget = volume.size;
    let position = 0;
    let next = first;
    const loseUpTo = (end: number, reason: string): void => {
      const endBlock = Math.min(stop, Math.ceil(end / blockSize));
      if (endBlock > next) onLoss(next, endBlock - 1, reason);
      next = Math.max(next, endBlock);
    };
    for (const run of this.runs) {
      const present = run.kind === 'data' ? Math.max(0, Math.min(run.length, volume.size - run.offset, budget)) : 0;
      budget -= present;
      const end = present === 0 ? next : Math.min(stop, Math.ceil((position + present) / blockSize));
      while (next < end) {
        const count = Math.min(end - next, BATCH_SIZE / blockSize);
        next += yield* this.readOrSplit(next, buffer.subarray(0, count * blockSize), end, onLoss);
      }
      position += run.length;
      if (run.kind === 'unwritten') next = Math.max(next, Math.floor(position / blockSize));
      else if (present < run.length) loseUpTo(position, absenceOf(run));
    }
  }

  private runAt(position: number): number {
    return countAtMost(this.starts, position) - 1;
  }

  /** Returns how many blocks are dealt with, which is more than were asked for where the image lacks a long stretch. */
  private *readOrSplit(first: number, bytes: Buffer, end: number, onLoss: OnLoss): Generator<[number, Buffer], number> {
    const { blockSize } = this;
    const count = bytes.length / blockSize;
    try {
      this.reader.read(bytes, first * blockSize);
    } catch (error) {
      const fault = expected(error);
      const lost = count === 1 ? 1 : Math.min(end - first, Math.floor(lostAtStart(fault) / blockSize));
      if (lost >= count) onLoss(first, first + lost - 1, fault.message);
      else
        for (let at = 0; at < count; at++)
          yield* this.readOrSplit(first + at, bytes.subarray(0, blockSize), end, onLoss);
      return Math.max(count, lost);
    }
    yield [first, bytes];
    return count;
  }
}

function absenceOf(run: Run): string {
  if (run.kind === 'missing') return run.reason;
  return run.kind === 'data' ? 'past the end of the data' : 'no clusters are mapped there';
}
