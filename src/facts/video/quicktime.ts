import { corrupt } from '../../base/errors.js';
import { type Reader, readExact } from '../../image/reader.js';
import { utcDate, type WrittenDate, writtenDate } from '../dates.js';
import { boxesIn, firstOf, type Part, readPart } from '../parts.js';

const SECONDS_FROM_1904 = 2_082_844_800;
const CREATION_KEY = 'com.apple.quicktime.creationdate';
const LOCATION_KEY = 'com.apple.quicktime.location.ISO6709';
const PLACE_BOX = '\xa9xyz';
/** As in `+48.8584+002.2945/`. */
const ISO_6709 = /^([+-][\d.]+)([+-][\d.]+)([+-][\d.]+)?/;
// The brands that are left out are pictures.
const START = /^.{4}(?:ftyp(?!hei|hev|mif|msf|avi)|moov)|^\0.{3}(?:mdat|wide|free|skip|pnot)|^.{4}mdat\0/s;

type Coordinates = [latitude: number, longitude: number, altitude: number];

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

/** Where it was filmed. The altitude is NaN where none is given. */
export function quickTimePlace(reader: Reader): Coordinates | null {
  const movie = movieOf(reader);
  const userData = childOf(reader, movie, 'udta');
  const text = keyedText(reader, movie, LOCATION_KEY) ?? (userData && userPlaceText(reader, userData));
  const match = ISO_6709.exec(text ?? '');
  if (match !== null) return [Number(match[1]), Number(match[2]), Number(match[3])];
  const location = userData && childOf(reader, userData, 'loci');
  return location && locationOf(readPart(reader, location));
}

/** Phones put it straight into the user data, and tag editors among the items there. */
function userPlaceText(reader: Reader, userData: Part): string | null {
  const place = childOf(reader, userData, PLACE_BOX);
  if (place !== null) return readPart(reader, place).toString('latin1', 4);
  const meta = metaOf(reader, userData);
  return meta && itemText(reader, meta, PLACE_BOX);
}

/** 3GPP's box: version (4), language (2), a name that ends in NUL, role (1), longitude, latitude, altitude (16.16). */
function locationOf(box: Buffer): Coordinates {
  const width = box[6] === 0xfe && box[7] === 0xff ? 2 : 1;
  let nameEnd = 6;
  while (nameEnd + width <= box.length && box.readUIntBE(nameEnd, width) !== 0) nameEnd += width;
  const at = nameEnd + width + 1;
  if (at + 12 > box.length) throw corrupt(`"loci" has ${box.length} bytes, expected at least ${at + 12}`);
  const field = (index: number): number => Number((box.readInt32BE(at + 4 * index) / 0x10000).toFixed(5));
  // A writer that knows no altitude has to put zero.
  return [field(1), field(0), field(2) || Number.NaN];
}

export function movieOf(reader: Reader): Part {
  const movie = firstOf(boxesIn(reader, 0, reader.size), 'moov');
  if (movie === null) throw corrupt('it has no "moov" box');
  return movie;
}

function keyedText(reader: Reader, movie: Part, key: string): string | null {
  for (const parent of [movie, childOf(reader, movie, 'udta')]) {
    const meta = parent && metaOf(reader, parent);
    const type = meta && itemTypeOf(reader, meta, key);
    const text = meta && type && itemText(reader, meta, type);
    if (text !== null) return text;
  }
  return null;
}

function childOf(reader: Reader, { start, end }: Part, type: string): Part | null {
  return firstOf(boxesIn(reader, start, end), type);
}

function metaOf(reader: Reader, parent: Part): Part | null {
  const meta = childOf(reader, parent, 'meta');
  if (meta === null) return null;
  // In MP4 the box starts with a version, and in QuickTime it does not.
  const hasVersion = readExact(reader, meta.start, 4, '"meta"').readUInt32BE(0) === 0;
  return hasVersion ? { ...meta, start: meta.start + 4 } : meta;
}

/** A keyed item has its key's number for a type. */
function itemTypeOf(reader: Reader, meta: Part, wanted: string): string | null {
  const keys = childOf(reader, meta, 'keys');
  if (keys === null) return null;
  const number = Buffer.alloc(4);
  for (const key of boxesIn(reader, keys.start + 8, keys.end)) {
    number.writeUInt32BE(number.readUInt32BE() + 1);
    if (key.end - key.start === wanted.length && readPart(reader, key).toString() === wanted) {
      return number.toString('latin1');
    }
  }
  return null;
}

function itemText(reader: Reader, meta: Part, type: string): string | null {
  const items = childOf(reader, meta, 'ilst');
  const item = items && childOf(reader, items, type);
  const data = item && childOf(reader, item, 'data');
  return data && readPart(reader, data).toString('latin1', 8);
}
