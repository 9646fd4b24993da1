/** Chooses among the tables on a disk: a sound primary GPT, then a real MBR, then the backup GPT. */
import { expected } from '../base/errors.js';
import { type Reader, slice } from '../image/reader.js';
import { SECTOR_SIZES } from '../limits/volume.js';
import { findGpt, type GptCopies, gptTable } from './gpt.js';
import type { GptCopy } from './gpt-header.js';
import { listed } from './listed.js';
import { mbrTable } from './mbr.js';
import { hasValidBootFlags, type MbrEntry, readMbrEntries } from './mbr-sector.js';
import { PROTECTIVE_TYPE, PROTECTIVE_TYPE_NAME } from './mbr-types.js';
import { type Partition, type PartitionTable, partitionsOf, type Scheme } from './model.js';
import { holdsVolume } from './native-traces.js';

export interface TableChoice {
  /** Read this scheme, whatever else is there. */
  scheme?: Scheme;
  /** An MBR is read at this sector size only. A GPT shows its own. */
  sectorSize?: number;
}

function note(table: PartitionTable, message: string, damage = false): PartitionTable {
  table.warnings.push({ message, damage });
  return table;
}

function volumeOf(disk: Reader, table: PartitionTable, { start, length }: Partition): Reader {
  return slice(disk, start * table.sectorSize, length * table.sectorSize);
}

/** Null where sector 0 only looks like an MBR: boot sectors end in the same signature. */
function plausibleMbr(disk: Reader, entries: MbrEntry[], sectorSizes: readonly number[]): PartitionTable | null {
  if (entries.length === 0) return null;
  const table = mbrTable(disk, entries, sectorSizes);
  const isWithin = ({ start }: MbrEntry): boolean => start * table.sectorSize < disk.size;
  const isTidy = holdsVolume(disk)
    ? hasValidBootFlags(entries) && entries.some(isWithin)
    : hasValidBootFlags(entries) || entries.every(isWithin);
  const leadsToVolume = (part: Partition): boolean => part.start > 0 && holdsVolume(volumeOf(disk, table, part));
  return isTidy || partitionsOf(table).some(leadsToVolume) ? table : null;
}

/** The partitions of `rival` that `table` does not have. */
function onlyIn(rival: PartitionTable, table: PartitionTable): Partition[] {
  const extent = (of: PartitionTable, part: Partition): string =>
    `${part.start * of.sectorSize}+${part.length * of.sectorSize}`;
  const known = new Set(partitionsOf(table).map((part) => extent(table, part)));
  return partitionsOf(rival).filter(
    (part) => part.typeName !== PROTECTIVE_TYPE_NAME && !known.has(extent(rival, part)),
  );
}

function ranges(partitions: Partition[]): string {
  return `sectors ${listed(partitions.map(({ start, length }) => `${start}-${start + length - 1}`))}`;
}

function compareBackup(disk: Reader, table: PartitionTable, primary: GptCopy, backup: GptCopy | null): void {
  const subject = `the backup GPT at sector ${primary.alternateLba}`;
  if ((primary.alternateLba + 1) * primary.sectorSize > disk.size) {
    note(table, `${subject} lies past the end of the image, which may be incomplete`);
  } else if (backup === null) {
    note(table, `${subject} is missing`);
  } else if (backup.fault !== null) {
    note(table, `${subject} is damaged: ${backup.fault}`);
  } else if (primary.entries !== null && !backup.entries?.equals(primary.entries)) {
    const extra = onlyIn(gptTable(backup, false), table);
    note(
      table,
      `${subject} differs from the primary, which is used${extra.length ? `; it also lists ${ranges(extra)}` : ''}`,
    );
  }
}

// Systems that boot from the MBR see its partitions and not the GPT's, so those may well be the live ones.
function compareMbr(disk: Reader, table: PartitionTable, mbr: PartitionTable | null): PartitionTable {
  const extra = mbr === null ? [] : onlyIn(mbr, table);
  if (mbr === null || extra.length === 0) return table;
  const scale = mbr.sectorSize / table.sectorSize;
  const rescaled = extra.map((part) => ({ ...part, start: part.start * scale, length: part.length * scale }));
  table.disputed = rescaled.filter((part) => holdsVolume(volumeOf(disk, table, part)));
  return note(table, `the MBR conflicts with the GPT, which is used: only the MBR lists ${ranges(extra)}`);
}

