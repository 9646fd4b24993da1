import { type Reader, readUpTo } from '../image/reader.js';
import {
  BLANK_CHECK_END_BYTES,
  BLANK_CHECK_GROWTH,
  BLANK_CHECK_SAMPLE_BYTES,
  BLANK_CHECK_SAMPLES,
  BLANK_CHECK_WHOLE_BYTES,
} from '../limits/volume.js';

const PAGE = 4096;

function placesToCheck(size: number): [position: number, length: number][] {
  if (size <= BLANK_CHECK_WHOLE_BYTES) return [[0, size]];
  const stride = Math.floor(size / BLANK_CHECK_SAMPLES / 512) * 512;
  const places: [number, number][] = [
    [0, BLANK_CHECK_END_BYTES],
    [size - BLANK_CHECK_END_BYTES, BLANK_CHECK_END_BYTES],
  ];
  for (let index = 1; index < BLANK_CHECK_SAMPLES; index++) places.push([index * stride, BLANK_CHECK_SAMPLE_BYTES]);
  for (let at = BLANK_CHECK_END_BYTES; at * (BLANK_CHECK_GROWTH - 1) < stride && at < size; at *= BLANK_CHECK_GROWTH) {
    places.push([at - (at % PAGE), PAGE]);
  }
  return places;
}

/** "all zeros" or the like for a volume that holds nothing, else null. Erased flash memory reads as 0xFF. */
export function blankness(volume: Reader): string | null {
  const [fill] = readUpTo(volume, 0, 1);
  if (fill !== 0 && fill !== 0xff) return null;
  for (const [position, length] of placesToCheck(volume.size)) {
    const bytes = readUpTo(volume, position, length);
    // Bytes that equal themselves shifted by one are all the same.
    if (bytes[0] !== fill || !bytes.subarray(1).equals(bytes.subarray(0, -1))) return null;
  }
  const filling = fill === 0 ? 'zeros' : '0xFF bytes';
  return volume.size <= BLANK_CHECK_WHOLE_BYTES ? `all ${filling}` : `${filling} wherever sampled`;
}
