import { corrupt } from '../../base/errors.js';
import { type Reader, readExact } from '../../image/reader.js';
import { utcDate, type WrittenDate, writtenDate } from '../dates.js';
import { boxesIn, firstOf, type Part, readPart } from '../parts.js';

const SECONDS_FROM_1904 = 2_082_844_800;
const CREATION_KEY = 'com.apple.quicktime.creationdate';

/** Apple's key comes first: it has the zone, and outlives editing, which rewrites the movie's header. */
export function quickTimeDate(reader: Reader): WrittenDate | null {
  const movie = firstOf(boxesIn(reader, 0, reader.size), 'moov');
  if (movie === null) throw corrupt('it has no "moov" box');
  const header = childOf(reader, movie, 'mvhd');
  const userData = childOf(reader, movie, 'udta');
  for (const parent of [movie, userData]) {
    const meta = parent && childOf(reader, parent, 'meta');
    const date = meta && keyedDate(reader, meta);
    if (date !== null) return date;
  }
  if (header === null) return null;
  const fields = readExact(reader, header.start, 12, '"mvhd"');
  const seconds = fields[0] === 1 ? Number(fields.readBigUInt64BE(4)) : fields.readUInt32BE(4);
  // Some writers count from 1970, and no video is from before then.
  return utcDate(seconds >= SECONDS_FROM_1904 ? seconds - SECONDS_FROM_1904 : seconds);
}

function childOf(reader: Reader, { start, end }: Part, type: string): Part | null {
  return firstOf(boxesIn(reader, start, end), type);
}

function keyedDate(reader: Reader, meta: Part): WrittenDate | null {
  // In MP4 the box starts with a version, and in QuickTime it does not.
  const hasVersion = readExact(reader, meta.start, 4, '"meta"').readUInt32BE(0) === 0;
  const content = hasVersion ? { ...meta, start: meta.start + 4 } : meta;
  const keys = childOf(reader, content, 'keys');
  const items = childOf(reader, content, 'ilst');
  if (keys === null || items === null) return null;
  const number = Buffer.alloc(4);
  for (const key of boxesIn(reader, keys.start + 8, keys.end)) {
    number.writeUInt32BE(number.readUInt32BE() + 1);
    if (key.end - key.start !== CREATION_KEY.length || readPart(reader, key).toString() !== CREATION_KEY) continue;
    const item = childOf(reader, items, number.toString('latin1'));
    const data = item && childOf(reader, item, 'data');
    return data && writtenDate(readPart(reader, data).toString('latin1', 8));
  }
  return null;
}
