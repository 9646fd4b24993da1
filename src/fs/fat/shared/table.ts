import { expected } from '../../../base/errors.js';
import { type Reader, readUpTo } from '../../../image/reader.js';
import { MAX_CACHED_FAT_PAGES } from '../../../limits/fat.js';
import { bytesOrNone, SECTOR } from './blocks.js';
import type { Geometry } from './geometry.js';

export const FREE = 0;
/** No FAT may hold 1, so it can stand for a value that could not be read. */
export const UNREADABLE = 1;
export const BAD = 0xffff_fff7;
export const END = 0xffff_ffff;

export const VALUE_BITS = { fat12: 12, fat16: 16, fat32: 32, exfat: 32 } as const;
const VALUE_MASK = { fat12: 0xfff, fat16: 0xffff, fat32: 0x0fff_ffff, exfat: 0xffff_ffff } as const;
const PAGE_SHIFT = 13;
const PAGE_VALUES = 1 << PAGE_SHIFT;
const ERASED = Buffer.alloc(SECTOR, 0xff);

/** One copy of the file allocation table, read a page at a time. */
export class Table {
  private readonly pages = new Map<number, Uint32Array>();
  private lastIndex = -1;
  private lastPage: Uint32Array = new Uint32Array(0);

  constructor(
    private readonly volume: Reader,
    private readonly geometry: Geometry,
    /** From 0. */
    readonly copy: number,
  ) {}

  /** The cluster after this one, or FREE, UNREADABLE, BAD or END, or whatever else damage left there. */
  after(cluster: number): number {
    const index = cluster >>> PAGE_SHIFT;
    if (index !== this.lastIndex) {
      this.lastPage = this.pages.get(index) ?? this.load(index);
      this.lastIndex = index;
    }
    return this.lastPage[cluster & (PAGE_VALUES - 1)];
  }

  private load(index: number): Uint32Array {
    const { type, clusterEnd } = this.geometry;
    const [bits, mask] = [VALUE_BITS[type], VALUE_MASK[type]];
    const bytes = this.bytesOf(index, (PAGE_VALUES * bits) / 8);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const count = Math.floor((bytes.length * 8) / bits);
    const page = new Uint32Array(PAGE_VALUES).fill(UNREADABLE, count);
    for (let slot = 0; slot < count; slot++) {
      const at = (slot * bits) >> 3;
      const stored = bits === 32 ? view.getUint32(at, true) : view.getUint16(at, true) >> ((slot * bits) & 7);
      const value = (stored & mask) >>> 0;
      if (value < clusterEnd || value < mask - 8) page[slot] = value;
      else page[slot] = value === mask - 8 ? BAD : END;
    }
    if (this.pages.size >= MAX_CACHED_FAT_PAGES) this.pages.delete(this.pages.keys().next().value as number);
    this.pages.set(index, page);
    return page;
  }

  private bytesOf(index: number, pageSize: number): Buffer {
    const { fatOffset, fatSize } = this.geometry;
    const start = index * pageSize;
    try {
      const offset = fatOffset + this.copy * fatSize + start;
      return this.withoutErased(readUpTo(this.volume, offset, Math.min(pageSize, fatSize - start)), offset);
    } catch (error) {
      // Each chain that needs this page reports it.
      expected(error);
      return Buffer.alloc(0);
    }
  }

  /** Erased flash memory reads as 0xFF, which would end every chain properly. It counts as wiped if its twin differs. */
  private withoutErased(bytes: Buffer, offset: number): Buffer {
    const { type, activeFat, fatCount, fatOffset, fatSize } = this.geometry;
    if (activeFat !== null || fatCount < 2) return bytes;
    // On FAT12 and FAT16, a row of one-cluster files looks the same. Only a copy that has lost its media byte is sure.
    if (type !== 'fat32' && bytesOrNone(this.volume, fatOffset + this.copy * fatSize, 1)[0] !== 0xff) return bytes;
    for (let at = 0; at + SECTOR <= bytes.length; at += SECTOR) {
      if (bytes[at] !== 0xff || ERASED.compare(bytes, at, at + SECTOR) !== 0) continue;
      const twin = bytesOrNone(this.volume, offset + at + (this.copy === 0 ? fatSize : -fatSize), SECTOR);
      if (twin.length === SECTOR && !twin.equals(ERASED)) bytes.fill(0, at, at + SECTOR);
    }
    return bytes;
  }
}

/** The copies that are kept up to date, in the order in which they are trusted. */
export function openTables(volume: Reader, geometry: Geometry): Table[] {
  const copies = geometry.activeFat === null ? [0, 1].slice(0, geometry.fatCount) : [geometry.activeFat];
  return copies.map((copy) => new Table(volume, geometry, copy));
}
