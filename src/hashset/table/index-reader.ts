import { closeSync, fstatSync, openSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { errnoOf, messageOf } from '../../base/errors.js';
import { MAX_INDEX_METADATA_BYTES } from '../../limits/hashset.js';
import { bytesOf, readFully } from '../file-io.js';
import {
  BLOCK_RECORDS,
  BYTE_ORDER,
  blockCount,
  directoryPosition,
  HEADER_BYTES,
  INDEX_SIGNATURE,
  INDEX_VERSION,
  type IndexMetadata,
  type Section,
} from './index-format.js';
import { parseMetadata } from './index-metadata.js';
import { collectLocators, lowerBound } from './records.js';

const BLOCKS_PER_CHECK = 256;
const WIDEST_RECORD_WORDS = 10;

/** The index cannot be used. The message completes "the index ...". */
export class UnusableIndex extends Error {}

/** An index whose metadata and directories are checked. Threads share it. */
export interface LoadedIndex {
  path: string;
  bytes: number;
  /** True where nothing has written to the file since it was built. */
  isSealed: boolean;
  metadata: IndexMetadata;
  directories: Int32Array[];
}

function damaged(detail: string): UnusableIndex {
  return new UnusableIndex(`is damaged (${detail})`);
}

function reading<Result>(action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw errnoOf(error) === undefined ? error : new UnusableIndex(`cannot be read (${messageOf(error)})`);
  }
}

function readMetadata(descriptor: number, size: number): IndexMetadata {
  const header = Buffer.alloc(HEADER_BYTES);
  readFully(descriptor, header, 0);
  if (header.toString('latin1', 0, 8) !== INDEX_SIGNATURE) throw damaged('wrong signature');
  const version = header.readUInt32LE(8);
  if (version !== INDEX_VERSION) throw new UnusableIndex(`has version ${version}, expected ${INDEX_VERSION}`);
  const position = Number(header.readBigUInt64LE(16));
  if (position >= size || size - position > MAX_INDEX_METADATA_BYTES) throw damaged('wrong length');
  const json = Buffer.alloc(size - position);
  readFully(descriptor, json, position);
  if (crc32(json) !== header.readUInt32LE(12)) throw damaged('wrong checksum of its metadata');
  const metadata = parseMetadata(json.toString(), position);
  if (metadata === null) throw damaged('malformed metadata');
  if (metadata.byteOrder !== BYTE_ORDER) throw new UnusableIndex('was built for another byte order');
  return metadata;
}

function readDirectory(descriptor: number, section: Section): Int32Array {
  const directory = new Int32Array(new SharedArrayBuffer(blockCount(section) * (section.keyWords + 1) * 4));
  readFully(descriptor, bytesOf(directory), directoryPosition(section));
  if (crc32(bytesOf(directory)) !== section.directoryChecksum) throw damaged('wrong checksum of a directory');
  return directory;
}

export function loadIndex(path: string): LoadedIndex {
  return reading(() => {
    const descriptor = openSync(path, 'r');
    try {
      const { size, mtimeMs } = fstatSync(descriptor);
      const metadata = readMetadata(descriptor, size);
      const directories = metadata.sections.map((section) => readDirectory(descriptor, section));
      return { path, bytes: size, isSealed: mtimeMs === metadata.sealedAt * 1000, metadata, directories };
    } finally {
      closeSync(descriptor);
    }
  });
}

/** One thread's access to an index. No block is believed until its checksum agrees. */
export class IndexReader {
  private descriptor: number | undefined;
  private readonly block = new Int32Array(BLOCK_RECORDS * WIDEST_RECORD_WORDS);

  constructor(private readonly index: LoadedIndex) {}

  /** Adds the locators of a key to `found`, until that has `most`. */
  collect(algorithm: string, key: Int32Array, found: number[], most: number): void {
    const at = this.index.metadata.sections.findIndex((section) => section.algorithm === algorithm);
    if (at < 0) return;
    const section = this.index.metadata.sections[at];
    const { keyWords, width } = section;
    const directory = this.index.directories[at];
    const blocks = blockCount(section);
    // The key's first record is in the last block that starts below it, or at the start of the next.
    let block = Math.max(0, lowerBound(directory, blocks, keyWords + 1, key, keyWords) - 1);
    for (; block < blocks && found.length < most; block++) {
      const words = this.readBlocks(at, block, 1, this.block);
      collectLocators(this.block, words / width, section, key, found, most);
      const next = (block + 1) * (keyWords + 1);
      for (let word = 0; word < keyWords; word++) if (directory[next + word] !== key[word]) return;
    }
  }

  /** Checks every block. `advance` is told how many bytes are done. */
  verify(advance: (done: number) => void): void {
    const buffer = new Int32Array(this.block.length * BLOCKS_PER_CHECK);
    for (const [at, section] of this.index.metadata.sections.entries()) {
      for (let block = 0; block < blockCount(section); block += BLOCKS_PER_CHECK) {
        this.readBlocks(at, block, BLOCKS_PER_CHECK, buffer);
        advance(section.position + block * BLOCK_RECORDS * section.width * 4);
      }
    }
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  /** Returns the count of words read. */
  private readBlocks(sectionAt: number, first: number, count: number, into: Int32Array): number {
    const { position, records, width, keyWords } = this.index.metadata.sections[sectionAt];
    const directory = this.index.directories[sectionAt];
    const blockBytes = BLOCK_RECORDS * width * 4;
    const bytes = bytesOf(into, Math.min(count * BLOCK_RECORDS, records - first * BLOCK_RECORDS) * width);
    const start = position + first * blockBytes;
    const read = reading(() => {
      this.descriptor ??= openSync(this.index.path, 'r');
      return readFully(this.descriptor, bytes, start);
    });
    if (read < bytes.length) throw damaged('wrong length');
    for (let at = 0, block = first; at < bytes.length; at += blockBytes, block++) {
      if ((crc32(bytes.subarray(at, at + blockBytes)) | 0) !== directory[block * (keyWords + 1) + keyWords]) {
        throw damaged(`wrong checksum of the block at byte ${start + at}`);
      }
    }
    return bytes.length / 4;
  }
}
