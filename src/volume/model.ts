import type { Warning } from '../base/warning.js';

/** What a partition's type leads one to expect: a file system, no files at all (swap, reserved), or nothing certain. */
export type Purpose = 'files' | 'no-files' | 'unknown';

/** A run of sectors, counted from the table's own sector 0. */
export interface Region {
  start: number;
  length: number;
  description: string;
}

export interface Partition extends Region {
  /** Its place in the table: `001:000` in an MBR (table and entry), `003` in a GPT. */
  slot: string;
  /** A GPT partition's description is its name, which may be empty. This is never empty. */
  typeName: string;
  purpose: Purpose;
}

export type Scheme = 'dos' | 'gpt';

export interface PartitionTable {
  scheme: Scheme;
  sectorSize: number;
  /** The partitions and the table's own structures, in the order that they were read. */
  regions: (Region | Partition)[];
  /** Partitions that only a conflicting table lists, and that do hold a volume. */
  disputed: Partition[];
  /** Extended partitions whose chain of tables breaks, so that they may hold more than is listed. */
  broken?: Region[];
  /** A backup GPT of which the disk's start shows no sign. Formatting and partitioning leave those behind. */
  mayBeLeftOver?: boolean;
  warnings: Warning[];
}

export function isPartition(region: Region): region is Partition {
  return 'slot' in region;
}

export function partitionsOf(table: PartitionTable): Partition[] {
  return table.regions.filter(isPartition);
}

export function slotNumber(number: number): string {
  return String(number).padStart(3, '0');
}
