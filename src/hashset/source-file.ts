import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { SorterError, systemError } from '../base/errors.js';
import { MAX_PIPED_BYTES, SMALL_SOURCE_BYTES } from '../limits/hashset.js';
import { readFully } from './file-io.js';

const SAMPLES = 64;
const SAMPLE_BYTES = 4096;

function drain(descriptor: number, path: string): Buffer {
  const pieces: Buffer[] = [];
  const piece = Buffer.allocUnsafe(65536);
  let total = 0;
  for (let count = readSync(descriptor, piece); count > 0; count = readSync(descriptor, piece)) {
    total += count;
    if (total > MAX_PIPED_BYTES) {
      throw new SorterError('limit', `hash set ${path} is a pipe of over ${MAX_PIPED_BYTES >> 20} MiB: save it first`);
    }
    pieces.push(Buffer.from(piece.subarray(0, count)));
  }
  return Buffer.concat(pieces);
}

/** A hash set's bytes, open for reading only. */
export class SourceFile {
  readonly size: number;
  private readonly descriptor: number = -1;
  private readonly piped: Buffer | null;

  constructor(readonly path: string) {
    try {
      this.descriptor = openSync(path, 'r');
      const status = fstatSync(this.descriptor);
      this.piped = status.isFile() ? null : drain(this.descriptor, path);
      this.size = this.piped?.length ?? status.size;
    } catch (error) {
      if (this.descriptor >= 0) closeSync(this.descriptor);
      throw systemError('hashset', `open hash set ${path}`, error);
    }
  }

  get isPipe(): boolean {
    return this.piped !== null;
  }

  /** Fills `into` unless the file ends first, and returns the count. */
  readInto(into: Uint8Array, position: number): number {
    if (this.piped !== null) return position < this.size ? this.piped.copy(into, 0, position) : 0;
    try {
      return readFully(this.descriptor, into, position);
    } catch (error) {
      throw systemError('io', `read hash set ${this.path} at byte ${position}`, error);
    }
  }

  read(position: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(length, this.size - position)));
    return bytes.subarray(0, this.readInto(bytes, position));
  }

  /** Cheap enough to ask before each lookup. */
  sizeAndTime(): string {
    if (this.isPipe) return '';
    const { size, mtimeMs } = fstatSync(this.descriptor);
    return `${size}:${mtimeMs}`;
  }

  /**
   * A tool can put the modification time back after an edit, but not the change time. The content is there for file
   * systems that keep no change time: all of a small file, and samples of a large one.
   */
  stamp(): string {
    if (this.isPipe) return '';
    const { size, mtimeNs, ctimeNs } = fstatSync(this.descriptor, { bigint: true });
    const length = this.size <= SMALL_SOURCE_BYTES ? Math.ceil(this.size / (SAMPLES - 1)) : SAMPLE_BYTES;
    let content = 0;
    for (let sample = 0; sample < SAMPLES; sample++) {
      content = crc32(this.read(Math.floor(((this.size - length) * sample) / (SAMPLES - 1)), length), content);
    }
    return `${size}:${mtimeNs}:${ctimeNs}:${content}`;
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
