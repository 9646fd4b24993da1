import { u16, u32 } from '../../../image/numbers.js';
import type { Reader } from '../../../image/reader.js';
import { bytesOrNone, SECTOR } from './blocks.js';

/** The sector sizes that a backup boot sector is looked for at, since the size was lost with the first one. */
export const SECTOR_SIZES = [512, 1024, 2048, 4096];

export function hasBootSignature(sector: Buffer): boolean {
  return u16(sector, 510) === 0xaa55;
}

/** Whether the first sector now starts a partition table or NTFS, so that a backup behind it is only a leftover. */
export function wasRepurposed(volume: Reader): boolean {
  const sector = bytesOrNone(volume, 0, SECTOR);
  if (sector.length < SECTOR || !hasBootSignature(sector)) return false;
  const slots = [446, 462, 478, 494];
  const isPartitioned =
    slots.every((at) => (sector[at] & 0x7f) === 0) &&
    slots.some((at) => sector[at + 4] !== 0 && u32(sector, at + 8) !== 0);
  return isPartitioned || ['NTFS    ', '-FVE-FS-'].includes(sector.toString('latin1', 3, 11));
}
