/**
 *     0 Name: 11 | 11 Attr | 12 NTRes | 13 CrtTimeTenth | 14 CrtTime, CrtDate | 18 LstAccDate | 20 FstClusHI
 *     22 WrtTime, WrtDate | 26 FstClusLO | 28 FileSize
 */

import { NO_TIMES, type Times } from '../../base/timestamp.js';
import { u16, u32 } from '../../image/numbers.js';
import type { FileSystemContext } from '../model.js';
import { DIRECTORY, type DirectoryEntry, undisguised, VOLUME_LABEL } from './shared/dialect.js';
import { decodeStamp } from './shared/dos-time.js';
import { addressAt, clusterAt, type Geometry } from './shared/geometry.js';
import { DELETED_MARK, labelName, shortName } from './short-name.js';

const DOT = 0x2e;
/** In NTRes. */
const ENCRYPTED = 0x01;
/** The clusters that FstClusLO alone can count. */
export const LOW_CLUSTERS = 0x10000;

/** Before FAT32, the high word held other things, such as OS/2's extended attributes. */
export function firstClusterOf(geometry: Geometry, bytes: Buffer, at: number): number {
  const high = geometry.type === 'fat32' ? u16(bytes, at + 20) & 0x0fff : 0;
  return high * LOW_CLUSTERS + u16(bytes, at + 26);
}

/** Windows clears the high word when it deletes a file. */
export function mayHaveLostHighWord(geometry: Geometry, inUse: boolean, firstCluster: number): boolean {
  return !inUse && firstCluster < LOW_CLUSTERS && firstCluster + LOW_CLUSTERS < geometry.clusterEnd;
}

/** Other systems have their own uses for NTRes, so a file must also have the `.PFILE` that EFS adds to its name. */
export function isEncrypted(bytes: Buffer, at: number): boolean {
  if ((bytes[at + 12] & ENCRYPTED) === 0) return false;
  // The bits that count a file's padding stay clear in a directory.
  if (bytes[at + 11] & DIRECTORY) return (bytes[at + 12] & 0xe7) === ENCRYPTED;
  return bytes.toString('latin1', at + 8, at + 11) === 'PFI';
}

/** 1 for `.`, 2 for `..`, else 0. */
export function dotsIn(bytes: Buffer, at: number): number {
  if ((bytes[at + 11] & DIRECTORY) === 0 || (bytes[at] !== DOT && bytes[at] !== DELETED_MARK)) return 0;
  const dots = bytes[at + 1] === DOT ? 2 : 1;
  for (let index = dots; index < 11; index++) if (bytes[at + index] !== 0x20) return 0;
  return dots;
}

export function roleOf(geometry: Geometry, bytes: Buffer, at: number, offset: number): DirectoryEntry['role'] {
  const attributes = bytes[at + 11];
  if ((attributes & DIRECTORY) === 0) return attributes & VOLUME_LABEL ? 'label' : 'file';
  const dots = dotsIn(bytes, at);
  if (dots === 2) return 'parent';
  if (dots === 0) return 'directory';
  // With the mark of deletion, `.` looks like any directory of one letter.
  return bytes[at] === DOT || firstClusterOf(geometry, bytes, at) === clusterAt(geometry, offset)
    ? 'self'
    : 'directory';
}

function timesOf(bytes: Buffer, at: number, { timeZone }: FileSystemContext): Times {
  return {
    modified: decodeStamp(u32(bytes, at + 22), null, timeZone),
    accessed: decodeStamp(u16(bytes, at + 18) * 0x10000, null, timeZone),
    changed: null,
    created: decodeStamp(u32(bytes, at + 14), bytes[at + 13], timeZone),
  };
}

/** Parses the entry at `at`, which lies at `offset` in the volume. Its name is the short one. */
export function parseShortEntry(
  geometry: Geometry,
  context: FileSystemContext,
  bytes: Buffer,
  at: number,
  offset: number,
  brief: boolean,
): DirectoryEntry {
  const role = roleOf(geometry, bytes, at, offset);
  const inUse = bytes[at] !== DELETED_MARK;
  const firstCluster = firstClusterOf(geometry, bytes, at);
  const isBare = brief && role === 'file';
  const size = role === 'file' || role === 'label' ? u32(bytes, at + 28) : null;
  let name = '';
  if (role === 'self' || role === 'parent') name = role === 'self' ? '.' : '..';
  else if (role === 'label') name = labelName(bytes, at, context.codePage);
  else if (!brief) name = undisguised(shortName(bytes, at, context.codePage));
  return {
    address: addressAt(geometry, offset),
    role,
    inUse,
    pastEnd: false,
    name,
    ownName: name,
    attributes: bytes[at + 11],
    times: isBare ? NO_TIMES : timesOf(bytes, at, context),
    firstCluster,
    size,
    validSize: size ?? 0,
    contiguous: false,
    encrypted: role === 'file' && isEncrypted(bytes, at),
    doubt:
      size !== 0 && mayHaveLostHighWord(geometry, inUse, firstCluster)
        ? 'deletion may have cleared the high word of its first cluster'
        : null,
  };
}
