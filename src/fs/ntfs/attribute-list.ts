/**
 * A file that outgrows its record lists all its attributes, and the records that hold them, in $ATTRIBUTE_LIST.
 *
 *   0 type   4 entry length   6 name length   7 name offset   8 first VCN   16 record reference   24 id
 */

import { expected } from '../../base/errors.js';
import { u16, u32, u48, u64 } from '../../image/numbers.js';
import { MAX_ATTRIBUTE_LIST_SIZE } from '../../limits/ntfs.js';
import { ATTRIBUTE_LIST, type Attribute } from './attribute.js';
import { type Disk, readValue } from './content.js';
import { utf16 } from './fields.js';

export interface ListEntry {
  type: number;
  name: string;
  firstVcn: number;
  address: number;
  sequence: number;
  id: number;
}

const HEADER_SIZE = 26;

/** The entries before any fault. */
export function readAttributeList(list: Attribute, disk: Disk): { entries: ListEntry[]; fault?: string } {
  const entries: ListEntry[] = [];
  let bytes: Buffer;
  try {
    bytes = readValue(list, disk, 'its size', MAX_ATTRIBUTE_LIST_SIZE);
  } catch (error) {
    return { entries, fault: `attribute list: ${expected(error).message}` };
  }
  for (let at = 0; at + HEADER_SIZE <= bytes.length; ) {
    const length = u16(bytes, at + 4);
    const least = Math.max(HEADER_SIZE, bytes[at + 6] === 0 ? 0 : bytes[at + 7] + 2 * bytes[at + 6]);
    const room = bytes.length - at;
    if (length < least || length > room) {
      return {
        entries,
        fault: `attribute list entry at byte ${at}: length is ${length}, expected ${least} to ${room}`,
      };
    }
    if (u32(bytes, at) === ATTRIBUTE_LIST)
      return { entries, fault: `attribute list entry at byte ${at}: it names the list itself` };
    entries.push({
      type: u32(bytes, at),
      name: utf16(bytes, at + bytes[at + 7], bytes[at + 6]),
      firstVcn: u64(bytes, at + 8),
      address: u48(bytes, at + 16),
      sequence: u16(bytes, at + 22),
      id: u16(bytes, at + 24),
    });
    at += length;
  }
  return { entries };
}
