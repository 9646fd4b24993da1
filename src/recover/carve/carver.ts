import type { Layout } from '../../fs/layout.js';
import type { FileSystem } from '../../fs/model.js';
import type { Reader } from '../../image/reader.js';
import { MIN_TRUNCATED_SIZE } from '../../limits/carve.js';
import { BlockMap } from './block-map.js';
import { Cursor } from './cursor.js';
import { examine, type Format, type Found } from './format.js';
import { mp3 } from './formats/mp3.js';
import { FORMATS } from './formats/registry.js';
import { FreeMap, SECTOR } from './free-map.js';
import { IndirectBlocks } from './indirect-blocks.js';
import { readUpToFault } from './readable.js';
import { RunMap } from './run-map.js';
import { SIGNATURE_LENGTH, Signatures } from './signatures.js';
import { type DataRun, freeExtents, Trail } from './trail.js';

export interface Candidate extends Found {
  runs: DataRun[];
  /** The ext block map that it was read through. */
  map: BlockMap | null;
}

const CHUNK = 256 * 1024;
const NOTHING = Buffer.alloc(0);

/** Works out the file that begins at one offset. The answer depends on the offset alone, so `icat` can repeat it. */
export class Carver {
  readonly free: FreeMap;
  readonly signatures = new Signatures(FORMATS);
  /** What the last `carve` cost. */
  spent = 0;
  private readonly cursor = new Cursor();
  private readonly chunk = Buffer.allocUnsafeSlow(CHUNK);
  private readonly head = Buffer.alloc(SIGNATURE_LENGTH);
  private readonly indirect: IndirectBlocks | null;

  constructor(
    fs: FileSystem,
    private readonly volume: Reader,
  ) {
    this.free = new FreeMap(fs, volume.size);
    const hasBlockMaps = fs.type === 'ext2' || fs.type === 'ext3';
    this.indirect = hasBlockMaps ? new IndirectBlocks(volume, this.free, fs.blockSize) : null;
  }

  formatAt(offset: number): Format | null {
    if (this.free.from(offset)?.start !== offset) return null;
    const { filled } = readUpToFault(this.volume, this.head, offset);
    return this.signatures.formatAt(this.head.subarray(0, filled), 0);
  }

  carve(format: Format, offset: number, credit: number): Candidate | null | 'exhausted' {
    this.spent = 0;
    const file = this.tryMaps(format, offset, credit);
    if (file === null || file === 'exhausted' || !format.isFlat || file.proof === 'structure') return file;
    const length = this.lengthBeforeOthers(file.runs, credit);
    if (length === 'exhausted') return length;
    if (length === file.length) return file;
    if (length < MIN_TRUNCATED_SIZE) return null;
    const runs = new RunMap(file.runs).runsOf(0, length);
    return { ...file, length, runs, proof: 'broken', checked: 'another file begins within its stated length' };
  }

  private lengthBeforeOthers(runs: readonly DataRun[], credit: number): number | 'exhausted' {
    let before = 0;
    for (const { offset, length } of runs) {
      for (
        let start = Math.ceil((offset + (before === 0 ? 1 : 0)) / SECTOR) * SECTOR;
        start < offset + length;
        start += CHUNK
      ) {
        const wanted = this.chunk.subarray(0, offset + length - start);
        const bytes = wanted.subarray(0, readUpToFault(this.volume, wanted, start).filled);
        for (
          let at = this.signatures.next(bytes, 0, CHUNK, SECTOR);
          at >= 0;
          at = this.signatures.next(bytes, at + SECTOR, CHUNK, SECTOR)
        ) {
          const format = this.signatures.formatAt(bytes, at);
          // A WAV file may hold MP3 frames.
          const other = format === null || format === mp3 ? null : this.tryMaps(format, start + at, credit);
          if (other !== null) return other === 'exhausted' ? other : before + start + at - offset;
        }
      }
      before += length;
    }
    return before;
  }

  /** Tries each way that the file may lie, likeliest first: the first whole file, or else the longest beginning. */
  private tryMaps(format: Format, offset: number, credit: number): Candidate | null | 'exhausted' {
    const { cursor } = this;
    let best: Candidate | null = null;
    for (const map of this.maps(offset)) {
      const extents = map?.extents() ?? freeExtents(this.free, offset);
      const trail = new Trail(this.volume, extents, (bytes) => cursor.charge(bytes));
      const found = examine(format, cursor, trail, NOTHING, credit - this.spent);
      this.spent += cursor.spent;
      if (found === 'exhausted') return found;
      if (found === null) continue;
      const candidate = { ...found, runs: trail.runs(found.length), map };
      if (found.proof !== 'broken') return candidate;
      if (best === null || found.length > best.length + (this.indirect?.blockSize ?? 0) * 3) best = candidate;
    }
    return best;
  }

  /** Null is plain free space, in order. A way is left out where it would give the same bytes as the one before. */
  private *maps(offset: number): Generator<BlockMap | null> {
    const { indirect } = this;
    if (indirect !== null && offset % indirect.blockSize === 0) {
      let map = new BlockMap(indirect, offset / indirect.blockSize, true);
      yield map;
      if (map.followed) {
        map = new BlockMap(indirect, offset / indirect.blockSize, false);
        yield map;
      }
      if (!map.skipped) return;
    }
    yield null;
  }
}

export function layoutOf({ length: size, proof, checked, runs, map }: Candidate): Layout {
  if (proof === 'checksums') return { size, runs, integrity: 'intact' };
  const how = map?.followed
    ? 'by the indirect blocks that survive'
    : `stepping over ${map?.skipped ? 'indirect and ' : ''}allocated blocks`;
  const pieces = runs.length > 1 ? ` in ${runs.length} pieces, ${how}` : '';
  return { size, runs, integrity: proof === 'broken' ? 'truncated' : 'guessed', note: `carved${pieces}: ${checked}` };
}
