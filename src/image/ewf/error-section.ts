/**
 * `error2` lists the sectors that the imager could not read, for which the chunks hold filler.
 *
 *   0 count   4 padding (512)   516 Adler-32   520 entries: first sector, sectors   then their Adler-32
 */
import { SorterError } from '../../base/errors.js';
import { MAX_UNREADABLE_RANGES } from '../../limits/ewf.js';
import { isSealed } from './adler32.js';
import type { EwfLayout } from './model.js';

const HEADER_BYTES = 520;
export const MAX_ERROR_SECTION_BYTES = HEADER_BYTES + 8 * MAX_UNREADABLE_RANGES + 4;

export interface SectorRange {
  first: number;
  count: number;
}

/** The entries of a damaged list are still given: to doubt a good sector is better than to trust filler. */
export function parseErrors(bytes: Buffer): { ranges: SectorRange[]; isSound: boolean } {
  const hasHeader = isSealed(bytes, 0, HEADER_BYTES - 4);
  const stated = hasHeader ? bytes.readUInt32LE(0) : Number.POSITIVE_INFINITY;
  if (hasHeader && stated > MAX_UNREADABLE_RANGES) {
    const found = `the image lists ${stated} ranges of unreadable sectors`;
    throw new SorterError('limit', `${found}; the limit is ${MAX_UNREADABLE_RANGES}`);
  }
  const end = Math.min(bytes.length, HEADER_BYTES + 8 * stated);
  const ranges: SectorRange[] = [];
  for (let at = HEADER_BYTES; at + 8 <= end; at += 8) {
    ranges.push({ first: bytes.readUInt32LE(at), count: bytes.readUInt32LE(at + 4) });
  }
  return { ranges, isSound: hasHeader && (stated === 0 || isSealed(bytes, HEADER_BYTES, end)) };
}

export function unreadableBytes(ranges: SectorRange[], sectorSize: number, mediaSize: number): EwfLayout['unreadable'] {
  const merged: EwfLayout['unreadable'] = [];
  for (const { first, count } of ranges.toSorted((a, b) => a.first - b.first)) {
    const [start, end] = [first * sectorSize, Math.min(mediaSize, (first + count) * sectorSize)];
    if (end <= start) continue;
    const last = merged.at(-1);
    if (last !== undefined && start <= last[1]) last[1] = Math.max(last[1], end);
    else merged.push([start, end]);
  }
  return merged;
}
