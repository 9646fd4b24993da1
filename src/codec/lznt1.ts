/**
 * LZNT1, the compression of NTFS files that have the "compressed" attribute.
 *
 * The input is a row of chunks, each standing for 4096 bytes. A 16-bit header holds the compressed flag (bit 15), the
 * signature 3 (bits 12-14) and the body's length less one. A zero header ends the row.
 */
import { corrupt } from '../base/errors.js';
import { copyMatch } from './copy-match.js';

const CHUNK_SIZE = 4096;
/** The end mark, and the rest of the last cluster. */
const MAX_PADDING = 2 + 4096;
const WIPED_ZEROS = 128;

/** Fills all of `output`. The format leaves out zeros at the end of a chunk or of the row. */
export function decompressLznt1(input: Uint8Array, output: Uint8Array): void {
  let from = 0;
  let to = 0;
  while (to < output.length && from + 2 <= input.length) {
    const header = input[from] | (input[from + 1] << 8);
    if (header === 0) break;
    const signature = (header >> 12) & 7;
    if (signature !== 3) throw corrupt(`LZNT1 chunk at byte ${from}: signature is ${signature}, expected 3`);
    const end = from + 3 + (header & 0xfff);
    if (end > input.length) {
      throw corrupt(`LZNT1 chunk at byte ${from}: ends at byte ${end}, expected at most ${input.length}`);
    }
    const target = output.subarray(to, to + CHUNK_SIZE);
    const count = header & 0x8000 ? expandChunk(input, from + 2, end, target) : copyChunk(input, from + 2, end, target);
    if (header & 0x8000 && count < target.length && isWiped(input, from + 2, end)) {
      throw corrupt(`LZNT1 chunk at byte ${from}: part of it is wiped`);
    }
    target.fill(0, count);
    from = end;
    to += target.length;
  }
  if (from === 0) throw corrupt('LZNT1 data holds no chunk');
  // NTFS keeps only the clusters that the chunks need, so spare ones mean that chunks were wiped or never written.
  if (to < output.length && input.length - from > MAX_PADDING) {
    throw corrupt(`LZNT1 data ends at byte ${from} of ${input.length}, with ${output.length - to} bytes still to come`);
  }
  output.fill(0, to);
}

/** Zeros decode as literals, which only makes a chunk short. No compressor spells out so many. */
function isWiped(input: Uint8Array, start: number, end: number): boolean {
  for (let at = start, zeros = 0; at < end; at++) {
    zeros = input[at] === 0 ? zeros + 1 : 0;
    if (zeros === WIPED_ZEROS) return true;
  }
  return false;
}

function copyChunk(input: Uint8Array, start: number, end: number, output: Uint8Array): number {
  const count = Math.min(end - start, output.length);
  output.set(input.subarray(start, start + count));
  return count;
}

/** Each flag byte tells, for the next eight items, a literal byte (0) from a 16-bit match (1). */
function expandChunk(input: Uint8Array, start: number, end: number, output: Uint8Array): number {
  const size = output.length;
  let from = start;
  let to = 0;
  let flags = 1;
  while (from < end && to < size) {
    if (flags === 1) {
      flags = input[from++] | 0x100;
      continue;
    }
    if ((flags & 1) === 0) output[to++] = input[from++];
    else {
      const token = input[from] | (input[from + 1] << 8);
      // The distance takes as many bits as the position needs, and the length has the rest.
      const lengthBits = to <= 16 ? 12 : Math.clz32(to - 1) - 16;
      const distance = (token >> lengthBits) + 1;
      const length = (token & ((1 << lengthBits) - 1)) + 3;
      if (from + 2 > end || distance > to || to + length > CHUNK_SIZE) {
        throw corrupt(`LZNT1 match at byte ${from} reaches outside its chunk`);
      }
      const count = Math.min(length, size - to);
      copyMatch(output, to, distance, count);
      from += 2;
      to += count;
    }
    flags >>= 1;
  }
  return to;
}
