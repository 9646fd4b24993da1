import { expected } from '../base/errors.js';
import { type Reader, slice } from '../image/reader.js';
import { MAX_PARTITIONS } from '../limits/volume.js';
import { blankness } from './blank.js';
import { hasText, peek } from './fields.js';
import { hasValidBootFlags, type MbrEntry, readMbrEntries } from './mbr-sector.js';
import { isExtendedType, isHiddenExtendedType, mbrPurpose, mbrTypeName } from './mbr-types.js';
import { type PartitionTable, partitionsOf, type Region, slotNumber } from './model.js';
import { holdsVolume, nativeTrace } from './native-traces.js';

/** The table that an entry is in. */
interface Origin {
  depth: number;
  /** Where its partitions count from. */
  sector: number;
  /** Where its links count from: the start of the outermost extended partition. */
  linkBase: number;
}

/** Reads a primary table and the tree of extended tables under it, for one sector size. */
class MbrWalk {
  readonly table: PartitionTable;
  extendedTables = 0;
  private readonly pending: (MbrEntry & Origin)[] = [];
  private readonly visited = new Set([0]);
  private outermost: Region | undefined;

  constructor(
    private readonly disk: Reader,
    private readonly sectorSize: number,
    primary: readonly MbrEntry[],
  ) {
    const regions = [{ start: 0, length: 1, description: 'Primary Table (#0)' }];
    this.table = { scheme: 'dos', sectorSize, regions, disputed: [], warnings: [] };
    // Depth first, and without recursion: a chain is as deep as it is long.
    this.schedule(primary, { depth: 0, sector: 0, linkBase: 0 });
    for (let count = 0, next = this.pending.pop(); next !== undefined; next = this.pending.pop()) {
      if (++count > MAX_PARTITIONS) {
        this.lose(`only the first ${MAX_PARTITIONS} MBR entries are read`);
        break;
      }
      if (isExtendedType(next.type) || this.isHiddenLink(next)) this.followLink(next);
      else this.addPartition(next);
    }
  }

  private schedule(entries: readonly MbrEntry[], origin: Origin): void {
    this.pending.push(...entries.map((entry) => ({ ...entry, ...origin })).reverse());
  }

  /** These types are not everywhere taken as extended, so they count only where a table is there. */
  private isHiddenLink({ type, start, linkBase }: MbrEntry & Origin): boolean {
    if (!isHiddenExtendedType(type)) return false;
    const target = slice(this.disk, (linkBase + start) * this.sectorSize);
    return hasText(peek(target, 510, 2), 0, '\x55\xaa') && !holdsVolume(target);
  }

  private addPartition({ index, type, start, length, depth, sector }: MbrEntry & Origin): void {
    const description = mbrTypeName(type);
    const slot = `${slotNumber(depth)}:${slotNumber(index)}`;
    const kind = { typeName: description, purpose: mbrPurpose(type) };
    this.table.regions.push({ start: sector + start, length, description, slot, ...kind });
    if (type !== 0) return;
    const sectors = `sectors ${sector + start}-${sector + start + length - 1}`;
    this.table.warnings.push({
      message: `MBR entry ${slot} is marked as unused, but still lists ${sectors}`,
      damage: false,
    });
  }

  private followLink({ type, start, length, depth, sector, linkBase }: MbrEntry & Origin): void {
    const target = linkBase + start;
    if (this.visited.has(target)) {
      this.lose(`the partition table at sector ${sector} links back to sector ${target}: the chain ends there`);
      return;
    }
    this.visited.add(target);
    const region = { start: target, length, description: mbrTypeName(type) };
    this.table.regions.push(region);
    if (depth === 0) this.outermost = region;
    const entries = this.readExtended(target, length, depth === 0);
    if (entries === null) return;
    this.extendedTables++;
    this.table.regions.push({ start: target, length: 1, description: `Extended Table (#${depth + 1})` });
    this.schedule(entries, { depth: depth + 1, sector: target, linkBase: depth === 0 ? target : linkBase });
  }

  private readExtended(sector: number, length: number, isOutermost: boolean): MbrEntry[] | null {
    const position = sector * this.sectorSize;
    let fault: string;
    try {
      const entries = readMbrEntries(this.disk, position);
      if (entries !== null && (hasValidBootFlags(entries) || !holdsVolume(slice(this.disk, position)))) return entries;
      if (position + 512 > this.disk.size) fault = 'lies past the end of the image';
      else if (entries !== null) fault = 'is a boot sector';
      else if (isOutermost && blankness(slice(this.disk, position, length * this.sectorSize)) !== null) return null;
      else fault = 'lacks the signature 55 AA';
    } catch (error) {
      fault = `is unreadable (${expected(error).message})`;
    }
    this.lose(`the extended partition table at sector ${sector} ${fault}: its logical partitions are lost`);
    this.table.broken = [...new Set(this.table.broken).add(this.outermost as Region)];
    return null;
  }

  private lose(message: string): void {
    this.table.warnings.push({ message, damage: true });
  }
}

/** How much of what a table promises is really there. */
function evidenceFor(disk: Reader, { table, extendedTables }: MbrWalk): number {
  let score = 2 * extendedTables;
  let overruns = false;
  for (const { start, length } of partitionsOf(table)) {
    const [offset, size] = [start * table.sectorSize, length * table.sectorSize];
    overruns ||= offset + size > disk.size;
    // Sector 0 is the same place at every sector size.
    if (start === 0 || !holdsVolume(slice(disk, offset, size))) continue;
    const stated = nativeTrace(slice(disk, offset, size))?.size ?? 0;
    score += stated <= size && stated > size / 2 ? 4 : 2;
  }
  return overruns ? score - 2 : score;
}

/** An MBR does not state its sector size. The first of `sectorSizes` stands unless another finds more. */
export function mbrTable(disk: Reader, entries: readonly MbrEntry[], sectorSizes: readonly number[]): PartitionTable {
  const walks = sectorSizes.map((size) => new MbrWalk(disk, size, entries));
  const scores = walks.map((walk) => evidenceFor(disk, walk));
  return walks[scores.indexOf(Math.max(...scores))].table;
}
