/** With no boot sector left, the MFT's first records still tell all that it did. */
import { u32 } from '../../image/numbers.js';
import type { Reader } from '../../image/reader.js';
import { MAX_CLUSTER_SIZE, MAX_RECORD_SIZE, MFT_SEARCH_BYTES } from '../../limits/ntfs.js';
import { hasText, isPowerOfTwo, peek } from '../../volume/fields.js';
import { type Attribute, DATA, findAttribute, parseAttributes } from './attribute.js';
import type { Geometry } from './boot-sector.js';
import { listedNames, nameText } from './file-name.js';
import { parseRecord } from './record.js';
import { clusterRuns } from './run-list.js';

const [MIRROR_ADDRESS, BITMAP_ADDRESS, BAD_CLUSTERS_ADDRESS] = [1, 6, 8];

/** Windows puts $MFTMirr at cluster 2 or 16 and $MFT at 3 GiB or 1 GiB. mkntfs puts $MFT at 16 KiB or cluster 2. */
const USUAL_PLACES = [...Array.from({ length: 13 }, (_, power) => 1024 << power), 2 ** 30, 3 * 2 ** 30];

/** The attributes of the record at `offset`, if it is that of this system file. */
function systemFile(volume: Reader, offset: number, recordSize: number, name: string): Attribute[] {
  const record = parseRecord(peek(volume, offset, recordSize), 0);
  const attributes = typeof record === 'string' ? [] : parseAttributes(record).attributes;
  return listedNames(attributes).some(({ bytes, body }) => nameText(bytes, body) === name) ? attributes : [];
}

export function startsMft(volume: Reader, offset: number, recordSize: number): boolean {
  return systemFile(volume, offset, recordSize, '$MFT').length > 0;
}

function firstCluster(attributes: Attribute[]): number | undefined {
  const data = findAttribute(attributes, DATA);
  if (data === undefined || data.resident) return undefined;
  const [run] = clusterRuns(data, { clusterSize: 1, clusterCount: 2 ** 32 });
  return run?.kind === 'data' ? run.offset : undefined;
}

/** `$BadClus:$Bad` is as long as the volume. `$Bitmap` has a bit for each cluster, and a few more. */
function sizeOf(volume: Reader, mftOffset: number, recordSize: number, clusterSize: number): number | undefined {
  const file = (address: number, name: string): Attribute[] =>
    systemFile(volume, mftOffset + address * recordSize, recordSize, name);
  const bad = findAttribute(file(BAD_CLUSTERS_ADDRESS, '$BadClus'), DATA, '$Bad');
  const bitmap = findAttribute(file(BITMAP_ADDRESS, '$Bitmap'), DATA);
  const size = bad?.size || (bitmap && Math.min(volume.size, bitmap.size * 8 * clusterSize));
  return size && size > mftOffset ? size : undefined;
}

function geometryFrom(volume: Reader, place: number): Geometry | null {
  const recordSize = u32(peek(volume, place, 32), 28);
  if (!isPowerOfTwo(recordSize, 512, MAX_RECORD_SIZE)) return null;
  const mftCluster = firstCluster(systemFile(volume, place, recordSize, '$MFT'));
  const mirrorCluster = firstCluster(systemFile(volume, place + MIRROR_ADDRESS * recordSize, recordSize, '$MFTMirr'));
  if (mftCluster === undefined) return null;
  // These records are the MFT's own or their copies, and either way say in which cluster they lie.
  for (const clusterSize of [place / mftCluster, place / (mirrorCluster ?? 0)]) {
    if (!isPowerOfTwo(clusterSize, 256, MAX_CLUSTER_SIZE)) continue;
    const [mftOffset, mirrorOffset] = [mftCluster * clusterSize, (mirrorCluster ?? mftCluster) * clusterSize];
    const volumeSize = sizeOf(volume, mftOffset, recordSize, clusterSize);
    if (volumeSize === undefined) continue;
    const clusterCount = Math.floor(volumeSize / clusterSize);
    return { volumeSize, clusterSize, clusterCount, recordSize, mftOffset, mirrorOffset };
  }
  return null;
}

/** On a small volume, Windows puts $MFT a third of the way in. Up to XP, it put $MFTMirr in the middle. */
function* placesIn(volume: Reader): Generator<number> {
  yield* USUAL_PLACES;
  for (const share of [3, 2]) {
    const start = Math.max(0, Math.floor((volume.size / share - MFT_SEARCH_BYTES / 2) / 512) * 512);
    const bytes = peek(volume, start, MFT_SEARCH_BYTES);
    for (let at = 0; at < bytes.length; at += 512) if (hasText(bytes, at, 'FILE')) yield start + at;
  }
}

export function inferGeometry(volume: Reader): Geometry | null {
  for (const place of placesIn(volume)) {
    const geometry = place < volume.size ? geometryFrom(volume, place) : null;
    if (geometry !== null) return geometry;
  }
  return null;
}
