/** Walks an image's partition tables, nested ones too, and probes what they point to. */
import { expected } from '../base/errors.js';
import { type Reader, slice } from '../image/reader.js';
import { MAX_PARTITIONS, MAX_TABLE_DEPTH } from '../limits/volume.js';
import { blankness } from '../volume/blank.js';
import { byStart, gapsOf, overlapWarnings } from '../volume/coverage.js';
import { firstSectorFault } from '../volume/fields.js';
import { DYNAMIC_DISK_TYPE_NAME } from '../volume/gpt-types.js';
import { readMbrEntries } from '../volume/mbr-sector.js';
import { DYNAMIC_DISK_TYPE, mbrTypeName, PROTECTIVE_TYPE_NAME } from '../volume/mbr-types.js';
import { type Partition, type PartitionTable, type Purpose, partitionsOf, type Region } from '../volume/model.js';
import { holdsVolume, nativeTrace } from '../volume/native-traces.js';
import { RationedReader } from '../volume/rationed-reader.js';
import { readTable } from '../volume/table.js';
import { contentText, type Place, placeText, sectorText } from './volume.js';
import { Leftovers } from './volume-leftovers.js';
import {
  explain,
  type Finding,
  finding,
  isReadable,
  isSame,
  placesOf,
  type Remark,
  recognise,
  rescue,
} from './volume-probe.js';
import { DiskSearch, straysIn } from './volume-search.js';

const DYNAMIC_DISK_TYPES = [mbrTypeName(DYNAMIC_DISK_TYPE), DYNAMIC_DISK_TYPE_NAME];

export class Survey {
  /** In order of offset. */
  readonly findings: Finding[] = [];
  /** File systems that no table lists, such as those of deleted partitions. */
  readonly strays: Finding[] = [];
  readonly remarks: Remark[] = [];
  hasTable = false;
  private readonly image: RationedReader;
  private readonly leftovers: Leftovers;
  private placesProbed = 0;
  private gaveUp = false;

  constructor(image: Reader, start = 0) {
    this.image = new RationedReader(image);
    this.leftovers = new Leftovers(this.image, this.remarks);
    this.visit({ offset: start, size: image.size - start, sectorSize: 512, partition: null }, 'unknown', 0);
    this.findings.sort((a, b) => a.volume.offset - b.volume.offset);
    if (this.gaveUp) {
      const message = 'the partitions are too many or too tangled: not all of them were examined';
      this.remarks.push({ message, damage: true });
    }
  }

  private visit(place: Place, purpose: Purpose, depth: number): void {
    const own = recognise(this.image, place);
    const fault = firstSectorFault(slice(this.image, place.offset, place.size));
    let table = this.tableAt(place, depth, fault);
    if (table?.mayBeLeftOver && own.some(isReadable)) {
      this.passOver(place, table, own);
      table = null;
    }
    const partitions = table === null ? [] : this.livePartitions(place, table, own);
    this.add(own);
    if (own.length > 1) this.remark(place, `holds ${contents(own)} at once`);
    this.leftovers.doubtOverlaps(own, false);
    if (own.length > 0 && fault !== null) this.remark(place, `has a first sector that cannot be read: ${fault}`);
    if (own.length > 0 && partitions.length === 0) {
      const isFromBackup = place.offset === 0 && own.some(isReadable) && nativeTrace(this.image) === null;
      if (isFromBackup) this.add(this.besideBackups(place, own, fault));
      else if (place.offset === 0 && own.length === 1) this.searchUnderExt(own[0], fault);
      return;
    }
    if (own.length > 0) this.remark(place, `holds both a partition table and ${contents(own)}`);

    if (table !== null) this.visitTable(place, table, partitions, depth);
    else if (depth === 0) this.searchGap(place, 0, place.size, 512);
    for (const found of own.filter(isReadable)) this.leftovers.doubtUnderTable(found, this.findings);
    if (table?.mayBeLeftOver && place.offset === 0) this.checkLoneBackup();
    if (partitions.length > 0) return;
    // A damaged boot sector may list itself as a partition, so an MBR that leads nowhere explains nothing.
    if (table?.scheme === 'gpt') this.add([finding(place, 'unused', 'a GPT without partitions', false)]);
    else this.add(this.remainsAt(place, purpose, fault));
  }

