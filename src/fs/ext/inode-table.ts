import { corrupt, expected, SorterError } from '../../base/errors.js';
import type { Warn } from '../../base/warning.js';
import { type Reader, readExact } from '../../image/reader.js';
import { MAX_BAD_GROUPS, MAX_PROBED_GROUPS } from '../../limits/ext.js';
import { peek } from '../../volume/fields.js';
import type { MetadataScan } from '../model.js';
import { type Bitmaps, countSet, isSet } from './bitmaps.js';
import { viewOf } from './crc.js';
import { descriptorOffset } from './group-layout.js';
import { type Group, type Groups, inodeTableFault } from './groups.js';
import { Inode } from './inode.js';
import { ROOT_INODE, type Superblock } from './superblock.js';
import { TablePages } from './table-pages.js';

type SlotFilter = Omit<MetadataScan, 'first' | 'last'>;

/** Finds inodes on the volume, and tells them from whatever lay in a table's space before it was made. */
export class InodeTable {
  private readonly blank: DataView;
  private readonly pages: TablePages;
  /** By group, for bitmaps without a checksum. */
  private readonly isBelied = new Map<number, boolean>();

  constructor(
    private readonly volume: Reader,
    private readonly superblock: Superblock,
    private readonly groups: Groups,
    private readonly bitmaps: Bitmaps,
    private readonly warn: Warn,
  ) {
    this.pages = new TablePages(volume);
    this.blank = new DataView(new ArrayBuffer(superblock.inodeSize));
  }

  /** A slot that holds stale bytes reads as one that was never used. */
  read(number: number): Inode {
    return this.peek(number).copy();
  }

  /** Like `read` without the copy, so the inode is good only until the next one is read. */
  peek(number: number): Inode {
    const { inodeCount, inodesPerGroup, inodeSize } = this.superblock;
    if (!Number.isInteger(number) || number < 1 || number > inodeCount) {
      throw new SorterError('usage', `there is no inode ${number}: this volume has 1 to ${inodeCount}`);
    }
    const group = this.groups.get(Math.floor((number - 1) / inodesPerGroup));
    const slot = (number - 1) % inodesPerGroup;
    const offset = this.tableOffset(group) + slot * inodeSize;
    const page = this.pages.at(offset);
    const within = offset - page.offset;
    const bitmap = this.bitmapOf(group);
    if (within + inodeSize <= page.length) return this.inodeAt(group, slot, page.view, within, bitmap);
    return this.inodeAt(group, slot, viewOf(readExact(this.volume, offset, inodeSize, `inode ${number}`)), 0, bitmap);
  }

  scan(filter: MetadataScan): Generator<Inode> {
    return this.eachGroup(filter.first, filter.last, (group, first, end) => this.scanGroup(group, first, end, filter));
  }

  /** Goes by the bitmaps, and reads only the inodes that are wanted. */
  allocated(isWanted: (number: number) => boolean): Generator<Inode> {
    return this.eachGroup(1, this.superblock.inodeCount, (group, _, end) => this.allocatedIn(group, end, isWanted));
  }

  /** Null where the bitmap is damaged. */
  private bitmapOf(group: Group): Uint8Array | null {
    const bitmap = this.bitmaps.inodesOf(group);
    if (bitmap === null || this.superblock.features.metadataChecksums || group.isStale) return bitmap;
    let isBelied = this.isBelied.get(group.number);
    if (isBelied === undefined) {
      isBelied = group.inodeBitmap.initialised && this.belies(group, bitmap);
      this.isBelied.set(group.number, isBelied);
    }
    return isBelied ? null : bitmap;
  }

  /** A group's count may lag behind a sound bitmap, so the inodes must contradict it too. */
  private belies(group: Group, bitmap: Uint8Array): boolean {
    const { inodesPerGroup, inodeCount, inodeSize, firstInode } = this.superblock;
    const free = inodesPerGroup - countSet(bitmap, inodesPerGroup);
    if (free === group.inodeBitmap.free) return false;
    const table = this.tableOffset(group);
    const end = Math.min(group.initialisedInodes, Math.floor((this.volume.size - table) / inodeSize));
    for (let slot = 0; slot < end; slot++) {
      const number = this.numberOf(group, slot);
      const bytes = peek(this.volume, table + slot * inodeSize, inodeSize);
      const { kind, links, deletionTime } = new Inode(this.superblock, number, viewOf(bytes), 0, false);
      // A file that was deleted while open is still marked, and has an inode's number in place of the time.
      const isWrong = isSet(bitmap, slot) ? links === 0 && deletionTime > inodeCount : links > 0 && deletionTime === 0;
      if (!isWrong || kind === 'unknown' || number < firstInode) continue;
      const count = `${free} inodes are marked free, expected ${group.inodeBitmap.free}`;
      const message = `inode bitmap of group ${group.number}: ${count}, and inode ${number} contradicts it`;
      this.warn({ message, damage: true });
      return true;
    }
    return false;
  }

