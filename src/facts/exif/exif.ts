import { expected } from '../../base/errors.js';
import { type Reader, readUpTo } from '../../image/reader.js';
import { writtenDate } from '../dates.js';
import { attempt, type Fact, found } from '../fact.js';
import { isQuickTime, quickTimePlace } from '../video/quicktime.js';
import { type ExifBlock, locateExif } from './locate.js';
import { EXIF_TAGS, type ExifTag, GPS_TAGS, PICTURE_TAGS, POINTER_TAGS } from './tags.js';
import { type TagValues, Tiff } from './tiff.js';

/** Degrees north and east, and metres above sea level. */
export interface Gps {
  latitude: number;
  longitude: number;
  altitude?: number;
}

export const GPS_FIELDS: readonly (keyof Gps)[] = ['latitude', 'longitude', 'altitude'];

export interface Exif {
  /** The three dates are `WrittenDate`s, with their offsets where those were recorded. */
  tags: Partial<Record<ExifTag, string | number>>;
  gps: Gps | null;
}

const DATES: [ExifTag, ExifTag][] = [
  ['DateTime', 'OffsetTime'],
  ['DateTimeOriginal', 'OffsetTimeOriginal'],
  ['DateTimeDigitized', 'OffsetTimeDigitized'],
];
// Panasonic's raw files have a tag of their own for the ISO speed.
const FIRST_DIRECTORY_TAGS = { ...PICTURE_TAGS, ...POINTER_TAGS, 23: 'ISO' };

/**
 * Reads JPEG, TIFF, raw, HEIC, AVIF, PNG and WebP files, which it knows by their content. An MP4 or QuickTime
 * video has no tags, but may have a place.
 */
export function readExif(reader: Reader): Fact<Exif> {
  return attempt(() => {
    const values: TagValues = new Map();
    let damage: string | undefined;
    const onDamage = (problem: string): void => {
      damage ??= `EXIF: ${problem}`;
    };
    for (const block of locateExif(reader)) collect(block, values, onDamage);
    const exif = { tags: tagsOf(values), gps: gpsOf(values) ?? videoGps(reader) };
    return found(exif.gps !== null || Object.keys(exif.tags).length > 0 ? exif : null, damage);
  });
}

function collect(block: ExifBlock, values: TagValues, onDamage: (problem: string) => void): void {
  const tiff = new Tiff(block.tiff, onDamage);
  const add = (offset: number, names: Record<number, string>): void => {
    try {
      for (const [name, value] of tiff.directory(offset, names)) values.set(name, value);
    } catch (error) {
      onDamage(expected(error).message);
    }
  };
  const follow = (pointer: string, names: Record<number, string>): void => {
    const offset = values.get(pointer)?.[0];
    values.delete(pointer);
    if (typeof offset === 'number' && offset !== 0) add(offset, names);
  };
  add(tiff.firstDirectory, block.holds === 'gps' ? GPS_TAGS : FIRST_DIRECTORY_TAGS);
  follow('ExifIFD', PICTURE_TAGS);
  follow('GPSIFD', GPS_TAGS);
}

function tagsOf(values: TagValues): Exif['tags'] {
  const tags: Exif['tags'] = {};
  for (const name of EXIF_TAGS) {
    const value = values.get(name) ?? '';
    if (typeof value !== 'string' && Number.isFinite(value[0])) tags[name] = value[0];
    else if (typeof value === 'string' && value !== '') tags[name] = value;
  }
  for (const [name, offset] of DATES) {
    const date = writtenDate(`${tags[name]}${tags[offset] ?? ''}`) ?? writtenDate(`${tags[name]}`);
    if (date === null) delete tags[name];
    else tags[name] = date;
  }
  return tags;
}

function gpsOf(values: TagValues): Gps | null {
  const latitude = degrees(values.get('GPSLatitude'), values.get('GPSLatitudeRef'), 'S');
  const longitude = degrees(values.get('GPSLongitude'), values.get('GPSLongitudeRef'), 'W');
  const height = Number(values.get('GPSAltitude')?.[0]);
  return placeAt(latitude, longitude, values.get('GPSAltitudeRef')?.[0] === 1 ? -Math.abs(height) : height);
}

function videoGps(reader: Reader): Gps | null {
  const place = isQuickTime(readUpTo(reader, 0, 16)) ? quickTimePlace(reader) : null;
  return place && placeAt(...place);
}

function placeAt(latitude: number, longitude: number, altitude: number): Gps | null {
  // A phone without a fix writes zeros.
  if (!(Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180) || (latitude === 0 && longitude === 0)) return null;
  return Number.isFinite(altitude) ? { latitude, longitude, altitude } : { latitude, longitude };
}

/** To eight places, which is about a millimetre. NaN where there is no value. */
function degrees(value: unknown, reference: unknown, negative: string): number {
  if (!Array.isArray(value)) return Number.NaN;
  const [whole, minutes, seconds] = value;
  const amount = Number((whole + (minutes || 0) / 60 + (seconds || 0) / 3600).toFixed(8));
  return String(reference).toUpperCase().startsWith(negative) ? -Math.abs(amount) : amount;
}
