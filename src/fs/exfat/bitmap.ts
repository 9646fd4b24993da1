import { expected } from '../../base/errors.js';
import type { Warn } from '../../base/warning.js';
import { u32 } from '../../image/numbers.js';
import type { Reader } from '../../image/reader.js';
import { blocksOf, SECTOR } from '../fat/shared/blocks.js';
import { ClusterSet, PAGE_BYTES } from '../fat/shared/cluster-set.js';
import { ENTRY_SIZE, FIRST_CLUSTER, type Geometry } from '../fat/shared/geometry.js';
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
  if (firstCluster === null) {
    lost('the root directory has no entry for it');
    return new ClusterSet();
  }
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
      if (bytes[at] === BITMAP && (bytes[at + 1] & 1) === geometry.activeFat) return u32(bytes, at + 20);
    }
  }
  return null;
}
