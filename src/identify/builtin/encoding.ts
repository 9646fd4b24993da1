import { isUtf8 } from 'node:buffer';
import { ENCODING_BYTES } from '../../limits/identify.js';
import { BYTE_CLASSES, classesOf, Has } from './byte-classes.js';
import { decodeUtf16, decodeUtf32, fromEbcdic, toUtf8 } from './decoders.js';

/** The start of a file that reads as text. */
export interface Text {
  /** The encoding, in libmagic's words. */
  encoding: string;
  /** What text rules are run on. */
  utf8: Buffer;
  /** Whether `utf8` is the start of the file, as it stands. */
  verbatim: boolean;
  /** The Has bits of its characters. They may be too many, never too few. */
  classes: number;
}

const HIGH = Has.Extended | Has.Latin | Has.NextLine;
const UTF7_MARK = /^\+\/v[89+/]./s;

function converted(encoding: string, characters: ArrayLike<number>): Text {
  const utf8 = toUtf8(characters);
  return { encoding, utf8, verbatim: false, classes: classesOf(utf8, utf8.length) };
}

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

function readUtf8(bytes: Buffer, classes: number): Text | null {
  const length = wholeCharacters(bytes);
  const utf8 = length < bytes.length ? bytes.subarray(0, length) : bytes;
  if (!isUtf8(utf8)) return null;
  if (bytes.length > 3 && bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) {
    return { encoding: 'Unicode text, UTF-8 (with BOM)', utf8: utf8.subarray(3), verbatim: false, classes };
  }
  if (length < bytes.length && !(classesOf(utf8, length) & HIGH)) return null;
  return { encoding: 'Unicode text, UTF-8', utf8, verbatim: true, classes };
}

function readAscii(bytes: Buffer, classes: number): Text {
  if (bytes[0] === 0x2b && UTF7_MARK.test(bytes.toString('latin1', 0, 5))) return converted('Unicode text, UTF-7', []);
  return classes & Has.NextLine
    ? converted('ASCII', bytes)
    : { encoding: 'ASCII', utf8: bytes, verbatim: true, classes };
}

function readWide(bytes: Buffer): Text | null {
  if (bytes.length < 2 || (bytes[0] !== 0 && bytes[0] < 0xfe)) return null;
  const mark = bytes.length >= 4 ? bytes.readUInt32BE(0) : bytes.readUInt16BE(0) * 0x10000 + 1;
  const named = (form: string, isBig: boolean, characters: number[] | null): Text | null =>
    characters && converted(`Unicode text, ${form}, ${isBig ? 'big' : 'little'}-endian`, characters);
  const wide = mark === 0xfeff || mark === 0xfffe0000 ? named('UTF-32', mark === 0xfeff, decodeUtf32(bytes)) : null;
  const half = mark >>> 16;
  return wide ?? (half === 0xfeff || half === 0xfffe ? named('UTF-16', half === 0xfeff, decodeUtf16(bytes)) : null);
}

function readEbcdic(bytes: Buffer): Text | null {
  let classes = 0;
  for (let at = 0; at < bytes.length; at++) {
    classes |= BYTE_CLASSES[fromEbcdic(bytes[at])];
    if (classes & (Has.Binary | Has.Extended)) return null;
  }
  return converted(classes & Has.Latin ? 'International EBCDIC' : 'EBCDIC', Uint8Array.from(bytes, fromEbcdic));
}

/** Judges the first `length` bytes, or as many as libmagic would. Null where they are not text. */
export function readText(file: Buffer, length: number): Text | null {
  const judged = Math.min(length, ENCODING_BYTES);
  const bytes = judged < file.length ? file.subarray(0, judged) : file;
  const classes = classesOf(bytes, judged);
  if (classes & Has.Binary) return readWide(bytes) ?? readEbcdic(bytes);
  if (!(classes & (Has.Extended | Has.Latin))) return readAscii(bytes, classes);
  const unicode = readUtf8(bytes, classes) ?? readWide(bytes);
  return unicode ?? converted(classes & Has.Extended ? 'Non-ISO extended-ASCII' : 'ISO-8859', bytes);
}
