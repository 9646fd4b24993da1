import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { crc32 } from 'node:zlib';
import { ALGORITHMS } from '../../base/digests.js';
import { errnoOf, systemError } from '../../base/errors.js';
import { ABANDONED_AFTER_MS } from '../../limits/hashset.js';
import { bytesOf, writeFully } from '../file-io.js';
import {
  BLOCK_RECORDS,
  BYTE_ORDER,
  HEADER_BYTES,
  INDEX_SIGNATURE,
  INDEX_VERSION,
  type IndexMetadata,
  type Section,
} from './index-format.js';
import { mergeRuns, type SpilledRun } from './merge.js';
import { compareKeys, type RecordShape, type Run } from './records.js';

const BLOCKS_PER_WRITE = 128;
const PARTIAL = '.partial';

/** Writes one algorithm's records, given in order, and then their directory. */
class SectionWriter {
  private readonly buffer: Int32Array;
  private readonly previous: Int32Array;
  private readonly directory: Int32Array[] = [];
  private used = 0;
  private records = 0;
  private taken = 0;
  end: number;

  constructor(
    private readonly descriptor: number,
    private readonly position: number,
    private readonly shape: RecordShape,
    private readonly dropRepeats: boolean,
    private readonly advance: (records: number) => void,
  ) {
    this.buffer = new Int32Array(BLOCKS_PER_WRITE * BLOCK_RECORDS * shape.width);
    this.previous = new Int32Array(shape.keyWords);
    this.end = position;
  }

  append(words: Int32Array, at: number): void {
    const { buffer, used, previous } = this;
    const { width, keyWords } = this.shape;
    this.taken++;
    if (this.dropRepeats) {
      if (this.records > 0 && compareKeys(words, at, previous, 0, keyWords) === 0) return;
      for (let word = 0; word < keyWords; word++) previous[word] = words[at + word];
    }
    for (let word = 0; word < width; word++) buffer[used + word] = words[at + word];
    this.used = used + width;
    this.records++;
    if (this.used === buffer.length) this.flush();
  }

  finish(): Section {
    this.flush();
    let directoryChecksum = 0;
    for (const piece of this.directory) {
      directoryChecksum = crc32(bytesOf(piece), directoryChecksum);
      this.write(piece);
    }
    return { ...this.shape, records: this.records, position: this.position, directoryChecksum };
  }

  private flush(): void {
    if (this.used === 0) return;
    const { width, keyWords } = this.shape;
    const blockWords = BLOCK_RECORDS * width;
    const entries = new Int32Array(Math.ceil(this.used / blockWords) * (keyWords + 1));
    for (let at = 0, entry = 0; at < this.used; at += blockWords, entry += keyWords + 1) {
      const block = this.buffer.subarray(at, Math.min(this.used, at + blockWords));
      entries.set(block.subarray(0, keyWords), entry);
      entries[entry + keyWords] = crc32(bytesOf(block));
    }
    this.directory.push(entries);
    this.write(this.buffer.subarray(0, this.used));
    this.advance(this.taken);
    this.used = 0;
    this.taken = 0;
  }

  private write(words: Int32Array): void {
    writeFully(this.descriptor, bytesOf(words), this.end);
    this.end += words.byteLength;
  }
}

function removeAbandoned(path: string): void {
  for (const name of fs.readdirSync(dirname(path))) {
    if (!name.startsWith(`${basename(path)}.`) || !name.endsWith(PARTIAL)) continue;
    const partial = join(dirname(path), name);
    const modified = fs.statSync(partial, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
    if (Date.now() - modified > ABANDONED_AFTER_MS) fs.rmSync(partial, { force: true });
  }
}

/** Builds an index from sorted runs. It appears under its name only when whole. Call `close` whatever happens. */
export class IndexWriter {
  private readonly partialPath: string;
  private readonly scratch: number;
  private readonly runs: (SpilledRun & RecordShape)[] = [];
  private scratchBytes = 0;

  constructor(private readonly path: string) {
    this.partialPath = `${path}.${randomBytes(6).toString('hex')}${PARTIAL}`;
    this.scratch = this.writing(() => {
      fs.mkdirSync(dirname(path), { recursive: true });
      removeAbandoned(path);
      const scratchPath = `${this.partialPath}.runs${PARTIAL}`;
      const scratch = fs.openSync(scratchPath, 'wx+');
      // With no name, it goes away even if the process is killed.
      fs.unlinkSync(scratchPath);
      return scratch;
    });
  }

  addRun({ words, ...shape }: Run): void {
    this.writing(() => writeFully(this.scratch, bytesOf(words), this.scratchBytes));
    this.runs.push({ ...shape, position: this.scratchBytes, bytes: words.byteLength });
    this.scratchBytes += words.byteLength;
  }

  /** `advance` is told how many more records are merged. */
  publish(
    about: Omit<IndexMetadata, 'sections' | 'sealedAt' | 'byteOrder'>,
    dropRepeats: boolean,
    advance: (records: number) => void,
  ): void {
    this.writing(() => {
      const descriptor = fs.openSync(this.partialPath, 'wx');
      try {
        let end = HEADER_BYTES;
        const sections = ALGORITHMS.flatMap((algorithm) => {
          const runs = this.runs.filter((run) => run.algorithm === algorithm);
          if (runs.length === 0) return [];
          const shape = { algorithm, keyWords: runs[0].keyWords, width: runs[0].width };
          const writer = new SectionWriter(descriptor, end, shape, dropRepeats, advance);
          mergeRuns(this.scratch, runs, shape, writer);
          const section = writer.finish();
          end = writer.end;
          return [section];
        });
        // An even second in the past: every file system can store it, and no later write can produce it.
        const sealedAt = Math.floor(Date.now() / 2000) * 2 - 2;
        this.seal(descriptor, end, { ...about, byteOrder: BYTE_ORDER, sealedAt, sections });
      } finally {
        fs.closeSync(descriptor);
      }
      fs.renameSync(this.partialPath, this.path);
    });
  }

  close(): void {
    fs.closeSync(this.scratch);
    fs.rmSync(this.partialPath, { force: true });
  }

  private seal(descriptor: number, position: number, metadata: IndexMetadata): void {
    const json = Buffer.from(JSON.stringify(metadata));
    const header = Buffer.alloc(HEADER_BYTES);
    header.write(INDEX_SIGNATURE, 'latin1');
    header.writeUInt32LE(INDEX_VERSION, 8);
    header.writeUInt32LE(crc32(json), 12);
    header.writeBigUInt64LE(BigInt(position), 16);
    writeFully(descriptor, json, position);
    writeFully(descriptor, header, 0);
    fs.fsyncSync(descriptor);
    try {
      fs.futimesSync(descriptor, metadata.sealedAt, metadata.sealedAt);
    } catch {
      // Some shares refuse this. The index is then checked whole before each use.
    }
  }

  private writing<Result>(action: () => Result): Result {
    try {
      return action();
    } catch (error) {
      throw errnoOf(error) === undefined ? error : systemError('output', `write index ${this.path}`, error);
    }
  }
}
