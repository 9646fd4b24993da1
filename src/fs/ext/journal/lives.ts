/** Follows each inode slot through the copies of its block, and tells apart the files that held it in turn. */

import { MAX_JOURNAL_LIVES } from '../../../limits/ext.js';
import { viewOf } from '../crc.js';
import { ATTRIBUTE_INODE_FLAG, INLINE_DATA_FLAG, Inode } from '../inode.js';
import { ROOT_INODE } from '../superblock.js';
import type { Copy, Log } from './log.js';
import type { PresentVolume } from './volume.js';

/** One file's or directory's time in a slot. The numbers are moments of the log. */
export interface Life {
  number: number;
  generation: number;
  isDirectory: boolean;
  /** Whether the log shows no other in this slot before it. */
  isFirst: boolean;
  /** The slot's latest copy from before it began, if there is one. */
  before: number | undefined;
  firstSeen: number;
  /** The last copy in which it has a name, or -1. */
  lastNamed: number;
  /** The first copy in which it has none any more. */
  unlinked: number | undefined;
  /** The first copy in which it is gone, and its space is free. */
  ended: number | undefined;
  /** Its last state with content. For one that never had any, its last state. */
  state: Copy;
  size: number;
  /** The last copy that still shows that state, and the first that does not. */
  stateSeen: number;
  stateEnded: number | undefined;
  /** The `i_ctime` of its first copy without a name, in seconds. */
  unlinkedTime: number | undefined;
  /** When it came to that size and modification time, and its `i_ctime` then. */
  written: number;
  writtenTime: number;
  /** Whether it had other content before that. */
  wasRewritten: boolean;
  /** Whether it was cut to nothing afterwards, while it still had a name. */
  wasEmptied: boolean;
  /** A directory's size over time. An inline one has an entry for each change. */
  growth: { copy: Copy; size: number; isInline: boolean }[];
  /** Changes with each write. */
  stamp: number;
}

/** Where an inode lies in its block of the table. */
export function inodeIn(volume: PresentVolume, number: number, block: Buffer): Inode {
  const { inodesPerGroup, inodeSize, blockSize } = volume.superblock;
  const at = (((number - 1) % inodesPerGroup) * inodeSize) % blockSize;
  return new Inode(volume.superblock, number, viewOf(block), at, false);
}

// An open file without a name has no links, but keeps its size.
function exists(inode: Inode): boolean {
  return inode.links > 0 || inode.size > 0;
}

function begin(inode: Inode, copy: Copy, before: number | undefined, isFirst: boolean): Life {
  return {
    number: inode.number,
    generation: inode.generation,
    isDirectory: inode.kind === 'directory',
    isFirst,
    before,
    firstSeen: copy.moment,
    lastNamed: -1,
    unlinked: undefined,
    ended: undefined,
    state: copy,
    size: 0,
    stateSeen: copy.moment,
    stateEnded: undefined,
    unlinkedTime: undefined,
    written: copy.moment,
    writtenTime: 0,
    wasRewritten: false,
    wasEmptied: false,
    growth: [],
    stamp: 0,
  };
}

function noteChange(life: Life, inode: Inode, copy: Copy): void {
  const { size } = inode;
  if (inode.links === 0) life.unlinked ??= copy.moment;
  else life.unlinked = undefined;
  if (size === 0 && life.size > 0) {
    life.stateEnded ??= copy.moment;
    life.wasEmptied = true;
    return;
  }
  const { modified, changed } = inode.times;
  const stamp = (modified?.seconds ?? 0) + (modified?.nanoseconds ?? 0) / 1e9;
  if (size !== life.size || stamp !== life.stamp || life.wasEmptied) {
    life.wasRewritten = life.size > 0 && !life.wasEmptied;
    life.written = copy.moment;
    life.writtenTime = changed?.seconds ?? 0;
  }
  const isInline = (inode.flags & INLINE_DATA_FLAG) !== 0;
  if (life.isDirectory && (isInline || size !== life.size)) life.growth.push({ copy, size, isInline });
  life.state = copy;
  life.size = size;
  life.stamp = stamp;
  life.stateEnded = undefined;
  life.wasEmptied = false;
}

/** One slot of the block being followed. */
class Slot {
  private life: Life | undefined;
  private lastMoment: number | undefined;
  private isFirst = true;
  private readonly liveGeneration: number | undefined;

  constructor(
    readonly number: number,
    volume: PresentVolume,
    private readonly lives: Life[],
  ) {
    const now = volume.inode(number);
    this.liveGeneration = now?.allocated && now.kind !== 'directory' ? now.generation : undefined;
  }

  /** Whether a copy with this generation shows the file that is live now, and ends no other. */
  isSettled(generation: number): boolean {
    return this.life === undefined && generation === this.liveGeneration;
  }

