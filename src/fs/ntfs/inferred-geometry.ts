/** With no boot sector left, the MFT's first records still tell all that it did. */

import { u32 } from '../../image/numbers.js';
import type { Reader } from '../../image/reader.js';
import { MAX_CLUSTER_SIZE, MAX_RECORD_SIZE, MFT_SEARCH_BYTES } from '../../limits/ntfs.js';
import { hasText, isPowerOfTwo, peek } from '../../volume/fields.js';
import type { Run } from '../layout.js';
import { totalLength } from '../layout-reader.js';
import {
  ATTRIBUTE_LIST,
  type Attribute,
  allocatedSize,
  DATA,
  FILE_NAME,
  findAttribute,
  parseAttributes,
} from './attribute.js';
import type { Geometry } from './boot-sector.js';
import { listedNames, NAME_TIMES, nameText } from './file-name.js';
import { parseRecord } from './record.js';
import { clusterRuns } from './run-list.js';

const [MIRROR_ADDRESS, BITMAP_ADDRESS, BAD_CLUSTERS_ADDRESS] = [1, 6, 8];

/** Windows puts $MFTMirr at cluster 2 or 16 and $MFT at 3 GiB or 1 GiB. mkntfs puts $MFT at 16 KiB or cluster 2. */
const USUAL_PLACES = [...Array.from({ length: 13 }, (_, power) => 1024 << power), 2 ** 30, 3 * 2 ** 30];

function attributesAt(volume: Reader, offset: number, recordSize: number): Attribute[] {
  const record = parseRecord(peek(volume, offset, recordSize), 0);
  return typeof record === 'string' ? [] : parseAttributes(record).attributes;
}

function ifNamed(attributes: Attribute[], name: string): Attribute[] {
  return listedNames(attributes).some(({ bytes, body }) => nameText(bytes, body) === name) ? attributes : [];
}

/** The attributes of the record at `offset`, if it is that of this system file. */
function systemFile(volume: Reader, offset: number, recordSize: number, name: string): Attribute[] {
  return ifNamed(attributesAt(volume, offset, recordSize), name);
}

/** A long run list may push the name of $MFT out to an extension record. That of $MFTMirr, next to it, then stands in. */
function firstRecord(volume: Reader, offset: number, recordSize: number): Attribute[] {
  const attributes = attributesAt(volume, offset, recordSize);
  if (listedNames(attributes).length > 0 || findAttribute(attributes, ATTRIBUTE_LIST) === undefined) {
    return ifNamed(attributes, '$MFT');
  }
  const names = systemFile(volume, offset + recordSize, recordSize, '$MFTMirr').filter(
    ({ type }) => type === FILE_NAME,
  );
  return names.length > 0 ? [...attributes, ...names] : [];
}

export function startsMft(volume: Reader, offset: number, recordSize: number): boolean {
  return firstRecord(volume, offset, recordSize).length > 0;
}

/** When the volume was formatted, by each copy of the first record that puts the MFT where this geometry does. */
export function formatTimes(volume: Reader, { mftOffset, mirrorOffset, recordSize, clusterSize }: Geometry): number[] {
  return [...new Set([mftOffset, mirrorOffset])].flatMap((offset) => {
    const mft = firstRecord(volume, offset, recordSize);
    if (clustersOf(mft)[0]?.offset !== mftOffset / clusterSize) return [];
    // mkntfs leaves the times in $STANDARD_INFORMATION at zero.
    const [{ bytes, body }] = listedNames(mft);
    return Number(bytes.readBigUInt64LE(body + NAME_TIMES));
  });
}

/** A file's runs, counted in clusters. */
function clustersOf(attributes: Attribute[]): (Run & { kind: 'data' })[] {
  const data = findAttribute(attributes, DATA);
  if (data === undefined || data.resident) return [];
  return clusterRuns(data, { clusterSize: 1, clusterCount: 2 ** 32 }).filter((run) => run.kind === 'data');
}

/** Where a file starts, and the cluster size at which its runs fill the space that it states. */
function placeOf(attributes: Attribute[]): { offset: number; clusterSize: number } | undefined {
  const runs = clustersOf(attributes);
  if (runs.length === 0) return undefined;
  const clusterSize = allocatedSize(findAttribute(attributes, DATA) as Attribute) / totalLength(runs);
  return isPowerOfTwo(clusterSize, 256, MAX_CLUSTER_SIZE)
    ? { offset: runs[0].offset * clusterSize, clusterSize }
    : undefined;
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
  const mft = firstRecord(volume, place, recordSize);
  const mirror = placeOf(systemFile(volume, place + MIRROR_ADDRESS * recordSize, recordSize, '$MFTMirr'));
  // A fragmented MFT has only some of its runs here.
  const clusterSize = (mirror ?? placeOf(mft))?.clusterSize;
  const [first] = clustersOf(mft);
  if (clusterSize === undefined || first === undefined) return null;
  const mftOffset = first.offset * clusterSize;
  const mirrorOffset = mirror?.offset ?? mftOffset;
  // These records are the MFT's own or their copies. Anywhere else, they are of a volume that starts elsewhere.
  if (place !== mftOffset && place !== mirrorOffset) return null;
  const volumeSize = sizeOf(volume, mftOffset, recordSize, clusterSize);
  if (volumeSize === undefined) return null;
  return {
    volumeSize,
    clusterSize,
    clusterCount: Math.floor(volumeSize / clusterSize),
    recordSize,
    mftOffset,
    mirrorOffset,
  };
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

export function* inferredGeometries(volume: Reader): Generator<Geometry> {
  for (const place of placesIn(volume)) {
    const geometry = place < volume.size ? geometryFrom(volume, place) : null;
    if (geometry !== null) yield geometry;
  }
}
