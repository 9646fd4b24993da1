/** A FAT32 boot sector has no checksum, so only the volume itself can say which of two is right. */
import { u32 } from '../../image/numbers.js';
import type { Reader } from '../../image/reader.js';
import { isLongNamePart } from './long-name.js';
import { bytesOrNone, SECTOR } from './shared/blocks.js';
import { bestChain } from './shared/chain.js';
import { DIRECTORY } from './shared/dialect.js';
import { clusterOffset, ENTRY_SIZE, type Geometry, isCluster } from './shared/geometry.js';
import { END, openTables } from './shared/table.js';
import { dotsIn, firstClusterOf } from './short-entry.js';
import { DELETED_MARK, isValidShortName } from './short-name.js';

/** Longer chains are not followed, so that a probe stays cheap. */
const LONGEST_CHAIN = 1024;

/** How many entries in the root's first sector lead to a directory's start, or to a chain of just their size. */
export function soundRootEntries(volume: Reader, geometry: Geometry): number {
  const startOf = (cluster: number): Buffer => bytesOrNone(volume, clusterOffset(geometry, cluster), SECTOR);
  const hasDot = (bytes: Buffer): boolean => bytes.length === SECTOR && dotsIn(bytes, 0) === 1;
  const root = startOf(geometry.rootCluster);
  if (root.length < SECTOR || hasDot(root)) return 0;
  const tables = openTables(volume, geometry);
  let sound = 0;
  for (let at = 0; at < SECTOR; at += ENTRY_SIZE) {
    if (root[at] === DELETED_MARK || isLongNamePart(root, at) || !isValidShortName(root, at)) continue;
    const first = firstClusterOf(geometry, root, at);
    const wanted = Math.ceil(u32(root, at + 28) / geometry.clusterSize);
    if (!isCluster(geometry, first) || wanted > LONGEST_CHAIN) continue;
    if (root[at + 11] & DIRECTORY) sound += Number(hasDot(startOf(first)));
    else {
      const { count, next } = bestChain(tables, geometry, first, wanted, true);
      sound += Number(count === wanted && next === END);
    }
  }
  return sound;
}
