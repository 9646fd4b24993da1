/**
 * A $FILE_NAME value, which is also the key of a directory's index entry.
 *
 *   0 parent reference   8 four times   40 allocated size   48 size   56 flags   64 name length   65 namespace   66 name
 */
import { u32 } from '../../image/numbers.js';
import { type Attribute, FILE_NAME } from './attribute.js';
import { utf16 } from './fields.js';

export const NAME_TIMES = 8;
export const NAME_HEADER_SIZE = 66;
const DOS_NAMESPACE = 2;

export function keySize(bytes: Buffer, at: number): number {
  return NAME_HEADER_SIZE + 2 * bytes[at + 64];
}

/** Whether a whole key with a name lies between `at` and `end`. */
export function keyFits(bytes: Buffer, at: number, end: number): boolean {
  return at + NAME_HEADER_SIZE <= end && bytes[at + 64] > 0 && at + keySize(bytes, at) <= end;
}

/** An 8.3 name, which normally has a long one beside it. */
export function isDosAlias(bytes: Buffer, at: number): boolean {
  return bytes[at + 65] === DOS_NAMESPACE;
}

export function nameText(bytes: Buffer, at: number): string {
  return utf16(bytes, at + NAME_HEADER_SIZE, bytes[at + 64]);
}

export function namesDirectory(bytes: Buffer, at: number): boolean {
  return (u32(bytes, at + 56) & 0x1000_0000) !== 0;
}

/** A file's long names. Its 8.3 names stand in where it has no other, as when an extension record is gone. */
export function listedNames(attributes: readonly Attribute[]): Attribute[] {
  const long = attributes.filter(isLongName);
  return long.length > 0 ? long : attributes.filter(isName);
}

function isName({ type, resident, bytes, body, size }: Attribute): boolean {
  return type === FILE_NAME && resident && keyFits(bytes, body, body + size);
}

function isLongName(attribute: Attribute): boolean {
  return isName(attribute) && !isDosAlias(attribute.bytes, attribute.body);
}
