import type { ErrorCode } from '../../base/errors.js';
import { readBuffer } from '../../base/read-buffer.js';
import { CHUNK_CACHE_BYTES, MAX_CACHED_CHUNKS } from '../../limits/ewf.js';

export interface Chunk {
  /** With a `fault`, the bytes as stored, or null where there are none. Good until another chunk is loaded. */
  bytes: Buffer | null;
  /** `chunks` counts this one and those after it that share the fault. */
  fault: { code: ErrorCode; message: string; chunks: number } | null;
}

/** The latest chunks, in a ring of buffers that are used over and over. */
export class ChunkCache {
  private readonly chunks = new Map<number, Chunk>();
  private readonly ring: { number: number; room: Buffer }[] = [];
  private readonly capacity: number;
  private hand = 0;

  /** `load` may leave a chunk in `room`, which also has space for a checksum. */
  constructor(
    private readonly chunkSize: number,
    private readonly load: (number: number, room: Buffer) => Chunk,
  ) {
    this.capacity = Math.max(2, Math.min(MAX_CACHED_CHUNKS, Math.floor(CHUNK_CACHE_BYTES / chunkSize)));
  }

  get(number: number): Chunk {
    const known = this.chunks.get(number);
    if (known !== undefined) return known;
    this.ring[this.hand] ??= { number: -1, room: readBuffer(this.chunkSize + 4) };
    const slot = this.ring[this.hand];
    this.chunks.delete(slot.number);
    const chunk = this.load(number, slot.room);
    slot.number = number;
    this.chunks.set(number, chunk);
    this.hand = (this.hand + 1) % this.capacity;
    return chunk;
  }
}
