import { isUtf8 } from 'node:buffer';
import { ENCODING_BYTES } from '../../limits/identify.js';
import { Has } from './codes.js';
import { decodeEbcdic, decodeUtf16, decodeUtf32, toUtf8 } from './decoders.js';
import type { Matcher } from './matcher.js';

/** The start of a file that reads as text. It holds until the next is read. */
export interface Text {
  /** The encoding, in libmagic's words. */
  encoding: string;
  /** The UTF-8 that text rules are run on, in the matcher's memory. */
  at: number;
  length: number;
  /** The Has bits of its characters. They may be too many, never too few. */
  classes: number;
}

const HIGH = Has.Extended | Has.Latin | Has.NextLine;
const UTF7_MARK = /^\+\/v[89+/]./s;
const MARK_BYTES = 3;

/** The length without a last character that is cut short, if what there is of it is valid. */
function wholeCharacters(bytes: Buffer): number {
  let lead = bytes.length - 1;
  while (lead > 0 && lead > bytes.length - 3 && (bytes[lead] & 0xc0) === 0x80) lead--;
  const needed = Math.clz32(~bytes[lead] << 24);
  if (needed < 2 || needed > 4 || lead + needed <= bytes.length) return bytes.length;
  const completed = Buffer.from([0, bytes[lead] === 0xed || bytes[lead] === 0xf4 ? 0x80 : 0xa0, 0x80, 0x80]);
  bytes.copy(completed, 0, lead);
  return isUtf8(completed.subarray(0, needed)) ? lead : bytes.length;
}

function converted(matcher: Matcher, encoding: string, characters: ArrayLike<number>): Text {
  const utf8 = toUtf8(characters);
  const at = matcher.placeText(utf8);
  return { encoding, at, length: utf8.length, classes: matcher.kernel.classesOf(at, utf8.length) };
}

function readUtf8({ fileAt, kernel }: Matcher, bytes: Buffer, classes: number): Text | null {
  const length = wholeCharacters(bytes);
  if (!isUtf8(length < bytes.length ? bytes.subarray(0, length) : bytes)) return null;
  if (bytes.length > MARK_BYTES && bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) {
    return {
      encoding: 'Unicode text, UTF-8 (with BOM)',
      at: fileAt + MARK_BYTES,
      length: length - MARK_BYTES,
      classes,
    };
  }
  if (length < bytes.length && !(kernel.classesOf(fileAt, length) & HIGH)) return null;
  return { encoding: 'Unicode text, UTF-8', at: fileAt, length, classes };
}

function readWide(matcher: Matcher, bytes: Buffer): Text | null {
  if (bytes.length < 2 || (bytes[0] !== 0 && bytes[0] < 0xfe)) return null;
  const mark = bytes.length >= 4 ? bytes.readUInt32BE(0) : bytes.readUInt16BE(0) * 0x10000 + 1;
  const named = (form: string, isBig: boolean, characters: number[] | null): Text | null =>
    characters && converted(matcher, `Unicode text, ${form}, ${isBig ? 'big' : 'little'}-endian`, characters);
  const wide = mark === 0xfeff || mark === 0xfffe0000 ? named('UTF-32', mark === 0xfeff, decodeUtf32(bytes)) : null;
  const half = mark >>> 16;
  return wide ?? (half === 0xfeff || half === 0xfffe ? named('UTF-16', half === 0xfeff, decodeUtf16(bytes)) : null);
}

function readEbcdic(matcher: Matcher, bytes: Buffer): Text | null {
  const characters = decodeEbcdic(bytes);
  if (characters === null) return null;
  return converted(matcher, characters.some((one) => one >= 0xa0) ? 'International EBCDIC' : 'EBCDIC', characters);
}

/** Judges the first `length` bytes of the file in the matcher, or as many as libmagic would. Null where they are not text. */
export function readText(matcher: Matcher, file: Buffer, length: number): Text | null {
  const judged = Math.min(length, ENCODING_BYTES);
  const bytes = judged < file.length ? file.subarray(0, judged) : file;
  const classes = matcher.kernel.classesOf(matcher.fileAt, judged);
  if (classes & Has.Binary) return readWide(matcher, bytes) ?? readEbcdic(matcher, bytes);
  if (classes & (Has.Extended | Has.Latin)) {
    const unicode = readUtf8(matcher, bytes, classes) ?? readWide(matcher, bytes);
    return unicode ?? converted(matcher, classes & Has.Extended ? 'Non-ISO extended-ASCII' : 'ISO-8859', bytes);
  }
  if (bytes[0] === 0x2b && UTF7_MARK.test(bytes.toString('latin1', 0, 5)))
    return converted(matcher, 'Unicode text, UTF-7', []);
  if (classes & Has.NextLine) return converted(matcher, 'ASCII', bytes);
  return { encoding: 'ASCII', at: matcher.fileAt, length: judged, classes };
}
