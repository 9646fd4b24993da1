/**
 * A deleted file's space may have passed to a file that was deleted in its turn. The allocation map then shows it free,
 * and only the two files' claims on it reveal that the older one is gone.
 */

import { expected } from '../base/errors.js';
import type { Timestamp } from '../base/timestamp.js';
import { countAtMost } from '../image/search.js';
import type { Run } from './layout.js';
import type { FileSystem, Stream } from './model.js';

export interface Rival {
  address: number;
  /** False where the times do not tell which file came last. */
  isLater: boolean;
  /** True where only the guessed part of the other file's layout covers this one. */
  isGuess?: boolean;
}

interface Claim {
  address: number;
  /** Several where one file has several entries, as a rename on FAT leaves it. */
  keys: string[];
  /** The latest sign of life, in seconds. */
  time: number;
  /** Start and end, in turn. In order, and apart. */
  ranges: number[];
  /** For a guessed layout, all that the guess covers. */
  reach?: number[];
  rival?: Rival;
}

/** The ranges of volume bytes that hold the first `size` bytes of these runs, as start and end in turn. */
export function storedRanges(runs: readonly Run[], size: number, ranges: number[] = []): number[] {
  let left = size;
  for (const run of runs) {
    if (left <= 0) break;
    if (run.kind === 'data') ranges.push(run.offset, run.offset + Math.min(run.length, left));
    else if (run.kind === 'compressed') storedRanges(run.stored, Number.POSITIVE_INFINITY, ranges);
    left -= run.length;
  }
  return ranges;
}

export function claimKey(address: number, addressSuffix: string): string {
  return `${address}${addressSuffix}`;
}

/** For each deleted stream that shares space with another, by `claimKey`: a file that it lost, or may have lost, to. */
export function findRivals(fs: FileSystem): Map<string, Rival> {
  const claims = collectClaims(fs).sort((a, b) => b.time - a.time);
  const space = new PaintedSpace(claims.flatMap(({ ranges }) => ranges));
  claims.forEach((claim, index) => {
    for (let at = 0; at < claim.ranges.length; at += 2) {
      for (const painter of space.paint(claim.ranges[at], claim.ranges[at + 1], index)) {
        const other = claims[painter];
        const isLater = other.time > claim.time;
        if (!claim.rival?.isLater) claim.rival = { address: other.address, isLater };
        if (!isLater) other.rival ??= { address: claim.address, isLater };
      }
    }
  });
  addGuessedRivals(claims);
  return new Map(claims.flatMap(({ keys, rival }) => (rival === undefined ? [] : keys.map((key) => [key, rival]))));
}

/** A file that lies under the guessed layout of a later one was probably overwritten, so it is not intact. */
function addGuessedRivals(all: Claim[]): void {
  if (!all.some(({ reach }) => reach !== undefined)) return;
  const claims = [...all].sort((a, b) => b.time - a.time || Number(!b.reach) - Number(!a.reach));
  const space = new PaintedSpace(claims.flatMap(({ reach, ranges }) => reach ?? ranges));
  claims.forEach((claim, index) => {
    const ranges = claim.reach ?? claim.ranges;
    for (let at = 0; at < ranges.length; at += 2) {
      const [painter] = space.paint(ranges[at], ranges[at + 1], index);
      if (painter === undefined || claim.reach !== undefined) continue;
      claim.rival ??= { address: claims[painter].address, isLater: false, isGuess: true };
    }
  });
}

function collectClaims(fs: FileSystem): Claim[] {
  const claims = new Map<string, Claim>();
  const last = fs.orphanAddress - 1;
  for (const metadata of fs.scan({
    first: fs.firstAddress,
    last,
    allocated: false,
    unallocated: true,
    unused: false,
  })) {
    const { address, times } = metadata;
    for (const stream of metadata.streams) {
      if (stream.role !== 'data' || stream.size === 0) continue;
      const { ranges, reach } = claimedRanges(stream, fs.blockSize);
      if (ranges.length === 0) continue;
      const [modified, changed, created] = [times.modified, times.changed, times.created].map(secondsOf);
      // A modification time can be copied from elsewhere, so it counts only where there is no change time.
      const time = times.changed === null ? Math.max(modified, created) : changed;
      const identity = `${ranges} ${modified} ${changed} ${created}`;
      const claim = claims.get(identity) ?? { address, keys: [], time, ranges, reach };
      claim.keys.push(claimKey(address, stream.addressSuffix));
      claims.set(identity, claim);
    }
  }
  return [...claims.values()];
}

function secondsOf(time: Timestamp | null): number {
  return time === null ? Number.MIN_SAFE_INTEGER : time.seconds + time.nanoseconds / 1e9;
}

function claimedRanges(stream: Stream, blockSize: number): Pick<Claim, 'ranges' | 'reach'> {
  try {
    const { runs, size, integrity } = stream.layout();
    const whole = merged(storedRanges(runs, size));
    if (integrity !== 'guessed') return { ranges: whole };
    // Of a guessed layout, only the first block is known.
    return { ranges: merged(storedRanges(runs, Math.min(blockSize, size))), reach: whole };
  } catch (error) {
    expected(error);
    return { ranges: [] };
  }
}

function merged(ranges: number[]): number[] {
  const starts = Array.from({ length: ranges.length / 2 }, (_, pair) => pair * 2).sort((a, b) => ranges[a] - ranges[b]);
  const result: number[] = [];
  for (const at of starts) {
    const end = result.length - 1;
    if (end > 0 && ranges[at] <= result[end]) result[end] = Math.max(result[end], ranges[at + 1]);
    else result.push(ranges[at], ranges[at + 1]);
  }
  return result;
}

/** Space cut at every claim's edges. Each piece keeps its first painter, and painted stretches are skipped whole. */
class PaintedSpace {
  private readonly painters: Int32Array;
  private readonly nextUnpainted: Int32Array;

  private readonly edges: number[];

  constructor(bounds: number[]) {
    const edges = Array.from(Float64Array.from(new Set(bounds)).sort());
    this.edges = edges;
    this.painters = new Int32Array(edges.length).fill(-1);
    this.nextUnpainted = Int32Array.from(edges, (_, piece) => piece);
  }

  /** Paints what is free of a range. Returns a painter of each stretch that was not. */
  paint(start: number, end: number, painter: number): number[] {
    const met: number[] = [];
    const stop = this.pieceAt(end);
    for (let piece = this.pieceAt(start); piece < stop; ) {
      if (this.painters[piece] >= 0) {
        met.push(this.painters[piece]);
        piece = this.skipPainted(piece);
      } else {
        this.painters[piece] = painter;
        this.nextUnpainted[piece] = piece + 1;
        piece++;
      }
    }
    return met;
  }

  private skipPainted(from: number): number {
    let piece = from;
    while (this.nextUnpainted[piece] !== piece) {
      this.nextUnpainted[piece] = this.nextUnpainted[this.nextUnpainted[piece]];
      piece = this.nextUnpainted[piece];
    }
    return piece;
  }

  private pieceAt(edge: number): number {
    return countAtMost(this.edges, edge) - 1;
  }
}