  /** For a place with no recognised format and no partitions. */
  private remainsAt(place: Place, purpose: Purpose, fault: string | null): Finding[] {
    const rescued = purpose === 'no-files' ? [] : rescue(this.image, place);
    if (rescued.length > 0) {
      this.leftovers.doubtUnderFat(rescued);
      return [...rescued, ...this.besideBackups(place, rescued, fault)];
    }
    const own = explain(this.image, place, purpose);
    const first = slice(this.image, 0, 512);
    const wasPartitioned = (): boolean =>
      (fault !== null || blankness(first) !== null || readMbrEntries(first, 0) !== null) &&
      nativeTrace(this.image) === null;
    const found = place.offset === 0 && place.size > 0 ? this.searchDisk(fault, wasPartitioned()) : [];
    if (found.length === 0) return [own];
    this.leftovers.doubtOverlaps(found);
    return nativeTrace(this.image) === null ? found : [own, ...found];
  }

  /** Backups outlive a new file system and a new table, so those that were found need not be the present ones. */
  private besideBackups(place: Place, rescued: Finding[], fault: string | null): Finding[] {
    const found = place.offset === 0 ? this.searchDisk(fault, false) : [];
    this.leftovers.doubtOverlaps([...rescued, ...found]);
    return found;
  }

  private searchUnderExt(own: Finding, fault: string | null): void {
    const first = this.leftovers.firstPartitionsIn(own);
    if (first.length === 0) return;
    const searched = this.searchDisk(fault, true);
    const found = searched.length > 0 ? searched : first;
    this.add(found);
    this.leftovers.doubtOverlaps([own, ...found]);
    if (own.volume.note === null) this.leftovers.doubt(own, `has ${placesOf(first)} where a first partition would be`);
  }

  /** With no table, the volumes that a search finds are taken as the disk's partitions. */
  private searchDisk(fault: string | null, wasPartitioned: boolean): Finding[] {
    const search = new DiskSearch(this.image, wasPartitioned);
    if (!search.findings.some(isReadable)) return [];
    this.strays.length = 0;
    const loss = fault === null ? 'the partition table is missing' : `the partition table cannot be read (${fault})`;
    this.remarks.push({ message: `${loss}: ${searchText(search)}`, damage: true });
    this.leftovers.doubtSearched(search.findings);
    return search.findings;
  }

  /** A GPT overwrites the start of any file system before it, so one that is there now came later. */
  private passOver(place: Place, table: PartitionTable, own: Finding[]): void {
    this.remark(place, `holds ${contents(own)}; a backup GPT is left from an earlier use, and is passed over`);
    for (const { start, length } of partitionsOf(table)) {
      const { sectorSize } = table;
      const old = { offset: place.offset + start * sectorSize, size: length * sectorSize, sectorSize, partition: null };
      if (this.image.isSpent) return;
      this.strays.push(...recognise(this.image, old).filter(isReadable));
    }
  }

  /** The volumes that a lone backup GPT does not explain take the place of what it says of them. */
  private checkLoneBackup(): void {
    const others = this.leftovers.besideLoneBackup(this.findings);
    if (others.length === 0) return;
    const isNew = (old: Finding): boolean => !others.some((found) => isSame(old, found));
    this.findings.splice(0, this.findings.length, ...this.findings.filter(isNew), ...others);
    this.strays.splice(0, this.strays.length, ...this.strays.filter(isNew));
    this.leftovers.doubtOverlaps(this.findings);
  }

  private tableAt(place: Place, depth: number, fault: string | null): PartitionTable | null {
    let table: PartitionTable | null = null;
    try {
      table = readTable(slice(this.image, place.offset, place.size));
    } catch (error) {
      if (expected(error).code === 'limit' || fault === null) throw error;
    }
    if (table === null) return null;
    if (depth === MAX_TABLE_DEPTH) {
      const message = `${placeText(place)} holds a table nested more than ${MAX_TABLE_DEPTH} deep, which is not read`;
      this.remarks.push({ message, damage: true });
      return null;
    }
    // What is left of a lost GPT only hides the space in which its partitions may still be found.
    return { ...table, regions: partitionsOf(table).filter(({ typeName }) => typeName !== PROTECTIVE_TYPE_NAME) };
  }

