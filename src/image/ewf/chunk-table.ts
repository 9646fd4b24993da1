/**
 * A `table` section, or its copy `table2`.
 *
 *   0 entries   8 base offset (8)   20 Adler-32   24 entries: compressed (1 bit), offset (31)   then their Adler-32
 *
 * The chunks are in the `sectors` section before it. EnCase 1 and SMART put them in the table's own section, after the
 * entries, and SMART has no checksum of the entries.
 */

import { MAX_TABLE_ENTRIES } from '../../limits/ewf.js';
import { BadRange } from '../bad-range.js';
import { u64 } from '../numbers.js';
import { type Reader, readUpTo } from '../reader.js';
import { isSealed } from './adler32.js';
import type { ChunkGroup, ChunkPlace } from './model.js';

const HEADER_BYTES = 24;
const FLAG = 2 ** 31;

/** The header and the entries, without their checksum. */
export function tableBytes(count: number): number {
  return HEADER_BYTES + 4 * count;
}

/** Null where the header is damaged. */
export function readEntryCount(file: Reader, position: number): number | null {
  const header = readUpTo(file, position, HEADER_BYTES);
  const count = isSealed(header, 0, HEADER_BYTES - 4) ? header.readUInt32LE(0) : null;
  return count !== null && count <= MAX_TABLE_ENTRIES ? count : null;
}

export class ChunkTable {
  private readonly base: number;
  private readonly overflowsFrom: number;

  private constructor(
    readonly bytes: Buffer,
    private readonly group: ChunkGroup,
  ) {
    this.base = u64(bytes, 8);
    this.overflowsFrom = group.end - this.base > FLAG ? this.findOverflow() : group.count;
  }

  /** Null where the table is damaged or cannot be read. */
  static read(file: Reader, position: number, group: ChunkGroup, hasChecksum: boolean): ChunkTable | null {
    const length = tableBytes(group.count);
    let bytes: Buffer;
    try {
      bytes = readUpTo(file, position, length + 4);
    } catch (error) {
      if (error instanceof BadRange) return null;
      throw error;
    }
    if (bytes.length < length || !isSealed(bytes, 0, HEADER_BYTES - 4)) return null;
    return !hasChecksum || isSealed(bytes, HEADER_BYTES, length) ? new ChunkTable(bytes, group) : null;
  }

  placeOf(index: number): ChunkPlace {
    const offset = this.offsetOf(index);
    const next = index + 1 < this.group.count ? this.offsetOf(index + 1) : 0;
    const length = Math.max(0, (next > offset ? next : this.group.end) - offset);
    return { offset, length, compressed: index < this.overflowsFrom && this.entry(index) >= FLAG };
  }

  private entry(index: number): number {
    return this.bytes.readUInt32LE(HEADER_BYTES + 4 * index);
  }

  private offsetOf(index: number): number {
    return this.base + (index < this.overflowsFrom ? this.entry(index) % FLAG : this.entry(index));
  }

  /** EnCase 6.7 let offsets grow into the flag's bit. From there on they have 32 bits, and the chunks are stored. */
  private findOverflow(): number {
    let index = 1;
    while (index < this.group.count && this.entry(index) % FLAG >= this.entry(index - 1) % FLAG) index++;
    return index;
  }
}