  /** `inode` is null where the slot's bytes are as in the copy before. */
  see(copy: Copy, inode: Inode | null): void {
    if (inode !== null) this.change(copy, inode);
    const { life } = this;
    if (life !== undefined && life.unlinked === undefined) life.lastNamed = copy.moment;
    if (life !== undefined && life.stateEnded === undefined) life.stateSeen = copy.moment;
    this.lastMoment = copy.moment;
  }

  private change(copy: Copy, inode: Inode): void {
    const { generation, kind } = inode;
    if (this.life?.generation === generation && inode.links === 0) {
      this.life.unlinkedTime ??= inode.times.changed?.seconds;
    }
    if (this.life !== undefined && (generation !== this.life.generation || !exists(inode))) {
      this.life.unlinked ??= copy.moment;
      this.life.stateEnded ??= copy.moment;
      // Freeing a large file takes several transactions.
      if (generation === this.life.generation && inode.chargedBlocks > 0) return;
      this.life.ended = copy.moment;
      this.life = undefined;
    }
    const isWanted = (kind === 'file' || kind === 'directory') && !(inode.flags & ATTRIBUTE_INODE_FLAG);
    if (this.life === undefined && exists(inode) && isWanted && generation !== this.liveGeneration) {
      this.life = begin(inode, copy, this.lastMoment, this.isFirst);
      this.lives.push(this.life);
    }
    if (inode.used) this.isFirst = false;
    if (this.life !== undefined) noteChange(this.life, inode, copy);
  }
}

function isSame(a: Int32Array, b: Int32Array, from: number, to: number): boolean {
  for (let at = from; at < to; at++) if (a[at] !== b[at]) return false;
  return true;
}

class TableReader {
  readonly lives: Life[] = [];
  private readonly pages: { bytes: Buffer; view: DataView; words: Int32Array }[];

  constructor(
    private readonly volume: PresentVolume,
    private readonly log: Log,
  ) {
    this.pages = [0, 1].map(() => {
      const memory = new ArrayBuffer(volume.superblock.blockSize);
      return { bytes: Buffer.from(memory), view: new DataView(memory), words: new Int32Array(memory) };
    });
  }

  /** False where it stopped at the limit. */
  followBlock(block: number, firstNumber: number, count: number): boolean {
    const { superblock } = this.volume;
    const { inodeSize, firstInode, systemInodes } = superblock;
    const slots = Array.from({ length: count }, (_, index) => firstNumber + index)
      .filter((number) => number === ROOT_INODE || (number >= firstInode && !systemInodes.includes(number)))
      .map((number) => new Slot(number, this.volume, this.lives));
    let [page, previous] = this.pages;
    let isFirst = true;
    const offsetOf = (slot: Slot): number => (slot.number - firstNumber) * inodeSize;
    const isSettled = (slot: Slot): boolean => slot.isSettled(page.view.getUint32(offsetOf(slot) + 0x64, true));
    for (const copy of this.log.copiesOf(block)) {
      if (this.lives.length >= MAX_JOURNAL_LIVES) return false;
      // Most copies hold only files that are still live, and are not worth their checksum.
      if (!this.log.readUnchecked(copy, page.bytes) || slots.every(isSettled)) continue;
      if (!this.log.check(copy, page.bytes)) continue;
      for (const slot of slots) {
        if (isSettled(slot)) continue;
        const at = offsetOf(slot);
        const isUnchanged = !isFirst && isSame(page.words, previous.words, at / 4, (at + inodeSize) / 4);
        slot.see(copy, isUnchanged ? null : new Inode(superblock, slot.number, page.view, at, false));
      }
      [page, previous] = [previous, page];
      isFirst = false;
    }
    return true;
  }
}

/** Every directory in the log, and every file that is not live now. In order of inode block, and then of time. */
export function findLives(volume: PresentVolume, log: Log): Life[] {
  const { groupCount, inodesPerGroup, inodeSize, blockSize } = volume.superblock;
  const perBlock = blockSize / inodeSize;
  const reader = new TableReader(volume, log);
  const followed = new Set<number>();
  for (let number = 0; number < groupCount; number++) {
    const table = volume.group(number)?.inodeTable;
    if (table === undefined) break;
    for (const block of log.blocksIn(table, table + Math.ceil(inodesPerGroup / perBlock))) {
      // Damaged descriptors may all name one table.
      if (followed.has(block)) break;
      followed.add(block);
      const slot = (block - table) * perBlock;
      const before = reader.lives.length;
      if (reader.followBlock(block, number * inodesPerGroup + slot + 1, Math.min(perBlock, inodesPerGroup - slot))) {
        continue;
      }
      const message = `the ext journal describes more than ${MAX_JOURNAL_LIVES} files: the rest are not restored`;
      volume.warn({ message, damage: false });
      return reader.lives.slice(0, before);
    }
  }
  return reader.lives;
}