  /** A table that shares its place with a file system may be a leftover, so only what it can show is believed. */
  private livePartitions(place: Place, table: PartitionTable, own: Finding[]): Partition[] {
    const all = [...partitionsOf(table), ...table.disputed];
    // An entry that starts at the table itself is this place over again.
    const others = all.filter(({ start }) => start > 0);
    if (!own.some(isReadable)) return others;
    const isReal = others.some(({ start }) => holdsVolume(slice(this.image, place.offset + start * table.sectorSize)));
    if (isReal || others.length === 0) return others;
    this.remark(place, `holds ${contents(own)}; a partition table there leads to nothing known, and is passed over`);
    return [];
  }

  private visitTable(outer: Place, table: PartitionTable, partitions: Partition[], depth: number): void {
    const { sectorSize } = table;
    const prefix = outer.offset === 0 ? '' : `in the table at ${sectorText(outer)}, `;
    for (const { message, damage } of [...table.warnings, ...overlapWarnings(table)]) {
      this.remarks.push({ message: prefix + message, damage });
    }
    this.hasTable = true;
    // Of two entries with one start, the longer loses nothing.
    const longest = new Map(partitions.toSorted((a, b) => a.length - b.length).map((part) => [part.start, part]));
    for (const { start, length, description, typeName, purpose } of byStart([...longest.values()])) {
      this.gaveUp ||= ++this.placesProbed > MAX_PARTITIONS || this.image.isSpent;
      if (this.gaveUp) return;
      const offset = outer.offset + start * sectorSize;
      const place = { offset, size: length * sectorSize, sectorSize, partition: description || typeName };
      const held = this.image.size - offset;
      if (held > 0 && held < place.size)
        this.remark(place, `is cut short: the image has ${held} of its ${place.size} bytes`);
      if (DYNAMIC_DISK_TYPES.includes(typeName)) {
        this.remark(place, 'is part of a Windows dynamic disk: only a simple volume at its very start can be read');
      }
      try {
        this.visit(place, purpose, depth + 1);
      } catch (error) {
        this.add([finding(place, 'unrecognised', expected(error).message, true)]);
      }
    }
    const gaps = gapsOf(table, Math.min(outer.size, this.image.size - outer.offset));
    for (const region of table.broken ?? []) this.searchExtended(outer, sectorSize, gaps, region);
    for (const gap of gaps) {
      this.searchGap(outer, gap.start * sectorSize, (gap.start + gap.length) * sectorSize, sectorSize);
    }
  }

  /** The logical partitions that a broken chain no longer leads to are still live. */
  private searchExtended(outer: Place, sectorSize: number, gaps: Region[], extended: Region): void {
    const offsetOf = (sector: number): number => outer.offset + sector * sectorSize;
    for (const gap of gaps) {
      const start = offsetOf(Math.max(gap.start, extended.start));
      const end = offsetOf(Math.min(gap.start + gap.length, extended.start + extended.length));
      if (start >= end || this.image.isSpent) continue;
      const search = new DiskSearch(slice(this.image, 0, end), true, start);
      if (search.findings.length === 0) continue;
      this.remarks.push({ message: `in the extended partition, ${searchText(search)}`, damage: true });
      this.leftovers.doubtSearched(search.findings);
      this.leftovers.doubtOverlaps(search.findings);
      this.add(search.findings);
    }
  }

  private searchGap(outer: Place, start: number, end: number, sectorSize: number): void {
    const gap = { offset: outer.offset + start, size: end - start, sectorSize, partition: null };
    this.strays.push(...straysIn(this.image, gap, outer.offset).filter((stray) => !this.has(stray)));
  }

  private has(found: Finding): boolean {
    return this.findings.some((other) => isSame(other, found));
  }

  // Two tables may lead to one volume, which must not be sorted twice.
  private add(findings: Finding[]): void {
    this.findings.push(...findings.filter((found) => !this.has(found)));
  }

  private remark(place: Place, predicate: string): void {
    this.remarks.push({ message: `${placeText(place)} ${predicate}`, damage: false, offset: place.offset });
  }
}

function searchText({ findings, stoppedAt }: DiskSearch): string {
  const reach = stoppedAt === undefined ? '' : `, having stopped at sector ${stoppedAt / 512}`;
  return `a search finds ${placesOf(findings)}, and may miss others${reach}`;
}

function contents(findings: Finding[]): string {
  return findings.map(({ volume }) => contentText(volume)).join(' and ');
}
