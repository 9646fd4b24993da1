import { expected } from '../../base/errors.js';
import type { Warn } from '../../base/warning.js';
import { u32 } from '../../image/numbers.js';
import type { Reader } from '../../image/reader.js';
import { blocksOf, SECTOR } from '../fat/shared/blocks.js';
import { ClusterSet, PAGE_BYTES } from '../fat/shared/cluster-set.js';
import { ENTRY_SIZE, FIRST_CLUSTER, type Geometry, isCluster } from '../fat/shared/geometry.js';
import { placeRoot, spansOf } from '../fat/shared/heap.js';
import type { Placer } from '../fat/shared/placement.js';
import type { Run } from '../layout.js';
import { LayoutReader } from '../layout-reader.js';
import { BITMAP } from './system-entry.js';

/** The allocation bitmap. Where it is lost its clusters read as free, and the live tree alone says what is in use. */
export function openBitmap(volume: Reader, geometry: Geometry, placer: Placer, warn: Warn): ClusterSet {
  let hasWarned = false;
  const lost = (problem: string): void => {
    const message = `the allocation bitmap cannot be read whole (${problem}), so only listed files count as using space`;
    if (!hasWarned) warn({ message, damage: true });
    hasWarned = true;
  };
  const firstCluster = findBitmap(volume, geometry, placer);
  if (firstCluster !== null) return bitmapAt(volume, geometry, placer, firstCluster, lost);
  // The entry shares a sector with the root's first names. Without a bitmap, all below them would pass for deleted.
  let isWhole = geometry.activeFat === 0;
  const usual = bitmapAt(volume, geometry, placer, FIRST_CLUSTER, (problem) => {
    isWhole = false;
    lost(problem);
  });
  if (isWhole && usual.has(FIRST_CLUSTER) && usual.has(geometry.rootCluster)) {
    const message = 'the root directory has no entry for the allocation bitmap, so it is read from its usual place';
    warn({ message, damage: true });
    return usual;
  }
  lost('the root directory has no entry for it');
  return new ClusterSet();
}

function bitmapAt(
  volume: Reader,
  geometry: Geometry,
  placer: Placer,
  firstCluster: number,
  lost: (problem: string) => void,
): ClusterSet {
  const size = Math.ceil((geometry.clusterEnd - FIRST_CLUSTER) / 8);
  const { extents, note } = placer.live({ role: 'file', firstCluster, size, contiguous: false });
  if (note !== undefined) lost(note);
  const runs = spansOf(geometry, extents).map((span): Run => ({ kind: 'data', ...span }));
  const bitmap = new LayoutReader(volume, runs);
  return new ClusterSet((index, bits) => {
    try {
      bitmap.read(bits, index * PAGE_BYTES);
    } catch (error) {
      lost(expected(error).message);
    }
  });
}

/** With two FATs there are two bitmaps, and a flag in each entry says whose it is. */
function findBitmap(volume: Reader, geometry: Geometry, placer: Placer): number | null {
  for (const { bytes } of blocksOf(volume, placeRoot({ geometry, placer }).spans, 8 * SECTOR, () => {})) {
    for (let at = 0; at < bytes.length; at += ENTRY_SIZE) {
      if (bytes[at] !== BITMAP || (bytes[at + 1] & 1) !== geometry.activeFat) continue;
      const firstCluster = u32(bytes, at + 20);
      if (isCluster(geometry, firstCluster)) return firstCluster;
    }
  }
  return null;
}
