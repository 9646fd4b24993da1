import { MAX_OGG_STREAMS } from '../../../limits/carve.js';
import type { Cursor } from '../cursor.js';
import type { Format, Found } from '../format.js';

const [FIRST_PAGE, LAST_PAGE] = [2, 4];
const [CRC_AT, HEADER] = [22, 27];

// Ogg's CRC-32 is not reflected, so zlib's cannot serve. Four tables take four bytes at a time.
const TABLE = new Int32Array(1024);
for (let byte = 0; byte < 256; byte++) {
  let crc = byte << 24;
  for (let bit = 0; bit < 8; bit++) crc = crc < 0 ? (crc << 1) ^ 0x04c11db7 : crc << 1;
  TABLE[byte] = crc;
}
for (let index = 256; index < 1024; index++)
  TABLE[index] = (TABLE[index - 256] << 8) ^ TABLE[TABLE[index - 256] >>> 24];

const ZEROS = new Uint8Array(4);

function feed(seed: number, bytes: Uint8Array, start: number, end: number): number {
  let crc = seed;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    crc =
      TABLE[768 + ((crc >>> 24) ^ bytes[at])] ^
      TABLE[512 + (((crc >>> 16) & 255) ^ bytes[at + 1])] ^
      TABLE[256 + (((crc >>> 8) & 255) ^ bytes[at + 2])] ^
      TABLE[(crc & 255) ^ bytes[at + 3]];
  }
  for (; at < end; at++) crc = (crc << 8) ^ TABLE[(crc >>> 24) ^ bytes[at]];
  return crc;
}

/** The page at `at`, if it is one and its CRC matches. */
function pageAt(file: Cursor, at: number): Buffer | null {
  if (!file.is(at, 'OggS\0')) return null;
  const segments = file.u8(at + HEADER - 1);
  const page = file.view(
    at,
    file.view(at + HEADER, segments).reduce((sum, size) => sum + size, HEADER + segments),
  );
  const crc = feed(feed(feed(0, page, 0, CRC_AT), ZEROS, 0, 4), page, CRC_AT + 4, page.length);
  return crc === page.readInt32LE(CRC_AT) ? page : null;
}

/** Pages of interleaved streams, each numbered in turn, until every stream has had its last. */
function walk(file: Cursor): Found | null {
  const nextNumbers = new Map<number, number>();
  let extension = 'ogg';
  let at = 0;
  // A chained file begins new streams. At a sector's start, that is taken for another file.
  do {
    const page = pageAt(file, at);
    if (page === null) return null;
    const [flags, serial, number] = [page[5], page.readUInt32LE(14), page.readUInt32LE(18)];
    if (flags & FIRST_PAGE) {
      if (nextNumbers.has(serial) || nextNumbers.size === MAX_OGG_STREAMS) return null;
      if (page.includes('\x80theora', 0, 'latin1')) extension = 'ogv';
      else if (extension === 'ogg' && page.includes('OpusHead')) extension = 'opus';
    } else if (nextNumbers.get(serial) !== number) return null;
    if (flags & LAST_PAGE) nextNumbers.delete(serial);
    else nextNumbers.set(serial, number + 1);
    at += page.length;
    file.keep(at, extension);
  } while (nextNumbers.size > 0 || (at % 512 !== 0 && file.is(at, 'OggS\0\x02')));
  return { length: at, extension, proof: 'checksums', checked: "every page's CRC-32 matches" };
}

export const ogg: Format = { name: 'Ogg', signatures: ['OggS\0\x02'], walk };
