import { u64 } from '../image/numbers.js';
import type { Reader } from '../image/reader.js';
import { MAX_PARTITIONS } from '../limits/volume.js';
import { type GptCopy, readGptCopy } from './gpt-header.js';
import { gptType } from './gpt-types.js';
import { type PartitionTable, slotNumber } from './model.js';

export interface GptCopies {
  primary: GptCopy | null;
  backup: GptCopy | null;
}

const NAME_START = 56;
const NAME_END = 128;

/** The best of several: a sound copy, or else the first. */
function soundest(copies: (GptCopy | null)[]): GptCopy | null {
  return copies.find((copy) => copy?.fault === null) ?? copies.find((copy) => copy !== null) ?? null;
}

/** `protectedEnd` is the protective MBR's last sector: it finds the backup of a disk that was copied to a larger one. */
export function findGpt(disk: Reader, sectorSizes: readonly number[], protectedEnd: number | undefined): GptCopies {
  const primary = soundest(sectorSizes.map((size) => readGptCopy(disk, 1, size)));
  if (primary?.fault === null) {
    const { alternateLba, sectorSize } = primary;
    return { primary, backup: alternateLba > 1 ? readGptCopy(disk, alternateLba, sectorSize) : null };
  }
  const backups = sectorSizes.flatMap((size) => {
    const places = [primary?.alternateLba ?? 0, protectedEnd ?? 0, Math.floor(disk.size / size) - 1];
    return places.filter((lba) => lba > 1).map((lba) => readGptCopy(disk, lba, size));
  });
  return { primary, backup: soundest(backups) };
}

export function gptTable(copy: GptCopy, hasProtectiveMbr: boolean): PartitionTable {
  const { sectorSize, entrySize, entries } = copy;
  const table: PartitionTable = { scheme: 'gpt', sectorSize, regions: [], disputed: [], warnings: [] };
  if (hasProtectiveMbr) table.regions.push({ start: 0, length: 1, description: 'Safety Table' });
  table.regions.push({ start: copy.myLba, length: 1, description: 'GPT Header' });
  if (entries === null || entries.length === 0) return table;
  const length = Math.ceil(entries.length / sectorSize);
  table.regions.push({ start: copy.entryLba, length, description: 'Partition Table' });

  let used = 0;
  for (let index = 0; (index + 1) * entrySize <= entries.length; index++) {
    const entry = entries.subarray(index * entrySize, (index + 1) * entrySize);
    const start = u64(entry, 32);
    const end = u64(entry, 40);
    if (start === 0 && end === 0) continue;
    if (++used > MAX_PARTITIONS) {
      table.warnings.push({ message: `only the first ${MAX_PARTITIONS} partitions of the GPT are read`, damage: true });
      break;
    }
    const type = gptType(entry.subarray(0, 16));
    if (end < start || !Number.isSafeInteger((end + 1) * sectorSize)) {
      const range = `sector ${entry.readBigUInt64LE(32)} to sector ${entry.readBigUInt64LE(40)}`;
      const message = `GPT entry ${index} is passed over: no partition can run from ${range}`;
      table.warnings.push({ message, damage: type.purpose !== 'no-files' });
      continue;
    }
    if (entry.subarray(0, 16).every((byte) => byte === 0)) {
      const message = `GPT entry ${index} is marked as unused, but still lists sectors ${start}-${end}`;
      table.warnings.push({ message, damage: false });
    }
    const [description] = entry.toString('utf16le', NAME_START, NAME_END).split('\0');
    table.regions.push({ start, length: end - start + 1, description, slot: slotNumber(index), ...type });
  }
  return table;
}
