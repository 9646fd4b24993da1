/** FAT entries have no signature or checksum, so they are told from other bytes by how many of their fields make sense. */
import { u16, u32 } from '../../image/numbers.js';
import { isLongNamePart } from './long-name.js';
import { SECTOR } from './shared/blocks.js';
import { DIRECTORY, VOLUME_LABEL } from './shared/dialect.js';
import { isPlausibleStamp } from './shared/dos-time.js';
import { ENTRY_SIZE, type Geometry, heapSize } from './shared/geometry.js';
import { dotsIn, firstClusterOf, isEncrypted, mayHaveLostHighWord } from './short-entry.js';
import { DELETED_MARK, isValidShortName } from './short-name.js';

/** With this many faults it is no entry. A tampered or oddly written one has fewer. */
const GARBAGE = 3;

/** How many of a short entry's fields, its name aside, no driver would have written. */
function fieldFaults(geometry: Geometry, bytes: Buffer, at: number): number {
  const attributes = bytes[at + 11];
  const cluster = firstClusterOf(geometry, bytes, at);
  const size = u32(bytes, at + 28);
  let faults = 0;
  if (attributes >= 0x40 || (attributes & DIRECTORY && attributes & VOLUME_LABEL)) faults++;
  if (!isPlausibleStamp(u32(bytes, at + 22))) faults++;
  // These bytes were reserved before Windows 95, and other systems put their own things there. They count once.
  const hasPlausibleExtras =
    ((bytes[at + 12] & 0xe7) === 0 || isEncrypted(bytes, at)) &&
    bytes[at + 13] < 200 &&
    isPlausibleStamp(u32(bytes, at + 14)) &&
    isPlausibleStamp(u16(bytes, at + 18) * 0x10000);
  if (!hasPlausibleExtras) faults++;
  if (cluster >= geometry.clusterEnd || (geometry.type === 'fat32' && bytes[at + 21] > 0x0f)) faults++;
  else if (cluster < 2 && size > 0 && !mayHaveLostHighWord(geometry, bytes[at] !== DELETED_MARK, cluster)) faults++;
  if (size > heapSize(geometry)) faults++;
  return faults;
}

function allFaults(geometry: Geometry, bytes: Buffer, at: number): number {
  const hasName = isValidShortName(bytes, at) || dotsIn(bytes, at) > 0;
  // Any short text that is followed by zeros has no fault in its fields.
  const isBlank = u32(bytes, at + 22) === 0 && u16(bytes, at + 26) === 0;
  return fieldFaults(geometry, bytes, at) + (hasName ? 0 : 1) + (isBlank ? 1 : 0);
}

function isZeroed(bytes: Buffer, at: number): boolean {
  for (let index = at; index < at + ENTRY_SIZE; index++) if (bytes[index] !== 0) return false;
  return true;
}

/** The most faults that an entry may have in a sector of unknown origin: -1 if this is no directory's sector. */
export function faultsAllowedIn(geometry: Geometry, bytes: Buffer, start: number): number {
  // Most sectors of free space end here.
  if (bytes[start] === 0 || (bytes[start + 11] >= 0x40 && bytes[start + ENTRY_SIZE + 11] >= 0x40)) return -1;
  let sound = 0;
  let faulty = 0;
  let garbage = 0;
  for (let at = start; at < start + SECTOR && !isZeroed(bytes, at); at += ENTRY_SIZE) {
    const faults = isLongNamePart(bytes, at) ? 0 : allFaults(geometry, bytes, at);
    if (faults === 0) sound++;
    else faulty++;
    if (faults >= GARBAGE && ++garbage > 2) return -1;
  }
  if (sound <= faulty) return -1;
  return sound >= 4 ? 1 : 0;
}

export function isEntryWithin(faultsAllowed: number, geometry: Geometry, bytes: Buffer, at: number): boolean {
  return allFaults(geometry, bytes, at) <= faultsAllowed;
}

/** For a slot of a live directory, which is an entry unless that is absurd. Its own name never counts against it. */
export function isEntryInDirectory(geometry: Geometry, bytes: Buffer, at: number): boolean {
  const faults = fieldFaults(geometry, bytes, at);
  if (faults === 0 || faults >= GARBAGE) return faults === 0;
  // Some random slots have few faults by chance. Their neighbours give them away.
  const start = at - (at % SECTOR);
  let garbage = 0;
  for (let other = start; other < start + SECTOR && bytes[other] !== 0; other += ENTRY_SIZE) {
    if (other !== at && !isLongNamePart(bytes, other) && allFaults(geometry, bytes, other) >= GARBAGE) garbage++;
  }
  return garbage < SECTOR / ENTRY_SIZE / 2;
}

/** For a slot that was asked for by its address. */
export function couldBeEntry(geometry: Geometry, bytes: Buffer, at: number): boolean {
  return bytes[at] !== 0 && !isLongNamePart(bytes, at) && fieldFaults(geometry, bytes, at) < GARBAGE;
}
