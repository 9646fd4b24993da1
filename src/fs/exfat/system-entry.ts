/** The entries of the root directory that describe the volume. They are listed as files. */

import { NO_TIMES } from '../../base/timestamp.js';
import { u32 } from '../../image/numbers.js';
import { type DirectoryEntry, EMPTY_LABEL, HIDDEN, READ_ONLY } from '../fat/shared/dialect.js';
import { uint64 } from './entry-set.js';

export const BITMAP = 0x81;
const UPCASE_TABLE = 0x82;
const LABEL = 0x83;
const NO_LABEL = 0x03;
const MAX_LABEL_UNITS = 15;

const NAMES = new Map([
  [BITMAP, '$ALLOC_BITMAP'],
  [UPCASE_TABLE, '$UPCASE_TABLE'],
  [0xa0, '$VOLUME_GUID'],
  // Formatters keep a slot for the GUID in this way.
  [0x20, '$VOLUME_GUID'],
  [0xa1, '$TEX_FAT'],
]);

export function isSystemType(type: number): boolean {
  return type === LABEL || type === NO_LABEL || NAMES.has(type);
}

function nameOf(bytes: Buffer, at: number): string {
  const units = bytes[at + 1];
  if (bytes[at] === NO_LABEL) return units === 0 ? EMPTY_LABEL : '';
  if (bytes[at] !== LABEL) return NAMES.get(bytes[at]) ?? '';
  return units > MAX_LABEL_UNITS ? '' : bytes.toString('utf16le', at + 2, at + 2 + 2 * units);
}

/** Null where there is nothing to list. */
export function parseSystemEntry(bytes: Buffer, at: number, address: number): DirectoryEntry | null {
  const type = bytes[at];
  const name = nameOf(bytes, at);
  if (name === '') return null;
  const hasContent = type === BITMAP || type === UPCASE_TABLE;
  const size = hasContent ? uint64(bytes, at + 24) : 0;
  return {
    address,
    role: type === LABEL || type === NO_LABEL ? 'label' : 'file',
    inUse: true,
    pastEnd: false,
    name,
    ownName: name,
    attributes: READ_ONLY | HIDDEN,
    times: NO_TIMES,
    firstCluster: hasContent ? u32(bytes, at + 20) : 0,
    size,
    validSize: size,
    contiguous: false,
    encrypted: false,
    doubt: null,
  };
}