  /** Visits the slots of each group in turn. A group that cannot be read loses only itself. */
  private *eachGroup(
    first: number,
    wantedLast: number,
    visit: (group: Group, firstSlot: number, endSlot: number) => Iterable<Inode>,
  ): Generator<Inode> {
    const { inodeCount, inodesPerGroup } = this.superblock;
    const last = Math.min(wantedLast, inodeCount);
    let failures = 0;
    // Tables do not overlap, so together they fit the volume.
    let room = 2 * this.volume.size;
    for (let number = Math.max(first, 1); number <= last; ) {
      const index = Math.floor((number - 1) / inodesPerGroup);
      const base = index * inodesPerGroup + 1;
      const end = Math.min(last + 1, base + inodesPerGroup);
      // Descriptors lie in order, so a count that lies ends here.
      if (descriptorOffset(this.superblock, index) >= this.volume.size || failures >= MAX_BAD_GROUPS || room < 0) {
        this.warn({ message: `inodes ${number} to ${last} cannot be found`, damage: true });
        return;
      }
      try {
        const group = this.groups.get(index);
        const present = this.volume.size - this.tableOffset(group);
        room -= Math.max(0, Math.min(inodesPerGroup * this.superblock.inodeSize, present));
        yield* visit(group, number - base, end - base);
        failures = 0;
      } catch (error) {
        this.warn({ message: expected(error).message, damage: true });
        failures++;
      }
      number = end;
    }
  }

  private *allocatedIn(group: Group, end: number, isWanted: (number: number) => boolean): Generator<Inode> {
    if (!group.inodeBitmap.initialised && !group.isStale) return;
    const bitmap = this.bitmapOf(group);
    if (bitmap === null) {
      const filter = { allocated: true, unallocated: false, unused: false };
      for (const inode of this.scanGroup(group, 0, end, filter)) if (isWanted(inode.number)) yield inode;
      return;
    }
    for (let slot = 0; slot < end; slot++) {
      if (bitmap[slot >>> 3] === 0) slot |= 7;
      else if (isSet(bitmap, slot) && isWanted(this.numberOf(group, slot))) {
        const inode = this.peekIfPossible(this.numberOf(group, slot));
        if (inode !== null) yield inode.copy();
      }
    }
  }

  private *scanGroup(group: Group, first: number, end: number, filter: SlotFilter): Generator<Inode> {
    const { inodeSize, blockSize, wasChecked, groupCount } = this.superblock;
    const bitmap = this.bitmapOf(group);
    const perBlock = blockSize / inodeSize;
    // e2fsck moves the mark back over deleted inodes, so the table is followed past it for a block's worth of slots.
    const mayHaveMoved = group.initialisedInodes > 0 || wasChecked || groupCount <= MAX_PROBED_GROUPS;
    let writtenEnd = mayHaveMoved ? Math.max(first, group.initialisedInodes) + perBlock : 0;
    if (group.isStale) writtenEnd = end;
    let slot = first;
    for (; slot < end && slot < writtenEnd; slot++) {
      if (bitmap !== null && !(isSet(bitmap, slot) ? filter.allocated : filter.unallocated)) continue;
      const inode = this.peekIfPossible(this.numberOf(group, slot));
      if (inode === null) continue;
      if (inode.used) writtenEnd = Math.max(writtenEnd, slot + 1 + perBlock);
      if ((inode.used || filter.unused) && (inode.allocated ? filter.allocated : filter.unallocated))
        yield inode.copy();
    }
    for (; slot < end && filter.unused && filter.unallocated; slot++) {
      yield new Inode(this.superblock, this.numberOf(group, slot), this.blank, 0, false);
    }
  }

  /** A bad sector takes only its own inodes. The end of the data takes the rest of the table. */
  private peekIfPossible(number: number): Inode | null {
    try {
      return this.peek(number);
    } catch (error) {
      const { code, message } = expected(error);
      if (code === 'truncated') throw error;
      this.warn({ message, damage: true });
      return null;
    }
  }

  private numberOf(group: Group, slot: number): number {
    return group.number * this.superblock.inodesPerGroup + slot + 1;
  }

  /** Throws where the table would lie outside the file system. */
  private tableOffset(group: Group): number {
    const fault = inodeTableFault(this.superblock, group);
    if (fault !== undefined) throw corrupt(`inode table of group ${group.number} ${fault}`);
    return group.inodeTable * this.superblock.blockSize;
  }

  private inodeAt(group: Group, slot: number, page: DataView, at: number, bitmap: Uint8Array | null): Inode {
    const number = this.numberOf(group, slot);
    // Without a bitmap, the link count is the next best witness. Reserved inodes are in use without one.
    const isReserved = number < this.superblock.firstInode;
    const isMarked = bitmap === null ? isReserved || page.getUint16(at + 0x1a) > 0 : isSet(bitmap, slot);
    const allocated = isMarked || number === ROOT_INODE;
    const inode = new Inode(this.superblock, number, page, at, allocated);
    const isVouchedFor = group.trusted ? slot < group.initialisedInodes : !this.superblock.inodeChecksums;
    if (isVouchedFor || this.provesItself(group, inode)) return inode;
    return new Inode(this.superblock, number, this.blank, 0, allocated && bitmap !== null);
  }

  /** The checksum covers the volume's UUID. The time guards against an earlier file system that had the same one. */
  private provesItself(group: Group, inode: Inode): boolean {
    if (!inode.used || inode.checksumFault() !== undefined) return false;
    if (group.tableZeroed) return true;
    const { changed, created } = inode.times;
    const latest = Math.max(inode.deletionTime, changed?.seconds ?? 0, created?.seconds ?? 0);
    return (this.superblock.inodeChecksums || group.isStale) && latest >= this.superblock.created;
  }
}