function primaryFault({ primary }: GptCopies): string {
  return primary === null ? 'the primary GPT is missing' : `the primary GPT is damaged (${primary.fault})`;
}

function compareGpt(mbr: PartitionTable, gpt: GptCopies): PartitionTable {
  if (gpt.backup?.fault === null) {
    const extra = onlyIn(gptTable(gpt.backup, false), mbr);
    const lists = extra.length === 0 ? 'adds no partition' : `also lists ${ranges(extra)}`;
    return note(mbr, `the MBR is used, but a backup GPT remains at sector ${gpt.backup.myLba}, and ${lists}`);
  }
  return gpt.primary === null ? mbr : note(mbr, `the MBR is used: ${primaryFault(gpt)}`);
}

/** The partition table at the start of `disk`, or null where there is none. Throws where a bad sector 0 hides that. */
export function readTable(disk: Reader, choice: TableChoice = {}): PartitionTable | null {
  let entries: MbrEntry[];
  try {
    entries = readMbrEntries(disk, 0) ?? [];
  } catch (error) {
    const { message } = expected(error);
    const gpt = chooseTable(disk, null, choice);
    if (gpt === null) throw error;
    return note(gpt, `the MBR cannot be read: ${message}`);
  }
  return chooseTable(disk, entries, choice);
}

/** `mbrEntries` is null where sector 0 cannot be read. */
function chooseTable(
  disk: Reader,
  mbrEntries: MbrEntry[] | null,
  { scheme, sectorSize }: TableChoice,
): PartitionTable | null {
  const entries = mbrEntries ?? [];
  const mbrSizes = sectorSize === undefined ? SECTOR_SIZES : [sectorSize];
  if (scheme === 'dos') return plausibleMbr(disk, entries, mbrSizes);

  // UEFI has the protective entry's boot flag ignored. Without sound flags, its start tells it from boot code.
  const cover = entries.find(
    ({ type, start }) => type === PROTECTIVE_TYPE && (start === 1 || hasValidBootFlags(entries)),
  );
  const gpt = findGpt(disk, [...new Set([...mbrSizes, ...SECTOR_SIZES])], cover && cover.start + cover.length - 1);
  const { primary, backup } = gpt;
  // A hybrid MBR counts in the GPT's sectors.
  const hybridSize = cover && (primary ?? backup)?.sectorSize;
  const mbr = plausibleMbr(disk, entries, hybridSize === undefined ? mbrSizes : [hybridSize]);
  const fromGpt = (copy: GptCopy): PartitionTable => compareMbr(disk, gptTable(copy, cover !== undefined), mbr);

  if (primary?.fault === null) {
    const table = fromGpt(primary);
    compareBackup(disk, table, primary, backup);
    return cover === undefined && mbrEntries !== null
      ? note(table, 'the GPT has no protective MBR, so it may be left from an earlier use')
      : table;
  }
  if (mbr !== null && cover === undefined && scheme !== 'gpt') return compareGpt(mbr, gpt);
  if (backup?.fault === null) {
    const table = { ...fromGpt(backup), mayBeLeftOver: primary === null && cover === undefined };
    return note(table, `${primaryFault(gpt)}: the backup at sector ${backup.myLba} is used`, true);
  }

  const loss = `${primaryFault(gpt)} and its backup is ${backup === null ? 'missing' : `damaged (${backup.fault})`}`;
  for (const copy of [primary, backup]) {
    const table = copy && fromGpt(copy);
    if (table && partitionsOf(table).length > 0) {
      return note(table, `${loss}: the entries at sector ${copy.entryLba} are used, and may be wrong`, true);
    }
  }
  return mbr === null || scheme === 'gpt' ? null : note(mbr, `${loss}: only the protective MBR is left`, true);
}
