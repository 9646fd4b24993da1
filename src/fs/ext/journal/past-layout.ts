/** Where a file's content lay, by the inode and map blocks of its own time. */
import { corrupt, SorterError } from '../../../base/errors.js';
import { MAX_RUNS } from '../../../limits/ext.js';
import { appendRun, type Layout, type Run } from '../../layout.js';
import type { BlockSource } from '../block-source.js';
import { layoutOf } from '../content.js';
import type { Inode } from '../inode.js';
import type { AllocationHistory } from './allocation.js';
import { MAGIC } from './format.js';
import { inodeIn, type Life } from './lives.js';
import type { Copy, Log } from './log.js';
import type { PresentVolume } from './volume.js';

export interface PastLayout {
  inode: Inode;
  layout: Layout;
  /** The blocks of content and map that are read from their own place on the volume, as first and end in turn. */
  inPlace: number[];
  /** The runs of content among those, cut to the size. `slack` is what follows the last in its block. */
  exposed: { offset: number; length: number; slack: number }[];
  /** All its blocks of content, as first and end in turn. */
  owned: number[];
  /** Whether part of its map had no copy in the journal. */
  hasMapInPlace: boolean;
  /** Whether its content went through the journal, which leaves no write waiting in memory. */
  isLogged: boolean;
}

export class PastLayouts {
  private readonly inodeBlock: Buffer;
  private readonly scratch: Buffer;
  /** Runs and blocks of maps so far. Many inodes may share one huge map, so the limit is on their sum. */
  private runCount = 0;
  private loaded: Copy | undefined;

  constructor(
    private readonly volume: PresentVolume,
    private readonly log: Log,
    private readonly allocation: AllocationHistory,
  ) {
    this.inodeBlock = Buffer.alloc(volume.superblock.blockSize);
    this.scratch = Buffer.alloc(volume.superblock.blockSize);
  }

  /** Good until the next call. */
  inodeAt(number: number, copy: Copy): Inode {
    if (this.loaded !== copy) {
      this.loaded = undefined;
      if (!this.log.read(copy, this.inodeBlock)) throw corrupt(`the journal's copy of inode ${number} cannot be read`);
      this.loaded = copy;
    }
    return inodeIn(this.volume, number, this.inodeBlock);
  }

  /** The runs refer to the blocks' own places. Those of the map that have no copy are added to `inPlace`. */
  mapOf(life: Life, inode: Inode, inPlace: number[] = []): Layout {
    if (this.runCount > MAX_RUNS) {
      throw new SorterError('limit', `the ext journal describes more than ${MAX_RUNS} runs: the rest are not restored`);
    }
    const source: BlockSource = {
      read: (block, what) => {
        this.runCount++;
        const copy = this.copyFor(life, block);
        if (copy === undefined) {
          const bytes = this.volume.blocks.read(block, what);
          inPlace.push(block, block + 1);
          return bytes;
        }
        const bytes = Buffer.allocUnsafe(this.scratch.length);
        if (this.log.read(copy, bytes)) return bytes;
        throw corrupt(`the journal's copy of ${what} ${block} is damaged`);
      },
      isReused: () => false,
    };
    const layout = layoutOf(inode, source);
    this.runCount += layout.runs.length;
    return layout;
  }

  of(life: Life): PastLayout {
    const { blockSize } = this.volume.superblock;
    const inode = this.inodeAt(life.number, life.state);
    const inPlace: number[] = [];
    const map = this.mapOf(life, inode, inPlace);
    const runs: Run[] = [];
    const hasMapInPlace = inPlace.length > 0;
    const past: PastLayout = {
      inode,
      layout: { ...map, runs },
      inPlace,
      exposed: [],
      owned: [],
      hasMapInPlace,
      isLogged: false,
    };
    let position = 0;
    const addInPlace = (first: number, end: number): void => {
      if (first === end) return;
      const [offset, length] = [first * blockSize, (end - first) * blockSize];
      const slack = Math.max(0, position + length - map.size);
      appendRun(runs, { kind: 'data', offset, length });
      inPlace.push(first, end);
      past.exposed.push({ offset, length: length - slack, slack });
      position += length;
    };
    for (const run of map.runs) {
      if (run.kind !== 'data') {
        runs.push(run);
        position += run.length;
        continue;
      }
      let next = run.offset / blockSize;
      const end = next + run.length / blockSize;
      past.owned.push(next, end);
      // With data=journal, content that is deleted soon enough never reaches its own place.
      for (const block of this.log.blocksIn(next, end)) {
        this.runCount++;
        const copy = this.copyFor(life, block);
        if (copy === undefined || this.log.continuity.hasUnmount(copy.moment, life.written)) continue;
        past.isLogged = true;
        addInPlace(next, block);
        this.addCopy(past, block, copy);
        position += blockSize;
        next = block + 1;
      }
      addInPlace(next, end);
    }
    return past;
  }

  private addCopy({ layout }: PastLayout, block: number, copy: Copy): void {
    const length = this.scratch.length;
    if (!this.log.read(copy, this.scratch)) {
      const reason = `the journal's copy of block ${block} is damaged`;
      layout.runs.push({ kind: 'missing', length, reason });
      if (layout.integrity !== 'encrypted') Object.assign(layout, { integrity: 'unreadable', note: reason });
      return;
    }
    const skipped = copy.escaped ? 4 : 0;
    if (copy.escaped) {
      const bytes = Uint8Array.of(MAGIC >>> 24, MAGIC >>> 16, MAGIC >>> 8, MAGIC);
      layout.runs.push({ kind: 'inline', length: skipped, bytes });
    }
    appendRun(layout.runs, { kind: 'data', offset: this.log.offsetOf(copy) + skipped, length: length - skipped });
  }

  /** The latest copy from the file's time, unless a later one may be lost or the block was then another's. */
  private copyFor(life: Life, block: number): Copy | undefined {
    const end = life.stateEnded ?? life.stateSeen + 1;
    const isWhole = this.log.continuity.wholeSince(end) <= life.stateSeen;
    const copy = this.log.copyBefore(block, isWhole ? end : life.stateSeen + 1);
    if (copy === undefined || copy.moment < this.log.continuity.wholeSince(life.state.moment)) return undefined;
    if (life.before !== undefined && copy.moment <= life.before) return undefined;
    // One that was logged along with the inode needs no search.
    const isOwn = copy.moment >= life.state.moment || !this.allocation.wasFreed(block, copy, life.state.moment);
    return isOwn ? copy : undefined;
  }
}
