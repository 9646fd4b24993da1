import { inflateSync } from 'node:zlib';
import { corrupt, messageOf } from '../../base/errors.js';
import { memoryReader, type Reader, readExact, readUpTo, slice } from '../../image/reader.js';
import { MAX_TABLE_BYTES } from '../../limits/facts.js';
import { boxesIn, checkCount, firstOf, type Part, readPart, riffChunksIn } from '../parts.js';
import { movieOf } from '../video/quicktime.js';
import { heifExif } from './heif.js';
import { isTiff } from './tiff.js';

/** A TIFF structure, and what its first directory holds. */
export interface ExifBlock {
  tiff: Reader;
  holds: 'picture' | 'gps';
}

const PREFIX = 'Exif\0';
const HEIF_BRANDS = /^(?:hei[cxms]|hev[cxms]|mif[12]|msf1|avi[fs])$/;
const CANON_UUID = '85c0b687820f11e08111f4ce462b6a48';
const CANON_BOXES: Record<string, ExifBlock['holds'] | undefined> = { CMT1: 'picture', CMT2: 'picture', CMT4: 'gps' };

/** Empty for a picture without EXIF, and for any other kind of file. */
export function locateExif(reader: Reader): ExifBlock[] {
  const head = readUpTo(reader, 0, 16);
  const text = head.toString('latin1');
  const brand = text.startsWith('ftyp', 4) ? text.slice(8, 12) : '';
  if (brand === 'crx ') return canonBlocks(reader);
  let tiff: Reader | null = null;
  if (text.startsWith('\xff\xd8\xff')) tiff = jpegExif(reader);
  else if (isTiff(head)) tiff = reader;
  else if (text.startsWith('\x89PNG\r\n\x1a\n')) tiff = pngExif(reader);
  else if (text.startsWith('RIFF') && text.startsWith('WEBP', 8)) tiff = webpExif(reader, head.readUInt32LE(4));
  else if (text.startsWith('\0MRM')) tiff = minoltaExif(reader);
  else if (HEIF_BRANDS.test(brand)) tiff = heifExif(reader);
  else if (text === 'FUJIFILMCCD-RAW ') {
    tiff = jpegExif(slice(reader, readExact(reader, 84, 4, 'the RAF header').readUInt32BE(0)));
  }
  return tiff === null ? [] : [{ tiff: withoutPrefix(tiff), holds: 'picture' }];
}

/** JPEG requires the prefix, and some writers carry it over to other formats. */
function withoutPrefix(block: Reader): Reader {
  return readUpTo(block, 0, PREFIX.length).toString('latin1') === PREFIX ? slice(block, 6) : block;
}

function contentOf(reader: Reader, { start, end }: Part): Reader {
  return slice(reader, start, end - start);
}

function jpegExif(reader: Reader): Reader | null {
  for (let at = 2, count = 0; ; checkCount(++count, 'segments')) {
    const [lead, marker] = readExact(reader, at, 2, 'a JPEG segment');
    // Fill bytes are allowed, and viewers pass over stray zeros too.
    if (lead === 0 || (lead === 0xff && marker === 0xff)) {
      at++;
      continue;
    }
    if (lead !== 0xff) throw corrupt(`the JPEG segment at byte ${at} starts with ${lead}, expected 255`);
    if (marker === 0xda || marker === 0xd9) return null;
    const standsAlone = marker === 1 || (marker >= 0xd0 && marker <= 0xd8);
    const length = standsAlone ? 0 : readExact(reader, at + 2, 2, 'a JPEG segment').readUInt16BE(0);
    if (marker === 0xe1 && readUpTo(reader, at + 4, PREFIX.length).toString('latin1') === PREFIX) {
      return slice(reader, at + 4, length - 2);
    }
    at += 2 + length;
  }
}

function pngExif(reader: Reader): Reader | null {
  let profile: Part | null = null;
  for (let at = 8, count = 0; ; checkCount(++count, 'chunks')) {
    const header = readExact(reader, at, 8, 'a PNG chunk');
    const chunk = { type: header.toString('latin1', 4), start: at + 8, end: at + 8 + header.readUInt32BE(0) };
    if (!/^[a-z]{4}$/i.test(chunk.type)) {
      throw corrupt(`the PNG chunk at byte ${at} has type ${header.toString('hex', 4)}, expected four letters`);
    }
    if (chunk.type === 'eXIf') return contentOf(reader, chunk);
    if (chunk.type === 'IEND') return profile && rawProfile(readPart(reader, profile), profile.type);
    if (chunk.type === 'zTXt' || chunk.type === 'tEXt') {
      const keyword = readUpTo(reader, chunk.start, 22).toString('latin1');
      if (keyword === 'Raw profile type exif\0' || keyword === 'Raw profile type APP1\0') profile ??= chunk;
    }
    at = chunk.end + 4;
  }
}

/** Before PNG had a chunk for it, ImageMagick and GIMP wrote EXIF as text: a name, a length, and lines of hex. */
function rawProfile(chunk: Buffer, type: string): Reader | null {
  let text = chunk.subarray(22);
  try {
    if (type === 'zTXt') text = inflateSync(chunk.subarray(23), { maxOutputLength: MAX_TABLE_BYTES });
  } catch (error) {
    throw corrupt(`the PNG's EXIF profile cannot be unpacked: ${messageOf(error)}`);
  }
  const bytes = Buffer.from(text.toString('latin1').trim().split(/\s+/).slice(2).join(''), 'hex');
  return bytes.toString('latin1', 0, 5) === 'http:' ? null : memoryReader(bytes);
}

function webpExif(reader: Reader, size: number): Reader | null {
  const chunk = firstOf(riffChunksIn(reader, 12, 8 + size), 'EXIF');
  return chunk && contentOf(reader, chunk);
}

function minoltaExif(reader: Reader): Reader {
  for (let at = 8, count = 0; ; checkCount(++count, 'blocks')) {
    const header = readExact(reader, at, 8, 'an MRW block');
    if (header.toString('latin1', 0, 4) === '\0TTW') return slice(reader, at + 8, header.readUInt32BE(4));
    at += 8 + header.readUInt32BE(4);
  }
}

/** CR3 keeps each directory as a TIFF structure of its own. */
function canonBlocks(reader: Reader): ExifBlock[] {
  const movie = movieOf(reader);
  const blocks: ExifBlock[] = [];
  for (const { type, start, end } of boxesIn(reader, movie.start, movie.end)) {
    if (type !== 'uuid' || readUpTo(reader, start, 16).toString('hex') !== CANON_UUID) continue;
    const seen = new Set<string>();
    for (const box of boxesIn(reader, start + 16, end)) {
      const holds = CANON_BOXES[box.type];
      if (holds === undefined || seen.has(box.type)) continue;
      seen.add(box.type);
      blocks.push({ tiff: contentOf(reader, box), holds });
    }
    break;
  }
  return blocks;
}
