/**
 * A segment file is a 13-byte header and a chain of sections, each behind a descriptor:
 *
 *   0 type (16)   16 offset of the next (8)   24 size, with the descriptor (8)   32 padding (40)   72 Adler-32
 */

import { MAX_CHAIN_BREAKS } from '../../limits/ewf.js';
import { u64 } from '../numbers.js';
import { type Reader, readUpTo } from '../reader.js';
import { isSealed } from './adler32.js';

export const SIGNATURE = 'EVF\t\r\n\xff\0';
export const FILE_HEADER_BYTES = 13;
export const DESCRIPTOR_BYTES = 76;

const SEARCH_WINDOW = 1 << 20;
const TYPES = ['header', 'volume', 'disk', 'data', 'sectors', 'table', 'error2', 'digest', 'hash', 'next', 'done'];

export interface Section {
  type: string;
  /** Where its content lies. In a file that was cut, that may be past the end. */
  start: number;
  end: number;
  /** The bytes before its descriptor that were passed over, because the chain was broken. */
  skipped: number;
}

export function endsSegment({ type }: Section): boolean {
  return type === 'next' || type === 'done';
}

function parseDescriptor(bytes: Buffer, position: number, skipped: number): Section | null {
  if (!isSealed(bytes, 0, DESCRIPTOR_BYTES - 4)) return null;
  const [type] = bytes.toString('latin1', 0, 16).split('\0');
  const [next, size] = [u64(bytes, 16), u64(bytes, 24)];
  const section = { type, start: position + DESCRIPTOR_BYTES, end: next, skipped };
  // A descriptor that was searched for must state its own place, or it is of an E01 file on the imaged disk.
  if (endsSegment(section)) return skipped === 0 || next === position || next === section.start ? section : null;
  if (next < section.start || !Number.isSafeInteger(next)) return null;
  return skipped === 0 || position + size === next ? section : null;
}

/** The first sound descriptor after a broken one. Only chunks are longer than one window, and a table follows them. */
function searchAfter(file: Reader, broken: number): Section | null {
  for (let base = broken + 1, types = TYPES; base < file.size; base += SEARCH_WINDOW, types = ['table']) {
    const window = readUpTo(file, base, SEARCH_WINDOW + DESCRIPTOR_BYTES);
    let first: Section | null = null;
    for (const type of types) {
      for (let at = window.indexOf(type); at >= 0 && at < SEARCH_WINDOW; at = window.indexOf(type, at + 1)) {
        const found = parseDescriptor(window.subarray(at), base + at, base + at - broken);
        if (found === null) continue;
        if (first === null || found.start < first.start) first = found;
        break;
      }
    }
    if (first !== null) return first;
  }
  return null;
}

/** The sections in order. The last is `next` or `done` unless the file was cut or never finished. */
export function* sectionsOf(file: Reader): Generator<Section> {
  for (let position = FILE_HEADER_BYTES, breaks = 0; position < file.size; ) {
    let section = parseDescriptor(readUpTo(file, position, DESCRIPTOR_BYTES), position, 0);
    if (section === null && breaks++ < MAX_CHAIN_BREAKS) section = searchAfter(file, position);
    if (section === null) return;
    yield section;
    if (endsSegment(section)) return;
    position = section.end;
  }
}

export function contentOf(file: Reader, { start, end }: Section, limit: number): Buffer {
  return readUpTo(file, start, Math.min(end - start, limit));
}
