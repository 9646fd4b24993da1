/** Walks an image's partition tables, nested ones too, and probes what they point to. */
import { expected } from '../base/errors.js';
import type { Warning } from '../base/warning.js';
import { type Reader, slice } from '../image/reader.js';
import { MAX_PARTITIONS, MAX_TABLE_DEPTH } from '../limits/volume.js';
import { blankness } from '../volume/blank.js';
import { byStart, gapsOf, overlapWarnings } from '../volume/coverage.js';
import { firstSectorFault } from '../volume/fields.js';
import { DYNAMIC_DISK_TYPE_NAME } from '../volume/gpt-types.js';
import { listed } from '../volume/listed.js';
import { readMbrEntries } from '../volume/mbr-sector.js';
import { DYNAMIC_DISK_TYPE, mbrTypeName, PROTECTIVE_TYPE_NAME } from '../volume/mbr-types.js';
import { type Partition, type PartitionTable, type Purpose, partitionsOf } from '../volume/model.js';
import { holdsVolume, nativeTrace } from '../volume/native-traces.js';
import { RationedReader } from '../volume/rationed-reader.js';
import { readTable } from '../volume/table.js';
import { contentText, type Place, placeText, sectorText } from './volume.js';
import { explain, type Finding, finding, recognise, rescue } from './volume-probe.js';
import { DiskSearch, straysIn } from './volume-search.js';

/** A warning, with the offset of the volume that it concerns. Without one, it concerns the layout. */
export interface Remark extends Warning {
  offset?: number;
}

const DYNAMIC_DISK_TYPES = [mbrTypeName(DYNAMIC_DISK_TYPE), DYNAMIC_DISK_TYPE_NAME];

export class Survey {
  /** In order of offset. */
  readonly findings: Finding[] = [];
  /** File systems that no table lists, such as those of deleted partitions. */
  readonly strays: Finding[] = [];
  readonly remarks: Remark[] = [];
  hasTable = false;
  private readonly image: RationedReader;
  private placesProbed = 0;
  private gaveUp = false;

  constructor(image: Reader, start = 0) {
    this.image = new RationedReader(image);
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
    const table = this.tableAt(place, depth, fault);
    const partitions = table === null ? [] : this.livePartitions(place, table, own);
    this.add(own);
    if (own.length > 1) this.remark(place, `holds ${contents(own)} at once`);
    if (own.length > 0 && fault !== null) this.remark(place, `has a first sector that cannot be read: ${fault}`);
    if (own.length > 0 && partitions.length === 0) return;
    if (own.length > 0) this.remark(place, `holds both a partition table and ${contents(own)}`);

    if (table !== null) this.visitTable(place, table, partitions, depth);
    else if (depth === 0) this.searchGap(place, 0, place.size, 512);
    if (partitions.length > 0) return;
    // A damaged boot sector may list itself as a partition, so an MBR that leads nowhere explains nothing.
    if (table?.scheme === 'gpt') this.add([finding(place, 'unused', 'a GPT without partitions', false)]);
    else this.add(this.remainsAt(place, purpose, fault));
  }

  /** For a place with no recognised format and no partitions. */
  private remainsAt(place: Place, purpose: Purpose, fault: string | null): Finding[] {
    const rescued = purpose === 'no-files' ? [] : rescue(this.image, place);
    if (rescued.length > 0) return rescued;
    const own = explain(this.image, place, purpose);
    const found = place.offset === 0 && place.size > 0 ? this.searchDisk(fault) : [];
    if (found.length === 0) return [own];
    return nativeTrace(this.image) === null ? found : [own, ...found];
  }

  /** With no table, the volumes that a search finds are taken as the disk's partitions. */
  private searchDisk(fault: string | null): Finding[] {
    const first = slice(this.image, 0, 512);
    const wasPartitioned = fault !== null || blankness(first) !== null || readMbrEntries(first, 0) !== null;
    const { findings, stoppedAt } = new DiskSearch(this.image, wasPartitioned && nativeTrace(this.image) === null);
    if (!findings.some(({ volume }) => volume.status === 'readable')) return [];
    this.strays.length = 0;
    const loss = fault === null ? 'the partition table is missing' : `the partition table cannot be read (${fault})`;
    const places = listed(findings.map(({ volume }) => `${contentText(volume)} at ${sectorText(volume)}`));
    const reach = stoppedAt === undefined ? '' : `, having stopped at sector ${stoppedAt / 512}`;
    this.remarks.push({ message: `${loss}: a search finds ${places}, and may miss others${reach}`, damage: true });
    return findings;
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
    if (!own.some(({ volume }) => volume.status === 'readable')) return others;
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
    for (const gap of gapsOf(table, Math.min(outer.size, this.image.size - outer.offset))) {
      this.searchGap(outer, gap.start * sectorSize, (gap.start + gap.length) * sectorSize, sectorSize);
    }
  }

  private searchGap(outer: Place, start: number, end: number, sectorSize: number): void {
    const gap = { offset: outer.offset + start, size: end - start, sectorSize, partition: null };
    this.strays.push(...straysIn(this.image, gap, outer.offset).filter((stray) => !this.has(stray)));
  }

  private has({ volume }: Finding): boolean {
    const isSame = (other: Finding): boolean =>
      other.volume.offset === volume.offset && contentText(other.volume) === contentText(volume);
    return this.findings.some(isSame);
  }

  // Two tables may lead to one volume, which must not be sorted twice.
  private add(findings: Finding[]): void {
    this.findings.push(...findings.filter((found) => !this.has(found)));
  }

  private remark(place: Place, predicate: string): void {
    this.remarks.push({ message: `${placeText(place)} ${predicate}`, damage: false, offset: place.offset });
  }
}

function contents(findings: Finding[]): string {
  return findings.map(({ volume }) => contentText(volume)).join(' and ');
}
