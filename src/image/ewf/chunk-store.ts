import { basename } from 'node:path';
import { type ErrorCode, expected } from '../../base/errors.js';
import { escapeText } from '../../base/escape.js';
import { readBuffer } from '../../base/read-buffer.js';
import type { Warn } from '../../base/warning.js';
import { REBUILT_TABLES_KEPT, TABLE_CACHE_BYTES } from '../../limits/ewf.js';
import type { Segment } from '../model.js';
import type { Reader } from '../reader.js';
import { countLeading } from '../search.js';
import { SegmentFiles } from '../segment-files.js';
import { type Chunk, ChunkCache } from './chunk-cache.js';
import { storedLimit, unpackChunk } from './chunk-codec.js';
import { ChunkTable } from './chunk-table.js';
import { ChunkWalk } from './chunk-walk.js';
import { type ChunkGroup, type ChunkPlace, chunkLength, type EwfLayout } from './model.js';
import { RecentCache } from './recent-cache.js';

// Added to each table's weight, so that a cache of tiny ones is bounded too.
const TABLE_OVERHEAD = 1024;
// Blank space is one short stream over and over, which need be inflated only once.
const SHORT_STREAM_RATIO = 128;

/** Finds, reads, checks and caches chunks. A fault is part of the answer, and is never thrown. */
export class ChunkStore {
  private readonly files = new SegmentFiles();
  private readonly chunks: ChunkCache;
  private readonly tables = new RecentCache<ChunkTable>(
    TABLE_CACHE_BYTES,
    ({ bytes }) => bytes.length + TABLE_OVERHEAD,
  );
  private readonly walks = new RecentCache<ChunkWalk>(REBUILT_TABLES_KEPT, () => 1);
  private scratch: Buffer | undefined;
  private lastShort: { stored: Buffer; chunk: Chunk } | undefined;

  constructor(
    private readonly segments: readonly Segment[],
    private readonly layout: EwfLayout,
    private readonly warn?: Warn,
  ) {
    this.chunks = new ChunkCache(layout.chunkSize, (number, room) => this.load(number, room));
  }

  get(number: number): Chunk {
    return this.chunks.get(number);
  }

  close(): void {
    this.files.close();
  }

  private load(number: number, room: Buffer): Chunk {
    const { groups } = this.layout;
    const group = groups[countLeading(groups, ({ first }) => first <= number) - 1];
    const file = this.files.readerOf(this.segments[group.segment]);
    try {
      const place = this.mapOf(group, file).placeOf(number - group.first);
      if (place !== null) return this.unpack(number, group, file, place, room);
    } catch (error) {
      const { code, message } = expected(error);
      if (code === 'usage') throw error;
      return this.faulty(number, code, `cannot be read: ${message}`);
    }
    const { code, reason } = group.loss ?? { code: 'corrupt', reason: `its table in ${this.nameOf(group)} is damaged` };
    return this.faulty(number, code, `is lost: ${reason}`, group.first + group.count - number);
  }

  private mapOf(group: ChunkGroup, file: Reader): ChunkTable | ChunkWalk {
    const known = this.tables.get(group.first) ?? this.walks.get(group.first);
    if (known !== undefined) return known;
    for (const position of group.tables) {
      const table = ChunkTable.read(file, position, group, this.layout.hasSealedTables);
      if (table !== null) return this.tables.add(group.first, table);
      this.warn?.({
        message: `the chunk table at byte ${position} of ${this.nameOf(group)} is damaged`,
        damage: false,
      });
    }
    return this.walks.add(group.first, new ChunkWalk(file, group, this.layout));
  }

  private unpack(number: number, group: ChunkGroup, file: Reader, place: ChunkPlace, room: Buffer): Chunk {
    const { chunkSize } = this.layout;
    this.scratch ??= readBuffer(storedLimit(chunkSize));
    const target = (place.compressed ? this.scratch : room).subarray(0, place.length);
    const stored = target.subarray(0, file.read(target, place.offset));
    const isShort = place.compressed && stored.length * SHORT_STREAM_RATIO < chunkSize;
    if (isShort && this.lastShort?.stored.equals(stored)) return this.lastShort.chunk;

    const { bytes, fault } = unpackChunk(stored, place.compressed, room, chunkLength(this.layout, number));
    if (fault === null) {
      if (isShort && bytes?.length === chunkSize) {
        this.lastShort = { stored: Buffer.from(stored), chunk: { bytes: Buffer.from(bytes), fault } };
      }
      return { bytes, fault };
    }
    const name = this.nameOf(group);
    if (stored.length < target.length && group.end > file.size) {
      return this.faulty(number, 'truncated', `is lost: ${name} is cut short at byte ${file.size}`);
    }
    return { ...this.faulty(number, 'corrupt', `at byte ${place.offset} of ${name} is bad: ${fault}`), bytes };
  }

  private faulty(number: number, code: ErrorCode, predicate: string, chunks = 1): Chunk {
    const { chunkSize, sectorSize } = this.layout;
    const first = (number * chunkSize) / sectorSize;
    const last = first + Math.ceil(chunkLength(this.layout, number) / sectorSize) - 1;
    return { bytes: null, fault: { code, message: `chunk ${number} (sectors ${first}-${last}) ${predicate}`, chunks } };
  }

  // Without its folder, so that the records do not depend on where the evidence is kept.
  private nameOf({ segment }: ChunkGroup): string {
    return escapeText(basename(this.segments[segment].path));
  }
}
