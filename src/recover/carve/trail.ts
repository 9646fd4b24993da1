import type { Run } from '../../fs/layout.js';
import type { Reader } from '../../image/reader.js';
import { MAX_PIECES } from '../../limits/carve.js';
import type { Source } from './cursor.js';
import type { Extent, FreeMap } from './free-map.js';
import { readUpToFault } from './readable.js';

export type DataRun = Run & { kind: 'data' };

/** What drawing one extent costs, counted as bytes read. */
const EXTENT_COST = 256;

/** The free space from `offset` on, in order. */
export function* freeExtents(free: FreeMap, offset: number): Generator<Extent> {
  for (let extent = free.from(offset); extent !== null; extent = free.from(extent.end)) yield extent;
}

/** One guess at where a file's bytes lie, followed only as far as they are read. */
export class Trail implements Source {
  private readonly offsets: number[] = [];
  /** Where each piece ends in the file. */
  private readonly ends: number[] = [];
  private length = 0;

  constructor(
    private readonly volume: Reader,
    private readonly extents: Iterator<Extent>,
    private readonly charge: (bytes: number) => void,
  ) {}

  reach(length: number): number {
    while (this.length < Math.min(length, this.volume.size) && this.ends.length < MAX_PIECES) {
      const next = this.extents.next();
      if (next.done) break;
      const { start, end } = next.value;
      const last = this.ends.length - 1;
      const adjoins = last >= 0 && this.offsets[last] + this.length - this.startOf(last) === start;
      this.length += end - start;
      if (adjoins) this.ends[last] = this.length;
      else {
        this.offsets.push(start);
        this.ends.push(this.length);
      }
      this.charge(EXTENT_COST);
    }
    return Math.min(length, this.length);
  }

  read(target: Uint8Array, position: number): number {
    const wanted = this.reach(position + target.length) - position;
    let filled = 0;
    for (let index = this.indexAt(position); filled < wanted; index++) {
      const at = position + filled;
      const part = target.subarray(filled, Math.min(wanted, this.ends[index] - position));
      const count = readUpToFault(this.volume, part, this.offsets[index] + at - this.startOf(index)).filled;
      filled += count;
      if (count < part.length) break;
    }
    return filled;
  }

  /** The first `length` bytes, which must have been reached. */
  runs(length: number): DataRun[] {
    const runs: DataRun[] = [];
    for (let index = 0; this.startOf(index) < length; index++) {
      const end = Math.min(length, this.ends[index]);
      runs.push({ kind: 'data', offset: this.offsets[index], length: end - this.startOf(index) });
    }
    return runs;
  }

  private startOf(index: number): number {
    return index === 0 ? 0 : this.ends[index - 1];
  }

  private indexAt(position: number): number {
    let [low, high] = [0, this.ends.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.ends[middle] <= position) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
