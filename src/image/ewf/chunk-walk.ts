import { MAX_TABLE_ENTRIES } from '../../limits/ewf.js';
import type { Reader } from '../reader.js';
import { startsLikeZlib, storedLimit, unpackChunk } from './chunk-codec.js';
import { type ChunkGroup, type ChunkPlace, chunkLength, type EwfLayout } from './model.js';

/**
 * Stands in for a table that was cut off or is damaged: each chunk's checksum shows where it ends and the next begins.
 * It walks only as far as it is asked to, and stops for good at the first chunk that is not sound.
 */
export class ChunkWalk {
  private readonly offsets: number[];
  private readonly compressed: boolean[] = [];
  private hasStopped = false;

  constructor(
    private readonly file: Reader,
    private readonly group: ChunkGroup,
    private readonly layout: EwfLayout,
  ) {
    this.offsets = [group.start];
  }

  /** Null where the walk does not get that far. */
  placeOf(index: number): ChunkPlace | null {
    if (this.walkTo(index + 1) <= index) return null;
    const offset = this.offsets[index];
    return { offset, length: this.offsets[index + 1] - offset, compressed: this.compressed[index] };
  }

  /** Tries to find so many chunks, and returns how many are known. */
  walkTo(count: number): number {
    if (this.hasStopped || this.compressed.length >= count) return this.compressed.length;
    const { chunkSize } = this.layout;
    const [input, room] = [Buffer.allocUnsafe(storedLimit(chunkSize)), Buffer.allocUnsafe(chunkSize + 4)];
    while (!this.hasStopped && this.compressed.length < count) this.hasStopped = !this.step(input, room);
    return this.compressed.length;
  }

  private step(input: Buffer, room: Buffer): boolean {
    const { group, layout } = this;
    const index = this.compressed.length;
    if (index === MAX_TABLE_ENTRIES) return false;
    const offset = this.offsets[index];
    const stored = input.subarray(0, this.file.read(input.subarray(0, Math.max(0, group.end - offset)), offset));
    for (const compressed of startsLikeZlib(stored) ? [true, false] : [false]) {
      const { fault, used } = unpackChunk(stored, compressed, room, chunkLength(layout, group.first + index));
      if (fault !== null) continue;
      this.offsets.push(offset + used);
      this.compressed.push(compressed);
      return true;
    }
    return false;
  }
}
