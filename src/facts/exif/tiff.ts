import { corrupt, expected } from '../../base/errors.js';
import { decodeAs } from '../../base/text-decoding.js';
import { type Reader, readExact } from '../../image/reader.js';
import { MAX_EXIF_TEXT, MAX_TIFF_ENTRIES } from '../../limits/facts.js';

export type TagValues = Map<string, string | number[]>;

type NumberReader = (view: DataView, at: number, little: boolean) => number;

const BYTE = 1;
const ASCII = 2;
const UNDEFINED = 7;
const UTF8 = 129;
/** No tag that is read has more. */
const MAX_NUMBERS = 4;

const unsigned32: NumberReader = (view, at, little) => view.getUint32(at, little);
const unsigned64: NumberReader = (view, at, little) => Number(view.getBigUint64(at, little));

/** The size and reader of each field type that holds numbers. */
const NUMBERS: Record<number, [number, NumberReader] | undefined> = {
  [BYTE]: [1, (view, at) => view.getUint8(at)],
  3: [2, (view, at, little) => view.getUint16(at, little)],
  4: [4, unsigned32],
  5: [8, (view, at, little) => view.getUint32(at, little) / view.getUint32(at + 4, little)],
  6: [1, (view, at) => view.getInt8(at)],
  8: [2, (view, at, little) => view.getInt16(at, little)],
  9: [4, (view, at, little) => view.getInt32(at, little)],
  10: [8, (view, at, little) => view.getInt32(at, little) / view.getInt32(at + 4, little)],
  11: [4, (view, at, little) => view.getFloat32(at, little)],
  12: [8, (view, at, little) => view.getFloat64(at, little)],
  13: [4, unsigned32],
  16: [8, unsigned64],
  18: [8, unsigned64],
};

/** TIFF, BigTIFF, and the raw files of Olympus and Panasonic, which differ only in their signature. */
export function isTiff(head: Buffer): boolean {
  return /^(?:II(?:[*+U]\0|R[OS])|MM(?:\0[*+]|OR))/.test(head.toString('latin1', 0, 4));
}

/** Reads directories by position, since those of a large file may lie anywhere in it. */
export class Tiff {
  readonly firstDirectory: number;
  private readonly little: boolean;
  /** The size of an offset: 8 in BigTIFF. */
  private readonly word: number;

  constructor(
    private readonly reader: Reader,
    private readonly onDamage: (problem: string) => void,
  ) {
    const head = readExact(reader, 0, 8, 'the TIFF header');
    if (!isTiff(head)) throw corrupt(`the TIFF header starts with ${head.toString('hex', 0, 4)}, expected II* or MM`);
    this.little = head[0] === 0x49;
    this.word = head[this.little ? 2 : 3] === 43 ? 8 : 4;
    this.firstDirectory = this.wordAt(this.view(this.word, this.word, 'the TIFF header'), 0);
  }

  /** The values of the tags in `names`. One that cannot be read loses only itself. */
  directory(offset: number, names: Record<number, string | undefined>): TagValues {
    if (offset < 8 || !Number.isInteger(offset))
      throw corrupt(`a TIFF directory is at byte ${offset}, expected 8 or more`);
    const countSize = this.word === 8 ? 8 : 2;
    const header = this.view(offset, countSize, 'a TIFF directory');
    const count = this.word === 8 ? this.wordAt(header, 0) : header.getUint16(0, this.little);
    if (count > MAX_TIFF_ENTRIES) {
      throw corrupt(`the TIFF directory at byte ${offset} has ${count} entries, expected at most ${MAX_TIFF_ENTRIES}`);
    }
    const entrySize = 4 + 2 * this.word;
    const entries = this.view(offset + countSize, count * entrySize, 'a TIFF directory');
    const values: TagValues = new Map();
    for (let at = 0; at < entries.byteLength; at += entrySize) {
      const name = names[entries.getUint16(at, this.little)];
      if (name === undefined || values.has(name)) continue;
      try {
        values.set(name, this.value(name, entries, at));
      } catch (error) {
        this.onDamage(expected(error).message);
      }
    }
    return values;
  }

  private value(name: string, entries: DataView, at: number): string | number[] {
    const type = entries.getUint16(at + 2, this.little);
    const count = this.wordAt(entries, at + 4);
    const field = at + 4 + this.word;
    const read = (size: number, most: number): DataView =>
      count * size <= this.word
        ? new DataView(entries.buffer, entries.byteOffset + field, count * size)
        : this.view(this.wordAt(entries, field), Math.min(count, most) * size, `the value of ${name}`);
    if (type === ASCII || type === UTF8 || type === UNDEFINED || name.startsWith('XP')) {
      const { buffer, byteOffset, byteLength } = read(1, MAX_EXIF_TEXT);
      return this.text(name, Buffer.from(buffer, byteOffset, byteLength));
    }
    const format = NUMBERS[type];
    if (format === undefined) throw corrupt(`${name} has type ${type}, which TIFF does not define`);
    const [size, numberAt] = format;
    const view = read(size, MAX_NUMBERS);
    return Array.from({ length: view.byteLength / size }, (_, index) => numberAt(view, index * size, this.little));
  }

  private text(name: string, bytes: Buffer): string {
    let text: string;
    if (name.startsWith('XP')) text = bytes.toString('utf16le');
    else if (name !== 'UserComment') text = narrowText(bytes);
    else if (bytes.toString('latin1', 0, 7) !== 'UNICODE') text = narrowText(bytes.subarray(8));
    else text = decodeAs(bytes.subarray(8), this.isLittleText(bytes.subarray(8)) ? 'utf-16le' : 'utf-16be');
    return text.split('\0', 1)[0].trim();
  }

  /** Writers disagree on whether a comment follows the file's byte order, so its first character decides if it can. */
  private isLittleText([first, second]: Buffer): boolean {
    if (first === 0 || (first === 0xfe && second === 0xff)) return false;
    return second === 0 || (first === 0xff && second === 0xfe) || this.little;
  }

  private wordAt(view: DataView, at: number): number {
    return (this.word === 8 ? unsigned64 : unsigned32)(view, at, this.little);
  }

  private view(position: number, length: number, what: string): DataView {
    const bytes = readExact(this.reader, position, length, what);
    return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }
}

/** Up to the first zero byte: what follows it is often left over from the camera's memory. */
export function narrowText(bytes: Buffer): string {
  const end = bytes.indexOf(0);
  return decodeAs(end < 0 ? bytes : bytes.subarray(0, end), null);
}
