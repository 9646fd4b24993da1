import type { Reader } from '../image/reader.js';
import { peek } from './fields.js';

export interface RaidMember {
  level: number;
  /** True where the array's data starts at the member's first byte, as with metadata 0.90 and 1.0. */
  startsWithData: boolean;
}

export const RAID_MAGIC = 0xa92b4efc;

function alignDown(value: number, unit: number): number {
  return value - (value % unit);
}

export function raidMember(volume: Reader): RaidMember | null {
  // Versions 1.1, 1.2 and 1.0. Each states its own sector, which tells a disk from its last partition.
  for (const position of [0, 4096, alignDown(volume.size - 8192, 4096)]) {
    const block = peek(volume, position, 256);
    if (block.readUInt32LE(0) !== RAID_MAGIC || block.readUInt32LE(4) !== 1) continue;
    if (block.readUIntLE(144, 6) * 512 !== position) continue;
    return { level: block.readInt32LE(72), startsWithData: block.readUIntLE(128, 6) === 0 };
  }
  const block = peek(volume, alignDown(volume.size, 65_536) - 65_536, 64);
  if (block.readUInt32LE(0) !== RAID_MAGIC || block.readUInt32LE(4) !== 0) return null;
  return { level: block.readInt32LE(28), startsWithData: true };
}
