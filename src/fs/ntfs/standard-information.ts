/**
 * $STANDARD_INFORMATION.
 *
 *   0 four times   32 flags   48 owner id (since NTFS 3.0)
 */
import { u32 } from '../../image/numbers.js';
import { type Attribute, findAttribute, STANDARD_INFORMATION } from './attribute.js';

export const READ_ONLY = 1;
export const HIDDEN = 2;
export const SYSTEM = 4;
export const HAS_REPARSE_POINT = 0x400;
export const OFFLINE = 0x1000;
export const RECALL_ON_ACCESS = 0x40_0000;

export function findStandardInformation(attributes: readonly Attribute[]): Attribute | undefined {
  const found = findAttribute(attributes, STANDARD_INFORMATION);
  return found?.resident && found.size >= 36 ? found : undefined;
}

export function fileFlags(standard: Attribute | undefined): number {
  return standard === undefined ? 0 : u32(standard.bytes, standard.body + 32);
}
