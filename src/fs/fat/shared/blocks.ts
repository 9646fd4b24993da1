import { expected } from '../../../base/errors.js';
import { readBuffer } from '../../../base/read-buffer.js';
import { lostAtStart } from '../../../image/bad-range.js';
import { type Reader, readUpTo } from '../../../image/reader.js';
import type { Span } from './dialect.js';

/** The smallest sector, and so the least that is ever written or lost at once. */
export const SECTOR = 512;

export const DIRECTORY_READ_SIZE = 64 * 1024;

export interface Block {
  /** Whole sectors, valid until the next block is asked for. */
  bytes: Buffer;
  /** In the volume. */
  offset: number;
  /** From the start of the first span. */
  position: number;
}

/** Reads spans in pieces of at most `blockSize`. What cannot be read is reported, and loses only itself. */
export function* blocksOf(
  volume: Reader,
  spans: Iterable<Span>,
  blockSize: number,
  onDamage: (problem: string) => void,
): Generator<Block> {
  let buffer: Buffer = Buffer.alloc(0);
  let position = 0;
  let isCut = false;
  for (const span of spans) {
    for (let done = 0; done < span.length; done += blockSize) {
      const offset = span.offset + done;
      const length = Math.min(blockSize, span.length - done);
      if (buffer.length < length) buffer = readBuffer(length);
      let count: number;
      try {
        count = volume.read(buffer.subarray(0, length), offset);
      } catch (error) {
        onDamage(expected(error).message);
        const lostBlocks = Math.floor(lostAtStart(expected(error)) / blockSize);
        if (lostBlocks > 0) done += (lostBlocks - 1) * blockSize;
        else yield* readableParts(volume, { offset, length }, position + done);
        continue;
      }
      yield { bytes: buffer.subarray(0, count - (count % SECTOR)), offset, position: position + done };
      if (count < length) {
        if (!isCut) onDamage(`the volume's data ends before byte ${offset + count}`);
        isCut = true;
        break;
      }
    }
    position += span.length;
  }
}

function* readableParts(volume: Reader, { offset, length }: Span, position: number): Generator<Block> {
  const step = length > 128 * SECTOR ? 64 * SECTOR : SECTOR;
  for (let done = 0; done < length; done += step) {
    const bytes = bytesOrNone(volume, offset + done, Math.min(step, length - done));
    if (bytes.length % SECTOR === 0) yield { bytes, offset: offset + done, position: position + done };
  }
}

/** As much of a range as exists, or nothing if it cannot be read. For callers that have somewhere else to look. */
export function bytesOrNone(volume: Reader, offset: number, length: number): Buffer {
  try {
    return readUpTo(volume, offset, length);
  } catch (error) {
    expected(error);
    return Buffer.alloc(0);
  }
}
