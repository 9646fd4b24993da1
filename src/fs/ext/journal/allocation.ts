/** What the copies of the block bitmaps say about a block's owners over time. */
import { expected } from '../../../base/errors.js';
import { anySet, isSet } from '../bitmaps.js';
import { firstBlockOf } from '../group-layout.js';
import { addTo, type Copy, type Log } from './log.js';
import type { PresentVolume } from './volume.js';

/** Blocks that a deleted file held until some moment. The search fills in what became of them. */
export interface Claim {
  /** First block and end, in turn. */
  ranges: number[];
  /** The last moment at which they were surely its own, the first at which they may be free, and at which they are. */
  held: number;
  released: number;
  freed: number;
  /** Why they are known to have had another owner. */
  lost?: string;
  /** Why they may have. */
  doubt?: string;
}

interface Piece {
  claim: Claim;
  firstBit: number;
  lastBit: number;
}

export class AllocationHistory {
  private readonly bytes: Buffer;
  private readonly words: Int32Array;
  private readonly releases = new Map<Copy, number>();
  private readonly sweptGroups = new Set<number>();

  constructor(
    private readonly volume: PresentVolume,
    private readonly log: Log,
  ) {
    this.words = new Int32Array(volume.superblock.blockSize / 4);
    this.bytes = Buffer.from(this.words.buffer);
  }

  /** Whether a block was freed between this copy of it and a later moment, so that the copy is an earlier owner's. */
  wasFreed(block: number, copy: Copy, until: number): boolean {
    if (this.log.revokesOf(block).some((moment) => moment >= copy.moment && moment <= until)) return true;
    const group = this.groupOf(block);
    if (!this.sweptGroups.has(group)) this.findReleases(group);
    return (this.releases.get(copy) ?? Number.POSITIVE_INFINITY) <= until;
  }

  /** Group by group, so that each copy of a bitmap is read once. */
  judge(claims: Claim[]): void {
    const { superblock } = this.volume;
    const pieces = new Map<number, Piece[]>();
    for (const claim of claims) {
      for (let at = 0; at < claim.ranges.length; at += 2) {
        for (let block = claim.ranges[at]; block < claim.ranges[at + 1]; ) {
          const group = this.groupOf(block);
          const end = Math.min(claim.ranges[at + 1], firstBlockOf(superblock, group + 1));
          addTo(pieces, group, { claim, firstBit: this.bitOf(block), lastBit: this.bitOf(end - 1) });
          block = end;
        }
      }
    }
    for (const [group, list] of pieces) this.judgeGroup(group, list);
  }

  private judgeGroup(group: number, pieces: Piece[]): void {
    const copies = this.copiesOfBitmap(group);
    const last = copies.at(-1);
    const isCurrent = last !== undefined && this.isAsOnDisk(group, last);
    const everSet = new Int32Array(this.words.length);
    const everSetBytes = new Uint8Array(everSet.buffer);
    let next = copies.length - 1;
    for (const { claim, firstBit, lastBit } of pieces.sort((a, b) => b.claim.freed - a.claim.freed)) {
      for (; next >= 0 && copies[next].moment >= claim.freed; next--) {
        if (!this.log.read(copies[next], this.bytes)) continue;
        for (let at = 0; at < everSet.length; at++) everSet[at] |= this.words[at];
      }
      if (anySet(everSetBytes, firstBit, lastBit)) claim.lost ??= 'the journal shows some of its space in use again';
      // Space that is taken, written and freed within one transaction leaves the bitmap logged, but as it was.
      else if (last !== undefined && last.moment > claim.released) {
        claim.doubt ??= 'its block group changed after its deletion, so a short-lived file may have used its space';
      } else if (!isCurrent) claim.doubt ??= 'its block group changed in ways that the journal does not show';
    }
  }

  private isAsOnDisk(group: number, copy: Copy): boolean {
    try {
      const now = this.volume.blocks.read(this.volume.group(group)?.blockBitmap.block ?? 0, 'block bitmap');
      return this.log.read(copy, this.bytes) && now.equals(this.bytes);
    } catch (error) {
      expected(error);
      return false;
    }
  }

  /** For each copy of a block in the group, finds the first bitmap from then on in which the block is free. */
  private findReleases(group: number): void {
    const { log, words } = this;
    const { superblock } = this.volume;
    this.sweptGroups.add(group);
    const logged = [...log.blocksIn(firstBlockOf(superblock, group), firstBlockOf(superblock, group + 1))]
      .flatMap((block) => log.copiesOf(block).map((copy) => ({ bit: this.bitOf(block), copy })))
      .sort((a, b) => a.copy.moment - b.copy.moment);
    const waiting = new Map<number, Copy[]>();
    const waitingWords = new Int32Array(words.length);
    const waitingBits = new Uint8Array(waitingWords.buffer);
    let next = 0;
    for (const bitmap of this.copiesOfBitmap(group)) {
      for (; next < logged.length && logged[next].copy.moment <= bitmap.moment; next++) {
        const { bit, copy } = logged[next];
        addTo(waiting, bit, copy);
        waitingBits[bit >>> 3] |= 1 << (bit & 7);
      }
      if (waiting.size === 0 || !log.read(bitmap, this.bytes)) continue;
      for (let word = 0; word < words.length; word++) {
        if ((waitingWords[word] & ~words[word]) === 0) continue;
        for (let bit = word * 32; bit < word * 32 + 32; bit++) {
          if (isSet(this.bytes, bit)) continue;
          for (const copy of waiting.get(bit) ?? []) this.releases.set(copy, bitmap.moment);
          waiting.delete(bit);
        }
        waitingWords[word] &= words[word];
      }
    }
  }

  private copiesOfBitmap(group: number): readonly Copy[] {
    return this.log.copiesOf(this.volume.group(group)?.blockBitmap.block ?? -1);
  }

  private groupOf(block: number): number {
    const { firstDataBlock, blocksPerGroup } = this.volume.superblock;
    return Math.floor((block - firstDataBlock) / blocksPerGroup);
  }

  private bitOf(block: number): number {
    const { firstDataBlock, blocksPerGroup, blocksPerCluster } = this.volume.superblock;
    return Math.floor(((block - firstDataBlock) % blocksPerGroup) / blocksPerCluster);
  }
}
