import { MAX_ENTRIES, MAX_PAGES } from '../../limits/carve.js';
import type { Cursor } from './cursor.js';

export const OLE_SIGNATURE = '\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1';
export const FREE_SECTOR = 0xffffffff;
const FAT_SECTOR = 0xfffffffd;
const HEADER_FAT_SECTORS = 109;
const ENTRY_SIZE = 128;
export const [STREAM, ROOT] = [2, 5];

export interface Entry {
  name: string;
  type: number;
  start: number;
  size: number;
}

/** An OLE2 file. Sector n lies at `(n + 1) * sectorSize`, and `fat[n]` is the sector that follows it. */
export interface CompoundFile {
  sectorSize: number;
  fat: Uint32Array;
  /** The root is the first. */
  entries: Entry[];
  /** The last sector that was read and found valid. */
  lastChecked: number;
}

/** Follows a chain to its end. A sector is given only once for one `seen`, so chains neither loop nor share. */
export function chain(fat: Uint32Array, start: number, seen: Uint8Array): number[] {
  const sectors: number[] = [];
  for (let sector = start; sector < fat.length && seen[sector] === 0; sector = fat[sector]) {
    seen[sector] = 1;
    sectors.push(sector);
  }
  return sectors;
}

export function readTable(file: Cursor, sectors: readonly number[], sectorSize: number): Uint32Array {
  const perSector = sectorSize / 4;
  file.charge(sectors.length * sectorSize);
  const table = new Uint32Array(sectors.length * perSector);
  sectors.forEach((sector, index) => {
    const bytes = file.view((sector + 1) * sectorSize, sectorSize);
    for (let slot = 0; slot < perSector; slot++) table[index * perSector + slot] = bytes.readUInt32LE(slot * 4);
  });
  return table;
}

/** The header lists the first of them, and a chain of DIFAT sectors the rest. */
function fatSectors(file: Cursor, count: number, sectorSize: number): number[] {
  const sectors: number[] = [];
  let [at, left, next] = [76, HEADER_FAT_SECTORS, file.u32(68, true)];
  for (; sectors.length < count; at += 4, left--) {
    if (left === 0) {
      [at, left] = [(next + 1) * sectorSize, sectorSize / 4 - 1];
      next = file.u32(at + left * 4, true);
    }
    sectors.push(file.u32(at, true));
  }
  file.charge(count * 4);
  return sectors;
}

export function readCompoundFile(file: Cursor): CompoundFile | null {
  const shift = file.u16(30, true);
  if (file.u16(28, true) !== 0xfffe || (shift !== 9 && shift !== 12)) return null;
  const sectorSize = 2 ** shift;
  const count = file.u32(44, true);
  if (count === 0 || (count * sectorSize) / 4 > MAX_PAGES || !file.has(count * sectorSize, 1)) return null;
  const own = fatSectors(file, count, sectorSize);
  const fat = readTable(file, own, sectorSize);
  // Some writers leave the last of them unmarked.
  if (own.filter((sector) => fat[sector] !== FAT_SECTOR).length > Math.min(1, count - 1)) return null;
  const directory = chain(fat, file.u32(48, true), new Uint8Array(fat.length));
  const entries: Entry[] = [];
  for (const sector of directory) {
    for (let at = (sector + 1) * sectorSize; at < (sector + 2) * sectorSize; at += ENTRY_SIZE) {
      const bytes = file.view(at, ENTRY_SIZE);
      const [nameLength, type] = [bytes.readUInt16LE(64), bytes[66]];
      if (type === 0) continue;
      if (type > ROOT || nameLength > 64 || entries.length === MAX_ENTRIES) return null;
      const name = bytes.toString('utf16le', 0, Math.max(0, nameLength - 2));
      entries.push({ name, type, start: bytes.readUInt32LE(116), size: bytes.readUInt32LE(120) });
    }
  }
  if (entries[0]?.type !== ROOT) return null;
  return { sectorSize, fat, entries, lastChecked: [...own, ...directory].reduce((a, b) => Math.max(a, b)) };
}
