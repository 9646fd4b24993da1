import { escapeText } from '../base/escape.js';

/** A partition, or a whole image, and what it holds. */
export interface Volume {
  /** In bytes from the start of the image. */
  offset: number;
  /** In bytes, as the table states it, even where the image is cut short. */
  size: number;
  sectorSize: number;
  /** The table's description. Null outside any table. */
  partition: string | null;
  /** The exact type, where a driver reads it. */
  fileSystem: string | null;
  status: 'readable' | 'unsupported' | 'unused' | 'unrecognised';
  /** What it holds instead, such as "BitLocker", "Linux swap" or "all zeros". Where it is read, why it is in doubt. */
  note: string | null;
}

export const LARGEST_SECTOR = 4096;

export type Place = Pick<Volume, 'offset' | 'size' | 'sectorSize' | 'partition'>;

/** "sector 2048", in the units that mmls prints for the disk. */
export function sectorText({ offset, sectorSize }: Pick<Place, 'offset' | 'sectorSize'>): string {
  if (sectorSize === 512 || offset % sectorSize !== 0) return `sector ${offset / 512}`;
  return `sector ${offset / sectorSize} (of ${sectorSize} bytes)`;
}

export function placeText(place: Place): string {
  if (place.partition !== null) return `the partition at ${sectorText(place)}, "${escapeText(place.partition)}",`;
  return place.offset === 0 ? 'the image' : `the volume at ${sectorText(place)}`;
}

export function contentText(volume: Volume): string {
  return volume.fileSystem ?? volume.note ?? 'nothing known';
}

/** The `-o` that reaches a byte offset, for a command whose sectors have `unit` bytes. */
export function offsetFlag(offset: number, unit = 512): string {
  return offset % unit === 0 ? `-o ${offset / unit}` : `-o ${offset / 512}@512`;
}
