/** A wiped directory takes its files' names and sizes with it, but their clusters stay marked as in use. */
import { expected } from '../../../base/errors.js';
import { NO_TIMES } from '../../../base/timestamp.js';
import { ClusterSet } from './cluster-set.js';
import type { Dialect, DirectoryEntry } from './dialect.js';
import {
  addressAt,
  clusterAt,
  clusterOffset,
  type Extent,
  FIRST_CLUSTER,
  type Geometry,
  isCluster,
  offsetOf,
  presentClusterEnd,
} from './geometry.js';
import type { Heap } from './heap.js';
import type { Strays } from './stray-entries.js';
import type { Survey } from './survey.js';
import { BAD, END, type Table } from './table.js';

function entryOrNone(dialect: Dialect, offset: number): DirectoryEntry | null {
  try {
    return dialect.entryAt(offset);
  } catch (error) {
    expected(error);
    return null;
  }
}

/** Whether these clusters are all in use, and the use ends with them. */
function isWhole({ geometry, dialect: { allocation }, placer }: Heap, { owned }: Survey, extents: Extent[]): boolean {
  const last = extents.at(-1);
  if (
    last === undefined ||
    extents.some(({ first, count }) => allocation.next(false, first, first + count) < first + count)
  )
    return false;
  const end = last.first + last.count;
  return geometry.type === 'exfat' ? owned.has(end) || !allocation.has(end) : placer.tables[0].after(end - 1) === END;
}

/** What is in use, and neither an entry in the tree nor one in a lost directory accounts for. */
function unclaimed(heap: Heap, survey: Survey, strays: Strays): Extent[] {
  const { geometry, dialect, placer, volume } = heap;
  const end = presentClusterEnd(geometry, volume.size);
  const within = (owned: ClusterSet): Extent[] =>
    [...owned.extents(false, FIRST_CLUSTER, end)].flatMap(({ first, count }) => [
      ...dialect.allocation.extents(true, first, first + count),
    ]);
  if (within(survey.owned).length === 0) return [];
  const claimed = new ClusterSet();
  for (const address of [...strays.live, ...strays.deleted]) {
    const holder = clusterAt(geometry, offsetOf(geometry, address));
    claimed.add(holder, holder + 1);
  }
  // An empty file may have clusters, and one that was only marked as deleted still has all of its own.
  for (const address of [...survey.live, ...survey.deleted, ...strays.live, ...strays.deleted]) {
    const entry = entryOrNone(dialect, offsetOf(geometry, address));
    if (entry === null || !isCluster(geometry, entry.firstCluster) || survey.owned.has(entry.firstCluster)) continue;
    const { extents, integrity } = placer.live({ ...entry, size: entry.size === 0 ? 1 : entry.size });
    if (!entry.inUse && (integrity !== 'intact' || !isWhole(heap, survey, extents))) continue;
    for (const { first, count } of extents) claimed.add(first, Math.min(end, first + count));
  }
  return within(claimed.union(survey.owned));
}

/** The clusters that another leads to. */
function followersIn(geometry: Geometry, table: Table, space: ClusterSet): ClusterSet {
  const followers = new ClusterSet();
  for (let cluster = FIRST_CLUSTER; cluster < geometry.clusterEnd; cluster++) {
    const next = table.after(cluster);
    if (isCluster(geometry, next) && space.has(next)) followers.add(next, next + 1);
  }
  return followers;
}

/** The chains that begin, lie and end properly in these clusters, and whose start every copy of the FAT agrees on. */
function* chainsIn({ geometry, placer: { tables } }: Heap, lost: Extent[]): Generator<[head: number, length: number]> {
  const [table] = tables;
  const [space, followed] = [new ClusterSet(), new ClusterSet()];
  for (const { first, count } of lost) space.add(first, first + count);
  const followers = followersIn(geometry, table, space);
  for (const { first, count } of lost) {
    for (let head = first; head < first + count; head++) {
      if (followers.has(head) || tables.some((copy) => copy.after(head) !== table.after(head))) continue;
      let [cluster, length] = [head, 0];
      // No cluster is followed twice, so chains that loop or join cost no more than others.
      for (; isCluster(geometry, cluster) && space.has(cluster) && !followed.has(cluster); length++) {
        followed.add(cluster, cluster + 1);
        cluster = table.after(cluster);
      }
      if (cluster === END) yield [head, length];
    }
  }
}

/** With no entry of its own, it has the address of its first byte. */
function standIn({ geometry }: Heap, firstCluster: number, clusters: number, contiguous: boolean): DirectoryEntry {
  const size = clusters * geometry.clusterSize;
  const extent = contiguous
    ? 'it is a stretch of used clusters, which may hold several files'
    : 'its size is that of its chain';
  return {
    address: addressAt(geometry, clusterOffset(geometry, firstCluster)),
    role: 'file',
    inUse: true,
    pastEnd: false,
    name: '',
    ownName: '',
    attributes: 0,
    times: NO_TIMES,
    firstCluster,
    size,
    validSize: size,
    contiguous,
    encrypted: false,
    doubt: `its directory entry is lost, so ${extent}`,
  };
}

/** Entries that stand in for the lost ones, by address. */
export function findLostChains(heap: Heap, survey: Survey, strays: Strays): Map<number, DirectoryEntry> {
  const { geometry, placer } = heap;
  const lost = unclaimed(heap, survey, strays);
  if (lost.length === 0) return new Map();
  // exFAT keeps no chain for a file in one piece.
  const entries =
    geometry.type === 'exfat'
      ? lost
          .filter(({ first }) => placer.tables[0].after(first) !== BAD)
          .map(({ first, count }) => standIn(heap, first, count, true))
      : Array.from(chainsIn(heap, lost), ([head, length]) => standIn(heap, head, length, false));
  return new Map(entries.map((entry) => [entry.address, entry]));
}
