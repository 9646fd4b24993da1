/** Reading a member's content, and checking it. */

import { crc32 } from 'node:zlib';
import { corrupt, SorterError } from '../../base/errors.js';
import { inflateInto } from '../../codec/inflate.js';
import { chunksOf } from '../../fs/chunks.js';
import { memoryReader } from '../../image/reader.js';
import { HELD_BYTES } from '../../limits/containers.js';
import { type Budget, bombNote } from './budget.js';
import type { DecodedReader } from './decoded-reader.js';
import type { Content } from './model.js';
import { readSome } from './window.js';

export function checksumFault(stored: number, computed: number): SorterError {
  const hex = (value: number): string => value.toString(16).padStart(8, '0');
  return corrupt(`its CRC-32 is ${hex(computed)}, expected ${hex(stored)}`);
}

export function inMemory(bytes: Buffer): Content {
  return { size: bytes.length, reader: memoryReader(bytes), bytes };
}

/**
 * The fast way, for a sound stream that gives just `size` bytes from just these. Null for any other: zlib gives all or
 * nothing, so the streaming decoder has to find out what is wrong.
 */
export function unpackAtOnce(deflated: Buffer, size: number): Buffer | null {
  const room = Buffer.allocUnsafe(size + 1);
  const result = inflateInto('raw', deflated, room);
  const isExact = result !== null && result !== 'full' && result.length === size && result.used === deflated.length;
  return isExact ? room.subarray(0, size) : null;
}

/** Finds the size of a stream that states none, and pays for it. The reader's size must be what the budget allows. */
export function measured(reader: DecodedReader, budget: Budget): Content {
  const { length, fault } = reader.measure();
  const isOver = length > reader.size;
  reader.size = Math.min(length, reader.size);
  budget.bytes = Math.max(0, budget.bytes - reader.size);
  const limit = isOver ? new SorterError('limit', bombNote(`it unpacks past ${budget.bytesLimit}`)) : undefined;
  return { size: reader.size, reader, fault: limit ?? fault };
}

/** Takes a small member into memory, so that typing, hashing and opening it unpack it only once. */
export function held(content: Content): Content {
  if (content.bytes !== undefined || content.reader.size > HELD_BYTES) return content;
  const { bytes, fault } = readSome(content.reader, 0, content.size);
  return { ...content, bytes, reader: memoryReader(bytes), fault: fault ?? content.fault };
}

/** All that can be read, in `buffer`. Then it throws, unless that was the whole member and its checksum is right. */
export function* checkedChunks(content: Content, buffer: Buffer): Generator<Buffer> {
  let length = 0;
  let crc = 0;
  for (const chunk of content.bytes === undefined ? chunksOf(content.reader, buffer) : [content.bytes]) {
    if (chunk.length === 0) continue;
    if (content.crc !== undefined) crc = crc32(chunk, crc);
    length += chunk.length;
    yield chunk;
  }
  if (content.fault !== undefined) throw content.fault;
  if (length < content.size) throw new SorterError('truncated', 'the archive ends before the member does');
  if (content.crc !== undefined && crc !== content.crc) throw checksumFault(content.crc, crc);
}
