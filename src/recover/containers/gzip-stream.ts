/**
 * RFC 1952. A file is one or more of these, and unpacks to all their data joined.
 *
 *     | 1f 8b 08 | flags | mtime: 4 | xfl | os | extra? | name? | comment? | crc16? | deflated | crc32 | size: 4 |
 */
import { crc32 } from 'node:zlib';
import { corrupt, SorterError } from '../../base/errors.js';
import { MAX_HEADER_BYTES } from '../../limits/containers.js';
import type { Budget } from './budget.js';
import { checksumFault } from './content.js';
import { type Decoder, Inflater } from './inflater.js';
import type { Window } from './window.js';

const [HAS_CRC, HAS_EXTRA, HAS_NAME, HAS_COMMENT, RESERVED] = [2, 4, 8, 16, 0xe0];
const FIXED_BYTES = 10;
export const TRAILER_BYTES = 8;
const NUL = Buffer.of(0);
// Setting up a decoder takes as long as inflating this much, and an empty part is only 20 bytes.
const WORK_PER_PART = 2048;

export interface GzipHeader {
  name: Buffer | null;
  mtime: number;
  end: number;
}

export function startsGzip(bytes: Buffer): boolean {
  return bytes.length > 3 && bytes[0] === 0x1f && bytes[1] === 0x8b && bytes[2] === 8 && (bytes[3] & RESERVED) === 0;
}

export function readGzipHeader(window: Window, start: number): GzipHeader {
  const what = 'the gzip header';
  const fixed = window.at(start, FIXED_BYTES, what);
  const flags = fixed[3];
  let end = start + FIXED_BYTES;
  const text = (): Buffer => {
    const length = window.find(NUL, end) - end;
    if (length < 0) throw new SorterError('truncated', `${what} at byte ${start} is cut short`);
    if (length > MAX_HEADER_BYTES) throw corrupt(`${what} at byte ${start} has a text of ${length} bytes`);
    end += length + 1;
    return window.at(end - length - 1, length, what);
  };
  if (flags & HAS_EXTRA) end += 2 + window.at(end, 2, what).readUInt16LE(0);
  const name = flags & HAS_NAME ? text() : null;
  if (flags & HAS_COMMENT) text();
  return { name, mtime: fixed.readUInt32LE(4), end: flags & HAS_CRC ? end + 2 : end };
}

export class GzipDecoder implements Decoder {
  private inflater: Inflater | undefined;
  private position = 0;
  private crc = 0;
  private length = 0;

  /** `onEnd` learns where the last part ends. */
  constructor(
    private readonly window: Window,
    private readonly budget: Budget,
    private readonly onEnd: (position: number) => void,
  ) {}

  next(target: Uint8Array): number {
    for (;;) {
      this.inflater ??= this.nextPart();
      if (this.inflater === undefined) return 0;
      const count = this.inflater.next(target);
      if (count > 0) {
        this.crc = crc32(target.subarray(0, count), this.crc);
        this.length += count;
        return count;
      }
      this.checkTrailer(this.inflater.position);
    }
  }

  fork(): Decoder {
    const copy = Object.assign(new GzipDecoder(this.window, this.budget, this.onEnd), this);
    copy.inflater = this.inflater?.fork();
    return copy;
  }

  private nextPart(): Inflater | undefined {
    if (!startsGzip(this.window.from(this.position, 4))) {
      this.onEnd(this.position);
      return undefined;
    }
    this.budget.spendWork(WORK_PER_PART);
    return new Inflater(this.window.reader, readGzipHeader(this.window, this.position).end, this.budget);
  }

  private checkTrailer(position: number): void {
    const trailer = this.window.at(position, TRAILER_BYTES, 'the gzip checksum');
    const [crc, length] = [trailer.readUInt32LE(0), trailer.readUInt32LE(4)];
    if (crc !== this.crc) throw checksumFault(crc, this.crc);
    if (length !== this.length % 2 ** 32) throw corrupt(`it unpacks to ${this.length} bytes, expected ${length}`);
    this.position = position + TRAILER_BYTES;
    this.inflater = undefined;
    this.crc = 0;
    this.length = 0;
  }
}
