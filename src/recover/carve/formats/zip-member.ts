import { BASE_CREDIT, MAX_CHECKED_RATIO, MAX_SEARCH } from '../../../limits/carve.js';
import type { Cursor } from '../cursor.js';
import { skipDeflate } from './deflate.js';

const DESCRIPTOR = 'PK\x07\x08';
const [ENCRYPTED, HAS_DESCRIPTOR] = [1, 8];
const [STORED, DEFLATED] = [0, 8];
export const IN_ZIP64 = 0xffffffff;

export interface Member {
  name: string;
  data: number;
  /** The byte after it, and after its data descriptor. */
  end: number;
  crc: number;
  /** Whether its content was checked against that. */
  checked: boolean;
}

/** Where the body of the ZIP64 field lies among the extra fields, or -1. */
function zip64Field(file: Cursor, start: number, end: number): number {
  for (let at = start; at + 4 <= end; at += 4 + file.u16(at + 2, true)) if (file.u16(at, true) === 1) return at + 4;
  return -1;
}

/** A member that was written to a pipe, and cannot be inflated, ends at a descriptor that states the distance to it. */
function findDescriptor(file: Cursor, data: number): number {
  const limit = data + MAX_SEARCH;
  let at = file.find(DESCRIPTOR, data, limit);
  while (at >= 0 && file.u32(at + 8, true) !== at - data) at = file.find(DESCRIPTOR, at + 4, limit);
  return at;
}

/** The member whose local header is at `at`. Null where its content contradicts the header. */
export function readMember(file: Cursor, at: number): Member | null {
  const [flags, method] = [file.u16(at + 6, true), file.u16(at + 8, true)];
  let [crc, stored, size] = [file.u32(at + 14, true), file.u32(at + 18, true), file.u32(at + 22, true)];
  const extra = at + 30 + file.u16(at + 26, true);
  const data = extra + file.u16(at + 28, true);
  const name = file.text(at + 30, extra - at - 30);
  const large = stored === IN_ZIP64 ? zip64Field(file, extra, data) : -1;
  if (large >= 0) [size, stored] = [file.u64(large, true), file.u64(large + 8, true)];
  const isStreamed = (flags & HAS_DESCRIPTOR) !== 0;
  const isBomb = stored > 0 && size > Math.max(BASE_CREDIT, stored * MAX_CHECKED_RATIO);
  const isPlain = (flags & ENCRYPTED) === 0;
  let [end, actual] = [data + stored, -1];
  if (isPlain && method === DEFLATED && !isBomb && (stored > 0 || isStreamed)) {
    const inflated = skipDeflate(file, data);
    if (inflated === null || (!isStreamed && inflated.end > end)) return null;
    if (isStreamed) end = inflated.end;
    actual = inflated.crc;
  } else {
    if (isStreamed && stored === 0) end = findDescriptor(file, data);
    if (end < 0 || !file.has(end, 4)) return null;
    if (isPlain && (method === STORED || end === data)) actual = file.crc32(data, end);
  }
  if (isStreamed) {
    if (file.is(end, DESCRIPTOR)) end += 4;
    crc = file.u32(end, true);
    // Its two sizes have 32 or 64 bits, and only what follows tells which.
    end += file.is(end + 12, 'PK') || !file.is(end + 20, 'PK') ? 12 : 20;
  }
  return actual >= 0 && actual !== crc ? null : { name, data, end, crc, checked: actual >= 0 };
}
