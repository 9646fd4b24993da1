import { corrupt, SorterError } from '../base/errors.js';
import { type Reader, readExact } from '../image/reader.js';
import { MAX_PARTS, MAX_TABLE_BYTES } from '../limits/facts.js';

/** A box, chunk or element of a container. `start` and `end` enclose its content. */
export interface Part {
  type: string;
  start: number;
  end: number;
}

export function checkCount(count: number, what: string): void {
  if (count > MAX_PARTS) throw new SorterError('limit', `it has more than ${MAX_PARTS} ${what}`);
}

export function readPart(reader: Reader, { type, start, end }: Part): Buffer {
  if (end - start > MAX_TABLE_BYTES) {
    throw new SorterError('limit', `"${type}" at byte ${start} has ${end - start} bytes, over ${MAX_TABLE_BYTES}`);
  }
  return readExact(reader, start, end - start, `"${type}"`);
}

/** The boxes of MP4, QuickTime and HEIF. One that runs past `end` still comes out, and asking for the next fails. */
export function* boxesIn(reader: Reader, start: number, end: number): Generator<Part> {
  for (let at = start, count = 0; at + 8 <= end; checkCount(++count, 'boxes')) {
    const header = readExact(reader, at, 8, 'a box');
    const stated = header.readUInt32BE(0);
    const headerSize = stated === 1 ? 16 : 8;
    const size = stated === 1 ? Number(readExact(reader, at + 8, 8, 'a box').readBigUInt64BE(0)) : stated || end - at;
    if (size < headerSize) throw corrupt(`the box at byte ${at} has size ${size}, expected at least ${headerSize}`);
    yield { type: header.toString('latin1', 4), start: at + headerSize, end: at + size };
    if (at + size > end) throw corrupt(`the box at byte ${at} ends at byte ${at + size}, expected at most ${end}`);
    at += size;
  }
}

/** The chunks of WebP and AVI, likewise. */
export function* riffChunksIn(reader: Reader, start: number, end: number): Generator<Part> {
  for (let at = start, count = 0; at + 8 <= end; checkCount(++count, 'chunks')) {
    const header = readExact(reader, at, 8, 'a chunk');
    const stop = at + 8 + header.readUInt32LE(4);
    yield { type: header.toString('latin1', 0, 4), start: at + 8, end: stop };
    if (stop > end) throw corrupt(`the chunk at byte ${at} ends at byte ${stop}, expected at most ${end}`);
    at = stop + (stop % 2);
  }
}

export function firstOf(parts: Iterable<Part>, type: string): Part | null {
  for (const part of parts) if (part.type === type) return part;
  return null;
}
