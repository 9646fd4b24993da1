import type { Times, Timestamp } from '../../base/timestamp.js';
import type { FileKind } from '../model.js';
import { checksumFault, crc32cOfView, crc32cWord, viewOf } from './crc.js';
import type { Superblock } from './superblock.js';

export const ENCRYPT_FLAG = 0x800;
const HUGE_FILE_FLAG = 0x4_0000;
export const EXTENTS_FLAG = 0x8_0000;
export const ATTRIBUTE_INODE_FLAG = 0x20_0000;
export const INLINE_DATA_FLAG = 0x1000_0000;

/** The fields that every inode has. `i_extra_isize` says how many more bytes of fields follow. */
const BASE_SIZE = 128;
export const I_BLOCK_SIZE = 60;

const KINDS: Record<number, FileKind> = {
  1: 'fifo',
  2: 'character-device',
  4: 'directory',
  6: 'block-device',
  8: 'file',
  10: 'link',
  12: 'socket',
};

/** One inode, over bytes from anywhere: the inode table, or an older copy of it. */
export class Inode {
  readonly kind: FileKind;
  readonly size: number;
  readonly flags: number;
  /** Where the fields end and extended attributes begin. */
  readonly fieldsEnd: number;

  constructor(
    readonly superblock: Superblock,
    readonly number: number,
    private readonly table: DataView,
    private readonly at: number,
    readonly allocated: boolean,
  ) {
    this.kind = KINDS[this.mode >>> 12] ?? 'unknown';
    // For anything but a regular file the high word was once i_dir_acl.
    const hasHighSize = this.kind === 'file' || superblock.features.largeDirectories;
    this.size = this.u32(0x04) + (hasHighSize ? this.u32(0x6c) * 2 ** 32 : 0);
    this.flags = this.i32(0x20);
    const end = superblock.inodeSize > BASE_SIZE ? BASE_SIZE + this.u16(0x80) : BASE_SIZE;
    this.fieldsEnd = end <= superblock.inodeSize ? end : BASE_SIZE;
  }

  /** Whether the slot ever described a file. Every change to an inode sets `i_ctime`. */
  get used(): boolean {
    return this.i32(0x0c) !== 0 || this.mode !== 0;
  }

  get bytes(): Buffer {
    return Buffer.from(this.table.buffer, this.table.byteOffset + this.at, this.superblock.inodeSize);
  }

  get mode(): number {
    return this.u16(0x00);
  }

  get uid(): number {
    return this.u16(0x02) + this.u16(0x78) * 2 ** 16;
  }

  get gid(): number {
    return this.u16(0x18) + this.u16(0x7a) * 2 ** 16;
  }

  get links(): number {
    return this.u16(0x1a);
  }

  /** When it was deleted, or 0. While an open file awaits deletion, the next such inode's number. */
  get deletionTime(): number {
    return this.u32(0x14);
  }

  get generation(): number {
    return this.u32(0x64);
  }

  /** `i_block`: block pointers, the root of an extent tree, a link target or inline data. */
  get blockField(): Buffer {
    return this.bytes.subarray(0x28, 0x28 + I_BLOCK_SIZE);
  }

  /** The blocks that `i_blocks` charges for content and its map, without the extended attribute block. */
  get chargedBlocks(): number {
    const { features, blockSize, blocksPerCluster } = this.superblock;
    const count = this.u32(0x1c) + (features.hugeFiles ? this.u16(0x74) * 2 ** 32 : 0);
    const blocks = features.hugeFiles && this.flags & HUGE_FILE_FLAG ? count : count / (blockSize / 512);
    const hasAttributeBlock = this.u32(0x68) !== 0 || (features.is64Bit && this.u16(0x76) !== 0);
    return Math.max(0, blocks - (hasAttributeBlock ? blocksPerCluster : 0));
  }

  get times(): Times {
    return {
      modified: this.time(0x10, 0x88),
      accessed: this.time(0x08, 0x8c),
      changed: this.time(0x0c, 0x84),
      created: this.fieldsEnd >= 0x94 ? this.time(0x90, 0x94) : null,
    };
  }

  /** Seeds the checksums of this inode, its extent blocks and its directory blocks, and so ties them to it. */
  get checksumSeed(): number {
    return crc32cWord(crc32cWord(this.superblock.checksumSeed, this.number), this.i32(0x64));
  }

  /** The same inode over bytes of its own. */
  copy(): Inode {
    return new Inode(this.superblock, this.number, viewOf(Buffer.from(this.bytes)), 0, this.allocated);
  }

  /** The same bytes, read as those of a file that was live at the time. */
  asAllocated(): Inode {
    return new Inode(this.superblock, this.number, this.table, this.at, true);
  }

  checksumFault(): string | undefined {
    const { table, at } = this;
    const end = at + this.superblock.inodeSize;
    if (!this.superblock.inodeChecksums || !this.used) return undefined;
    // The two halves of the checksum, at 0x7c and 0x82, count as zeros.
    const head = crc32cWord(crc32cOfView(this.checksumSeed, table, at, at + 0x7c), this.u16(0x7e) << 16);
    if (this.fieldsEnd < 0x84)
      return checksumFault(this.u16(0x7c), crc32cOfView(head, table, at + BASE_SIZE, end) & 0xffff);
    const stored = this.u16(0x7c) | (this.u16(0x82) << 16);
    return checksumFault(stored, crc32cOfView(crc32cWord(head, this.u16(0x80)), table, at + 0x84, end));
  }

  /** Signed seconds. The extra word has two more bits of seconds, then 30 of nanoseconds. */
  private time(at: number, extraAt: number): Timestamp | null {
    const hasExtra = this.fieldsEnd >= extraAt + 4;
    const extra = hasExtra ? this.i32(extraAt) : 0;
    const low = this.i32(at);
    if (low === 0 && extra === 0) return null;
    const seconds = extra & 3 ? low + (extra & 3) * 2 ** 32 : low;
    const nanoseconds = extra >>> 2;
    if (!hasExtra || nanoseconds > 999_999_999) return { seconds, nanoseconds: 0, digits: 0 };
    return { seconds, nanoseconds, digits: 9 };
  }

  private u16(offset: number): number {
    return this.table.getUint16(this.at + offset, true);
  }

  private i32(offset: number): number {
    return this.table.getInt32(this.at + offset, true);
  }

  private u32(offset: number): number {
    return this.table.getUint32(this.at + offset, true);
  }
}
