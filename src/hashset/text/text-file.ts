import { decodeAs, detectEncoding, type WideEncoding } from '../../base/text-decoding.js';
import { MAX_LINE_LENGTH } from '../../limits/hashset.js';
import type { SourceFile } from '../source-file.js';

const NUL = 0;
const LF = 10;
const CR = 13;
const NOT_LATIN1 = 0xbf;
const HEAD_LENGTH = 8192;

export interface LineHandler {
  /** `position` counts code units from the start of the text. */
  line(bytes: Buffer, start: number, end: number, position: number): void;
  /** A line that cannot be taken at its word: too long, or holding zero bytes. */
  damagedLine(bytes: Buffer, start: number, end: number, position: number): void;
}

/**
 * Text seen as one byte per code unit. Hashes and delimiters are ASCII, so every encoding can share one byte-level
 * scan, and a position still leads back to the file's own bytes when a name or a message needs decoding.
 */
export class TextFile {
  private readonly wide: WideEncoding | null;
  private readonly markLength: number;
  private readonly unitBytes: number;
  /** As `md5sum -z` writes them. */
  private readonly linesEndInNul: boolean;

  constructor(private readonly file: SourceFile) {
    const { wide, markLength } = detectEncoding(file.read(0, HEAD_LENGTH));
    this.wide = wide;
    this.markLength = markLength;
    this.unitBytes = wide === null ? 1 : Number(wide.slice(4, 6)) / 8;
    this.linesEndInNul = /^[^\0\n]{32,}\0(?!\0)/.test(this.narrowText(0, HEAD_LENGTH));
  }

  narrowText(position: number, length: number): string {
    const bytes = Buffer.allocUnsafe(length);
    return bytes.toString('latin1', 0, this.readUnits(bytes, position));
  }

  /** The text at a position as its author wrote it, up to the end of `lines` lines. */
  decodedAt(position: number, lines = 1): string {
    const ends = this.linesEndInNul ? /\r\n|[\r\n\0]/g : /\r\n|[\r\n]/g;
    for (let length = 1024; ; length *= 32) {
      const text = this.narrowText(position, length);
      const end = [...text.matchAll(ends)][lines - 1]?.index;
      if (end === undefined && text.length === length && length < MAX_LINE_LENGTH) continue;
      const units = end ?? text.length;
      return decodeAs(this.file.read(this.byteAt(position), units * this.unitBytes), this.wide);
    }
  }

  /** Lines end in LF, CRLF or CR. */
  forEachLine(handler: LineHandler, advance: (done: number) => void): void {
    const bytes = Buffer.allocUnsafe(MAX_LINE_LENGTH + 1);
    let skipping = false;
    for (let position = 0; ; ) {
      const length = this.readUnits(bytes.subarray(0, MAX_LINE_LENGTH), position);
      const isLast = length < MAX_LINE_LENGTH;
      // A final CR waits for the next piece, which may start with its LF.
      const usable = !isLast && bytes[length - 1] === CR ? length - 1 : length;
      bytes[usable] = LF;
      const taken = this.splitLines(bytes, usable, isLast, position, handler, skipping);
      if (isLast) return;
      if (taken === 0 && !skipping) handler.damagedLine(bytes, 0, usable, position);
      skipping = taken === 0;
      position += taken || usable;
      advance(this.byteAt(position));
    }
  }

  /** Returns the length of the whole lines. The LF at `length` stops the inner loop. */
  private splitLines(
    bytes: Buffer,
    length: number,
    isLast: boolean,
    position: number,
    handler: LineHandler,
    skipFirst: boolean,
  ): number {
    let start = 0;
    let hasNul = false;
    for (let at = 0; start < length; at++) {
      while (bytes[at] > CR) at++;
      const byte = bytes[at];
      if (byte !== LF && byte !== CR && !(byte === NUL && this.linesEndInNul)) {
        hasNul ||= byte === NUL;
        continue;
      }
      if (at === length && !isLast) break;
      if (start > 0 || !skipFirst) {
        if (hasNul) handler.damagedLine(bytes, start, at, position + start);
        else handler.line(bytes, start, at, position + start);
      }
      if (byte === CR && at + 1 < length && bytes[at + 1] === LF) at++;
      start = at + 1;
      hasNul = false;
    }
    return start;
  }

  private byteAt(position: number): number {
    return this.markLength + position * this.unitBytes;
  }

  private readUnits(into: Buffer, position: number): number {
    const { wide, unitBytes } = this;
    if (wide === null) return this.file.readInto(into, this.byteAt(position));
    const bytes = this.file.read(this.byteAt(position), into.length * unitBytes);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const isLittle = wide.endsWith('le');
    const units = Math.floor(bytes.length / unitBytes);
    for (let at = 0; at < units; at++) {
      const unit = unitBytes === 2 ? view.getUint16(at * 2, isLittle) : view.getUint32(at * 4, isLittle);
      into[at] = unit < 0x100 ? unit : NOT_LATIN1;
    }
    return units;
  }
}
