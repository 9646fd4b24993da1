/** Works out which clusters hold an entry's content, and how sure that is. */

import { MAX_FAT_DIRECTORY_BYTES } from '../../../limits/fat.js';
import type { Integrity } from '../../layout.js';
import { SHARING_FAULT, SharingRation } from '../../sharing-ration.js';
import { bestChain, type Chain, describeBreak, lastClusterOf } from './chain.js';
import type { ClusterSet } from './cluster-set.js';
import type { DirectoryEntry } from './dialect.js';
import { clusterCountOf, type Extent, type Geometry, isCluster } from './geometry.js';
import { END, FREE, type Table } from './table.js';

export interface Placement {
  /** Too few for the size only where it is `unreadable` or `overwritten`. */
  extents: Extent[];
  integrity: Integrity;
  note?: string;
  /** Whether the first FAT was wrong about it, and the second right. */
  fromSecondFat?: boolean;
}

export type Placed = Pick<DirectoryEntry, 'role' | 'firstCluster' | 'size' | 'contiguous'> & { address?: number };

/** Chains up to this long cost too little to be counted. */
const SHORT_CHAIN = 64;
const LINK_BYTES = 4;

export class Placer {
  private readonly ration: SharingRation;

  constructor(
    private readonly geometry: Geometry,
    readonly tables: Table[],
    volumeSize: number,
  ) {
    this.ration = new SharingRation(volumeSize);
  }

  /** `allocation` is asked for only to bridge a chain that was wiped. */
  live(entry: Placed, allocation?: ClusterSet): Placement {
    const wanted = this.clustersFor(entry);
    const simple = this.withoutChain(entry, wanted);
    if (simple !== null) return simple;
    const chain = this.chainOf(entry, wanted);
    const { extents } = chain;
    if (entry.size === null ? chain.next === END : chain.count === wanted) {
      return { extents, integrity: 'intact', fromSecondFat: chain.copy !== this.tables[0].copy };
    }
    if (chain.count === SHORT_CHAIN && !this.admits(entry))
      return { extents, integrity: 'unreadable', note: SHARING_FAULT };
    if (chain.count === wanted) {
      return { extents, integrity: 'unreadable', note: `it is longer than ${MAX_FAT_DIRECTORY_BYTES} bytes` };
    }
    return (entry.role === 'file' && allocation && this.bridged(chain, wanted, allocation)) || this.broken(chain);
  }

  /** `taken` holds the clusters that have an owner now. */
  deleted(entry: Placed, taken: ClusterSet): Placement {
    const first = entry.firstCluster;
    const wanted = entry.size === null ? 1 : this.clustersFor(entry);
    const simple = this.withoutChain(entry, wanted);
    if (simple !== null) return simple;
    if (taken.has(first)) {
      const extents = [{ first, count: Math.min(wanted, this.geometry.clusterEnd - first) }];
      return { extents, integrity: 'overwritten', note: `its first cluster, ${first}, is in use again` };
    }
    if (wanted === 1) return { extents: [{ first, count: 1 }], integrity: 'intact' };
    // exFAT frees clusters in its bitmap, and may leave their chain as it was.
    if (this.geometry.type === 'exfat') {
      const { extents, count, next } = this.chainOf(entry, wanted);
      if (next === END && count === wanted) return { extents, integrity: 'intact' };
    }
    const extents = this.freeClusters(taken, first, wanted);
    const found = clusterCountOf(extents);
    if (found < wanted) {
      return {
        extents,
        integrity: 'overwritten',
        note: `it needs ${wanted} clusters, and only ${found} are free from ${first} on`,
      };
    }
    const last = extents[extents.length - 1];
    const skipped = last.first + last.count - first - wanted;
    const gaps = skipped === 0 ? '' : `, past ${skipped} in use that may have been its own`;
    return { extents, integrity: 'guessed', note: `its chain is gone, so it is read from cluster ${first} on${gaps}` };
  }

  private admits({ address }: Placed): boolean {
    return address === undefined || this.ration.admits(address);
  }

  private chainOf(entry: Placed, wanted: number): Chain {
    const limit = wanted <= SHORT_CHAIN || this.admits(entry) ? wanted : SHORT_CHAIN;
    const chain = bestChain(this.tables, this.geometry, entry.firstCluster, limit, entry.size !== null);
    if (chain.count > SHORT_CHAIN && entry.address !== undefined)
      this.ration.charge(entry.address, chain.count * LINK_BYTES);
    return chain;
  }

  private clustersFor({ role, size }: Placed): number {
    const limit = role === 'directory' ? MAX_FAT_DIRECTORY_BYTES : Number.POSITIVE_INFINITY;
    return Math.ceil(Math.min(size ?? limit, limit) / this.geometry.clusterSize);
  }

  /** Null where the FAT is needed. */
  private withoutChain({ firstCluster: first, contiguous }: Placed, wanted: number): Placement | null {
    const { clusterEnd } = this.geometry;
    if (wanted === 0) return { extents: [], integrity: 'intact' };
    if (!isCluster(this.geometry, first)) {
      const note = `its first cluster is ${first}, expected 2 to ${clusterEnd - 1}`;
      return { extents: [], integrity: 'unreadable', note };
    }
    if (!contiguous) return null;
    if (first + wanted <= clusterEnd) return { extents: [{ first, count: wanted }], integrity: 'intact' };
    // Its size is wrong, so only the first cluster is known to be its own.
    const note = `its ${wanted} clusters from ${first} would pass the last, ${clusterEnd - 1}`;
    return { extents: [{ first, count: 1 }], integrity: 'unreadable', note };
  }

  private broken(chain: Chain): Placement {
    return { extents: chain.extents, integrity: 'unreadable', note: describeBreak(chain, this.geometry) };
  }

  /** A wiped FAT leaves a live file as deletion would, so the same guess applies. */
  private bridged(chain: Chain, wanted: number, allocation: ClusterSet): Placement | null {
    if (chain.next !== FREE || this.geometry.type === 'exfat') return null;
    const from = lastClusterOf(chain) + 1;
    const rest = this.freeClusters(allocation, from, wanted - chain.count);
    if (chain.count + clusterCountOf(rest) < wanted) return null;
    const note = `${describeBreak(chain, this.geometry)}, so the rest is read over the free clusters from ${from} on`;
    return { extents: chain.extents.concat(rest), integrity: 'guessed', note };
  }

  private freeClusters(taken: ClusterSet, from: number, wanted: number): Extent[] {
    const { clusterEnd } = this.geometry;
    const extents: Extent[] = [];
    let left = wanted;
    for (let cluster = from; left > 0; ) {
      const first = taken.next(false, cluster, clusterEnd);
      if (first >= clusterEnd) break;
      cluster = taken.next(true, first, Math.min(clusterEnd, first + left));
      extents.push({ first, count: cluster - first });
      left -= cluster - first;
    }
    return extents;
  }
}
