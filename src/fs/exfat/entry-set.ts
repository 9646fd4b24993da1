/**
 * A file is a set of entries: a File entry, a Stream Extension, then its name in parts of 15 UTF-16 units.
 *
 *     File    0 type | 1 SecondaryCount | 2 SetChecksum | 4 FileAttributes | 8 Create | 12 LastModified
 *             16 LastAccessed | 20, 21 their 10 ms increments | 22, 23, 24 their UTC offsets
 *     Stream  0 type | 1 flags | 3 NameLength | 4 NameHash | 8 ValidDataLength | 20 FirstCluster | 24 DataLength
 *     Name    0 type | 2 FileName
 */

import type { TimeZone } from '../../base/time-zone.js';
import { NO_TIMES, type Times } from '../../base/timestamp.js';
import { u16, u32 } from '../../image/numbers.js';
import { DIRECTORY, type DirectoryEntry, undisguised } from '../fat/shared/dialect.js';
import { decodeStamp, isPlausibleStamp } from '../fat/shared/dos-time.js';
import { ENTRY_SIZE, type Geometry, heapSize, isCluster } from '../fat/shared/geometry.js';

/** Bits of an entry's type. Deletion clears IN_USE in every entry of the set. */
export const IN_USE = 0x80;
export const SECONDARY = 0x40;
export const BENIGN = 0x20;
/** Types, without IN_USE. */
export const FILE = 0x05;
export const STREAM = 0x40;
export const NAME = 0x41;

const NO_FAT_CHAIN = 0x02;
const UNITS_IN_PART = 15;

export function uint64(bytes: Buffer, at: number): number {
  return Math.min(Number.MAX_SAFE_INTEGER, u32(bytes, at) + u32(bytes, at + 4) * 2 ** 32);
}

/** In bytes, as its File entry states. */
export function statedLength(bytes: Buffer, at: number): number {
  return (1 + bytes[at + 1]) * ENTRY_SIZE;
}

/** As much of the set at `at` as is there, in bytes. */
export function presentLength(bytes: Buffer, at: number): number {
  const limit = Math.min(statedLength(bytes, at), bytes.length - at);
  const expected = (bytes[at] & IN_USE) | SECONDARY;
  let length = ENTRY_SIZE;
  while (length + ENTRY_SIZE <= limit && (bytes[at + length] & (IN_USE | SECONDARY)) === expected) length += ENTRY_SIZE;
  return length;
}

function checksumOf(bytes: Buffer, at: number, length: number, typeBits: number): number {
  let sum = 0;
  for (let index = 0; index < length; index++) {
    if (index === 2 || index === 3) continue;
    const byte = index % ENTRY_SIZE === 0 ? bytes[at + index] | typeBits : bytes[at + index];
    sum = (((sum << 15) | (sum >>> 1)) + byte) & 0xffff;
  }
  return sum;
}

/** Most drivers leave a deleted set the checksum that it had in use, and some compute it again. */
export function isVerified(bytes: Buffer, at: number): boolean {
  const length = statedLength(bytes, at);
  if (length < 3 * ENTRY_SIZE || presentLength(bytes, at) < length) return false;
  const stored = u16(bytes, at + 2);
  return checksumOf(bytes, at, length, IN_USE) === stored || checksumOf(bytes, at, length, 0) === stored;
}

export function hasStream(bytes: Buffer, at: number): boolean {
  return presentLength(bytes, at) > ENTRY_SIZE && (bytes[at + ENTRY_SIZE] & ~IN_USE) === STREAM;
}

export function isPlausibleFileEntry(bytes: Buffer, at: number): boolean {
  if (bytes[at + 1] < 2 || bytes[at + 20] > 199 || bytes[at + 21] > 199) return false;
  return [8, 12, 16].every((field) => isPlausibleStamp(u32(bytes, at + field)));
}

/** Whether the fields of as much of the set as is there make sense. A checksum of 16 bits alone fits by chance. */
export function isPlausibleSet(geometry: Geometry, bytes: Buffer, at: number): boolean {
  if (!isPlausibleFileEntry(bytes, at)) return false;
  if (!hasStream(bytes, at)) return u32(bytes, at + 12) !== 0;
  const stream = at + ENTRY_SIZE;
  const size = uint64(bytes, stream + 24);
  const nameFits = bytes[stream + 3] > 0 && bytes[stream + 3] <= (bytes[at + 1] - 1) * UNITS_IN_PART;
  return nameFits && size <= heapSize(geometry) && (size === 0 || isCluster(geometry, u32(bytes, stream + 20)));
}

/** Empty unless all of it is there. */
function nameOf(bytes: Buffer, at: number): string {
  const end = at + presentLength(bytes, at);
  const length = bytes[at + ENTRY_SIZE + 3];
  let name = '';
  for (let part = at + 2 * ENTRY_SIZE; name.length < length; part += ENTRY_SIZE) {
    if (part >= end || (bytes[part] & ~IN_USE) !== NAME) return '';
    name += bytes.toString('utf16le', part + 2, part + 2 + 2 * Math.min(UNITS_IN_PART, length - name.length));
  }
  return undisguised(name);
}

/** By the low 7 bits of a UTC offset field, which count quarters of an hour and have a sign. */
const FIXED_ZONES = Array.from({ length: 128 }, (_, field) => ({
  toUtc: (wallClock: number): number => wallClock - ((field << 25) >> 25) * 900,
}));

function timesOf(bytes: Buffer, at: number, fallback: TimeZone): Times {
  const zoneAt = (field: number): Pick<TimeZone, 'toUtc'> =>
    bytes[at + field] & 0x80 ? FIXED_ZONES[bytes[at + field] & 0x7f] : fallback;
  return {
    modified: decodeStamp(u32(bytes, at + 12), bytes[at + 21], zoneAt(23)),
    accessed: decodeStamp(u32(bytes, at + 16), null, zoneAt(24)),
    changed: null,
    created: decodeStamp(u32(bytes, at + 8), bytes[at + 20], zoneAt(22)),
  };
}

/** Parses as much of the set at `at` as is there. */
export function parseSet(bytes: Buffer, at: number, address: number, zone: TimeZone, brief: boolean): DirectoryEntry {
  const attributes = u16(bytes, at + 4);
  const role = attributes & DIRECTORY ? 'directory' : 'file';
  const isBare = brief && role === 'file';
  const entry: DirectoryEntry = {
    address,
    role,
    inUse: (bytes[at] & IN_USE) !== 0,
    pastEnd: false,
    name: '',
    ownName: '',
    attributes,
    times: isBare ? NO_TIMES : timesOf(bytes, at, zone),
    firstCluster: 0,
    size: 0,
    validSize: 0,
    contiguous: false,
    encrypted: false,
    doubt: 'the entry that held its size and place is lost',
  };
  if (!hasStream(bytes, at)) return entry;
  const stream = at + ENTRY_SIZE;
  entry.firstCluster = u32(bytes, stream + 20);
  entry.size = uint64(bytes, stream + 24);
  entry.validSize = uint64(bytes, stream + 8);
  entry.contiguous = (bytes[stream + 1] & NO_FAT_CHAIN) !== 0;
  entry.doubt = isBare || isVerified(bytes, at) ? null : 'its entry set does not match its checksum';
  if (!brief) entry.name = entry.ownName = nameOf(bytes, at);
  return entry;
}
