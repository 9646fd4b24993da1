import { corrupt } from '../../base/errors.js';
import { type Reader, readExact } from '../../image/reader.js';
import { utcDate, type WrittenDate, writtenDate } from '../dates.js';
import { boxesIn, firstOf, type Part, readPart } from '../parts.js';

const SECONDS_FROM_1904 = 2_082_844_800;
const CREATION_KEY = 'com.apple.quicktime.creationdate';
const LOCATION_KEY = 'com.apple.quicktime.location.ISO6709';
// The brands that are left out are pictures.
const START = /^.{4}(?:ftyp(?!hei|hev|mif|msf|avi)|moov)|^\0.{3}(?:mdat|wide|free|skip|pnot)|^.{4}mdat\0/s;

export function isQuickTime(head: Buffer): boolean {
  return START.test(head.toString('latin1'));
}

/** Apple's key comes first: it has the zone, and outlives editing, which rewrites the movie's header. */
export function quickTimeDate(reader: Reader): WrittenDate | null {
  const movie = movieOf(reader);
  const date = writtenDate(keyedText(reader, movie, CREATION_KEY) ?? '');
  if (date !== null) return date;
  const header = childOf(reader, movie, 'mvhd');
  if (header === null) return null;
  const fields = readExact(reader, header.start, 12, '"mvhd"');
  const seconds = fields[0] === 1 ? Number(fields.readBigUInt64BE(4)) : fields.readUInt32BE(4);
  // Some writers count from 1970, and no video is from before then.
  return utcDate(seconds >= SECONDS_FROM_1904 ? seconds - SECONDS_FROM_1904 : seconds);
}

/** Where a phone filmed it, in ISO 6709: `+48.8584+002.2945/`. */
export function quickTimePlace(reader: Reader): string | null {
  const movie = movieOf(reader);
  const userData = childOf(reader, movie, 'udta');
  const place = userData && childOf(reader, userData, '\xa9xyz');
  return keyedText(reader, movie, LOCATION_KEY) ?? (place && readPart(reader, place).toString('latin1', 4));
}

export function movieOf(reader: Reader): Part {
  const movie = firstOf(boxesIn(reader, 0, reader.size), 'moov');
  if (movie === null) throw corrupt('it has no "moov" box');
  return movie;
}

function keyedText(reader: Reader, movie: Part, key: string): string | null {
  for (const parent of [movie, childOf(reader, movie, 'udta')]) {
    const meta = parent && childOf(reader, parent, 'meta');
    const text = meta && itemText(reader, meta, key);
    if (text !== null) return text;
  }
  return null;
}

function childOf(reader: Reader, { start, end }: Part, type: string): Part | null {
  return firstOf(boxesIn(reader, start, end), type);
}

function itemText(reader: Reader, meta: Part, wanted: string): string | null {
  // In MP4 the box starts with a version, and in QuickTime it does not.
  const hasVersion = readExact(reader, meta.start, 4, '"meta"').readUInt32BE(0) === 0;
  const content = hasVersion ? { ...meta, start: meta.start + 4 } : meta;
  const keys = childOf(reader, content, 'keys');
  const items = childOf(reader, content, 'ilst');
  if (keys === null || items === null) return null;
  const number = Buffer.alloc(4);
  for (const key of boxesIn(reader, keys.start + 8, keys.end)) {
    number.writeUInt32BE(number.readUInt32BE() + 1);
    if (key.end - key.start !== wanted.length || readPart(reader, key).toString() !== wanted) continue;
    const item = childOf(reader, items, number.toString('latin1'));
    const data = item && childOf(reader, item, 'data');
    return data && readPart(reader, data).toString('latin1', 8);
  }
  return null;
}
