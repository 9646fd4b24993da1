/**
 * The attributes in an MFT record.
 *
 *   0 type   4 length   8 non-resident   9 name length   10 name offset   12 flags   14 id
 *   resident:      16 value length   20 value offset
 *   non-resident:  16 first VCN   24 last VCN   32 run list offset   34 compression unit   40 allocated size
 *                  48 size   56 initialised size
 */
import { u16, u32, u64 } from '../../image/numbers.js';
import { utf16 } from './fields.js';
import type { MftRecord } from './record.js';

export const STANDARD_INFORMATION = 16;
export const ATTRIBUTE_LIST = 32;
export const FILE_NAME = 48;
export const VOLUME_NAME = 96;
export const DATA = 128;
export const INDEX_ROOT = 144;
export const INDEX_ALLOCATION = 160;
export const BITMAP = 176;
export const REPARSE_POINT = 192;
const END = 0xffff_ffff;

export interface Attribute {
  type: number;
  id: number;
  name: string;
  resident: boolean;
  /** The record that holds it. The three offsets count from its start. */
  bytes: Buffer;
  start: number;
  /** Where the value, or else the run list, starts. */
  body: number;
  end: number;
  /** Meaningful in the first extent only. */
  size: number;
  firstVcn: number;
  /** The rest of a run list that spans records. */
  laterExtents: Attribute[] | undefined;
}

export interface AttributeSet {
  attributes: Attribute[];
  /** Why some attributes may be missing. */
  fault: string | undefined;
}

/** Calls `visit` with the bounds of each attribute. Returns what ended the chain, if not its end mark. */
export function walkAttributes(bytes: Buffer, visit: (start: number, end: number) => void): string | undefined {
  let start = u16(bytes, 20);
  if (start < 42) return `first attribute is at byte ${start}, expected after the header`;
  while (start + 8 <= bytes.length && u32(bytes, start) !== END) {
    const length = u32(bytes, start + 4);
    const room = bytes.length - start;
    if (length < 24 || length > room) return `attribute at byte ${start}: length is ${length}, expected 24 to ${room}`;
    visit(start, start + length);
    start += length;
  }
  return start + 4 <= bytes.length && u32(bytes, start) === END ? undefined : 'its attributes have no end mark';
}

export function parseAttributes(record: MftRecord): AttributeSet {
  const set: AttributeSet = { attributes: [], fault: undefined };
  const chainFault = walkAttributes(record.bytes, (start, end) => {
    const attribute = parseAttribute(record.bytes, start, end);
    if (typeof attribute === 'string') set.fault ??= `attribute at byte ${start}: ${attribute}`;
    else set.attributes.push(attribute);
  });
  set.fault ??= chainFault;
  return set;
}

function parseAttribute(bytes: Buffer, start: number, end: number): Attribute | string {
  const resident = bytes[start + 8] === 0;
  if (!resident && end - start < 64) return `length is ${end - start}, expected at least 64`;
  const nameLength = bytes[start + 9];
  const nameStart = start + u16(bytes, start + 10);
  if (nameLength > 0 && nameStart + 2 * nameLength > end) return 'its name ends outside it';
  const body = start + u16(bytes, start + (resident ? 20 : 32));
  const firstVcn = resident ? 0 : u64(bytes, start + 16);
  const size = resident ? u32(bytes, start + 16) : firstVcn === 0 ? u64(bytes, start + 48) : 0;
  if (body + (resident ? size : 0) > end) return `its ${resident ? 'value' : 'run list'} ends outside it`;
  if (!Number.isSafeInteger(size)) return `size is ${size}, expected less than 8 PiB`;
  const name = utf16(bytes, nameStart, nameLength);
  const id = u16(bytes, start + 14);
  return {
    type: u32(bytes, start),
    id,
    name,
    resident,
    bytes,
    start,
    body,
    end,
    size,
    firstVcn,
    laterExtents: undefined,
  };
}

export function findAttribute(attributes: readonly Attribute[], type: number, name = ''): Attribute | undefined {
  for (const attribute of attributes) if (attribute.type === type && attribute.name === name) return attribute;
  return undefined;
}

export function isCompressed(attribute: Attribute): boolean {
  return !attribute.resident && attribute.bytes[attribute.start + 12] !== 0;
}

export function isEncrypted(attribute: Attribute): boolean {
  return (u16(attribute.bytes, attribute.start + 12) & 0x4000) !== 0;
}

export function isSparse(attribute: Attribute): boolean {
  return (u16(attribute.bytes, attribute.start + 12) & 0x8000) !== 0;
}

/** Of a non-resident extent, if it states one: -1 goes with no clusters, and 0 may stand for any only extent. */
export function lastVcn(extent: Attribute): number | undefined {
  const vcn = u64(extent.bytes, extent.start + 24);
  return vcn > 0 && Number.isSafeInteger(vcn) ? vcn : undefined;
}

/** Of a non-resident attribute. The bytes after it read as zeros, whatever the disk holds. */
export function initialisedSize(attribute: Attribute): number {
  return Math.min(attribute.size, statedInitialisedSize(attribute));
}

/** Of a non-resident attribute: the bytes of all its clusters. */
export function allocatedSize(attribute: Attribute): number {
  return u64(attribute.bytes, attribute.start + 40);
}

export function statedInitialisedSize(attribute: Attribute): number {
  return u64(attribute.bytes, attribute.start + 56);
}

/** Of a compressed attribute. Sixteen is the only count that Windows writes, so it stands in for none. */
export function clustersPerUnit(attribute: Attribute): number {
  return 2 ** (attribute.bytes[attribute.start + 34] || 4);
}
