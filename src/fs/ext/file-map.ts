import { corrupt, expected, SorterError } from '../../base/errors.js';
import { MAX_RUNS } from '../../limits/ext.js';
import { appendRun, type Integrity, type Run } from '../layout.js';
import { type BlockSource, blockRangeFault } from './block-source.js';
import type { Inode } from './inode.js';

export interface Fault {
  integrity: Integrity;
  note: string;
}

/** Collects one inode's runs in order, for either kind of map. Positions and counts are in blocks. */
export class FileMap {
  readonly runs: Run[] = [];
  /** The first stretch of the content whose place is lost. */
  loss: Fault | undefined;
  /** Why a map that could be followed may be wrong. */
  doubt: string | undefined;
  /** The blocks of content and of the map itself, to compare with `i_blocks`. */
  countedBlocks = 0;
  /** The first logical block that is not yet mapped. */
  next = 0;
  /** The logical blocks that the size covers. Those beyond are counted, but are no part of the file. */
  readonly end: number;
  private readonly blockSize: number;
  private visited: Set<number> | undefined;

  constructor(
    readonly inode: Inode,
    private readonly source: BlockSource,
  ) {
    this.blockSize = inode.superblock.blockSize;
    this.end = Math.ceil(inode.size / this.blockSize);
  }

  add(logical: number, count: number, physical: number, isWritten = true): void {
    const { superblock } = this.inode;
    const fault = blockRangeFault(superblock, physical, count);
    if (fault !== undefined) {
      this.lose(logical, logical + count, corrupt(`content at byte ${logical * this.blockSize} ${fault}`));
      return;
    }
    this.countedBlocks += count;
    if (this.countedBlocks > superblock.blockCount && !superblock.features.sharedBlocks) {
      throw new SorterError('limit', `its map has more blocks than the volume's ${superblock.blockCount}`);
    }
    this.skipTo(logical);
    // Reserved space that was never written is a hole to Linux's SEEK_HOLE and to icat -h and -s.
    if (!isWritten) this.skipTo(logical + count);
    else this.append({ kind: 'data', length: this.advanceTo(logical + count), offset: physical * this.blockSize });
  }

  /** Leaves a hole up to this block. */
  skipTo(logical: number): void {
    if (logical > this.next) this.append({ kind: 'hole', length: this.advanceTo(logical) });
  }

  /** Marks a stretch as lost. A deleted file's map that makes no sense has been written over. */
  lose(logical: number, end: number, cause: SorterError): void {
    this.skipTo(logical);
    const length = this.advanceTo(end);
    if (length === 0) return;
    const reason = `inode ${this.inode.number}: ${cause.message}`;
    const otherwise = this.inode.allocated || cause.code === 'io' ? 'unreadable' : 'overwritten';
    this.loss ??= { integrity: cause.code === 'truncated' ? 'truncated' : otherwise, note: reason };
    const last = this.runs.at(-1);
    if (last?.kind === 'missing') last.length += length;
    else this.runs.push({ kind: 'missing', length, reason });
  }

  /** Follows one node of the map, which covers these logical blocks. If it is bad, only they are lost. */
  within(logical: number, end: number, follow: () => void): void {
    try {
      follow();
    } catch (error) {
      const cause = expected(error);
      if (cause.code === 'limit') throw cause;
      this.lose(logical, end, cause);
    }
  }

  /** Reads a block of the map. None is read twice, so loops end. */
  readNode(block: number, what: string): Buffer {
    this.visited ??= new Set();
    if (this.visited.has(block)) throw corrupt(`${what} ${block} is in its map twice`);
    if (this.visited.size >= MAX_RUNS) throw new SorterError('limit', `its map takes more than ${MAX_RUNS} blocks`);
    const bytes = this.source.read(block, what);
    this.visited.add(block);
    if (this.source.isReused(block)) throw corrupt(`${what} ${block} has a new owner`);
    this.countedBlocks++;
    return bytes;
  }

  /** Returns how many of the bytes passed over are within the file's last block. */
  private advanceTo(logical: number): number {
    const blocks = Math.max(0, Math.min(logical, this.end) - this.next);
    this.next = Math.max(this.next, logical);
    return blocks * this.blockSize;
  }

  private append(run: Run): void {
    appendRun(this.runs, run);
    if (this.runs.length > MAX_RUNS) throw new SorterError('limit', `its map has more than ${MAX_RUNS} runs`);
  }
}
