/** The master file table: a file of records, the first of which describes the table itself. */

import { corrupt, expected, SorterError } from '../../base/errors.js';
import type { Warn } from '../../base/warning.js';
import { type Reader, readExact } from '../../image/reader.js';
import { MAX_MFT_MAPPING_PASSES, MAX_RECORD_COUNT } from '../../limits/ntfs.js';
import { SharingRation } from '../sharing-ration.js';
import {
  ATTRIBUTE_LIST,
  type Attribute,
  BITMAP,
  DATA,
  findAttribute,
  parseAttributes,
  statedInitialisedSize,
} from './attribute.js';
import { type Bitmap, openBitmap } from './bitmap.js';
import { BlockTable, type OnLoss } from './block-table.js';
import type { Geometry } from './boot-sector.js';
import { contentRuns } from './content.js';
import { assembleFile, type NtfsFile, type RecordSource } from './file.js';
import { type MftRecord, parseRecord } from './record.js';
import { References } from './references.js';

/** $MFTMirr is sure to hold copies of $MFT, $MFTMirr, $LogFile and $Volume. */
const MIRRORED_RECORDS = 4;
const RESERVED_RECORDS = 16;
const WORTH_SKIPPING = 256;

export class Mft implements RecordSource {
  /** The file $MFT. */
  readonly self: NtfsFile;
  /** How many times the pass for `references` met live records that it could not read. */
  losses = 0;
  readonly indexRation: SharingRation;
  private table: BlockTable;
  private scanned: References | undefined;
  private readonly mirrored = new Set<number>();
  private bitmap: Bitmap | undefined;

  constructor(
    readonly volume: Reader,
    readonly geometry: Geometry,
    private readonly warn: Warn,
  ) {
    this.indexRation = new SharingRation(volume.size);
    const first = this.firstRecord();
    this.table = this.tableOf(parseAttributes(first).attributes);
    // Extension records may lie in parts of the table that only other extension records map.
    const source = { volume, geometry, record: this.record.bind(this), extensionsOf: () => this.ownExtensions() };
    for (let pass = 1, extents = 0; ; pass++) {
      this.self = assembleFile(first, source);
      this.table = this.tableOf(this.self.attributes);
      const found = findAttribute(this.self.attributes, DATA)?.laterExtents?.length ?? 0;
      if (this.self.fault === undefined || found <= extents || pass === MAX_MFT_MAPPING_PASSES) break;
      extents = found;
    }
  }

  get count(): number {
    return this.table.count;
  }

  /** Who points at whom. The first use reads the whole table. */
  get references(): References {
    this.scanned ??= new References(this.records(0, this.count - 1, () => this.losses++));
    return this.scanned;
  }

  extensionsOf(address: number): readonly number[] {
    return this.references.extensionsOf(address);
  }

  file(address: number): NtfsFile {
    return address === 0 ? this.self : assembleFile(this.record(address), this);
  }

  record(address: number): MftRecord {
    if (!Number.isInteger(address) || address < 0 || address >= this.count) {
      throw corrupt(`MFT record ${address} does not exist: the last is ${this.count - 1}`);
    }
    return address < MIRRORED_RECORDS ? this.orMirror(address, () => this.read(address)) : this.read(address);
  }

  /**
   * The readable records of a range, in large sequential reads. Each is valid until the next. Free slots may
   * hold anything, so `onLoss` hears only of those that may be live.
   */
  *records(first: number, last: number, onLoss: OnLoss): Generator<MftRecord> {
    const { recordSize } = this.geometry;
    const onBadSlots: OnLoss = (from, to, reason) => {
      if (from < to || (this.mayBeLive(from) && !this.mirrored.has(from))) onLoss(from, to, reason);
    };
    for (const [start, batch] of this.table.batches(first, last, onBadSlots)) {
      for (let at = 0, address = start; at < batch.length; at += recordSize, address++) {
        const record = parseRecord(batch.subarray(at, at + recordSize), address);
        if (typeof record === 'string') onBadSlots(address, address, record);
        else yield record;
      }
    }
  }

  /** Like `records`, but it leaves out long stretches that are already known to be all live. */
  *recordsAroundLive(first: number, last: number): Generator<MftRecord> {
    const ranges = this.scanned?.liveRanges ?? [];
    let next = first;
    for (let at = 0; at < ranges.length && ranges[at] <= last; at += 2) {
      if (ranges[at + 1] - ranges[at] < WORTH_SKIPPING || ranges[at + 1] <= next) continue;
      yield* this.records(next, ranges[at] - 1, () => {});
      next = ranges[at + 1];
    }
    yield* this.records(next, last, () => {});
  }

  /** "MFT record 41 at byte 58368", for messages. */
  describe(address: number): string {
    const offset = this.table.offsetOf(address);
    return offset === undefined ? `MFT record ${address}` : `MFT record ${address} at byte ${offset}`;
  }

  /** For a lost attribute list: the records that extend $MFT, in as much of it as is mapped so far. */
  private ownExtensions(): number[] {
    const { recordSize } = this.geometry;
    const addresses: number[] = [];
    for (const [start, batch] of this.table.batches(0, this.count - 1, () => {})) {
      for (let at = 0, address = start; at < batch.length; at += recordSize, address++) {
        const record = parseRecord(batch.subarray(at, at + recordSize), address);
        if (typeof record !== 'string' && record.isExtension && record.baseAddress === 0) addresses.push(address);
      }
    }
    return addresses;
  }

  private mayBeLive(address: number): boolean {
    try {
      this.bitmap ??= openBitmap("$MFT's bitmap", this.self, BITMAP, this);
      return address < this.bitmap.bitCount && this.bitmap.anySet(address, address);
    } catch (error) {
      expected(error);
      return true;
    }
  }

  private read(address: number): MftRecord {
    let record: MftRecord | string;
    try {
      record = parseRecord(this.table.read(address), address);
    } catch (error) {
      const { code, message } = expected(error);
      throw new SorterError(code, `${this.describe(address)}: ${message}`);
    }
    if (typeof record === 'string') throw corrupt(`${this.describe(address)}: ${record}`);
    return record;
  }

  /** The map of all other records. Where it is sound in neither copy, whatever is left of it is used. */
  private firstRecord(): MftRecord {
    const own = this.orMirror(0, () => this.readFirstRecord());
    const fault = this.mapFault(own);
    if (fault === undefined) return own;
    try {
      const copy = this.recordAt(this.geometry.mirrorOffset, 0);
      if (this.mapFault(copy) === undefined) return this.useMirror(copy, `MFT record 0: ${fault}`);
    } catch (error) {
      expected(error);
    }
    if (this.tableOf(parseAttributes(own).attributes).count < RESERVED_RECORDS) throw corrupt(`MFT record 0: ${fault}`);
    this.warn({ message: `MFT record 0: ${fault}`, damage: true });
    return own;
  }

  private mapFault(record: MftRecord): string | undefined {
    const { attributes } = parseAttributes(record);
    const data = findAttribute(attributes, DATA) as Attribute;
    const { count } = this.tableOf(attributes);
    if (count < RESERVED_RECORDS) return `it has room for ${count} records, expected at least ${RESERVED_RECORDS}`;
    const written = data.resident ? 0 : statedInitialisedSize(data);
    if (written > data.size) return `its size is ${data.size}, expected at least the ${written} that are written`;
    let doubt: string | undefined;
    const runs = contentRuns(data, this.geometry, (reason) => (doubt = reason));
    // With an attribute list, other records may map the rest.
    const isWhole = findAttribute(attributes, ATTRIBUTE_LIST) === undefined;
    return doubt ?? (isWhole ? runs.find((run) => run.kind === 'missing')?.reason : undefined);
  }

  private readFirstRecord(): MftRecord {
    const { mftOffset } = this.geometry;
    const record = this.recordAt(mftOffset, 0);
    if (this.tableOf(parseAttributes(record).attributes).offsetOf(0) === mftOffset) return record;
    throw corrupt(`MFT record 0 at byte ${mftOffset}: its run list does not start there`);
  }

  private recordAt(offset: number, address: number): MftRecord {
    const record = parseRecord(
      readExact(this.volume, offset, this.geometry.recordSize, `MFT record ${address}`),
      address,
    );
    const fault = typeof record === 'string' ? record : faultOfSystemRecord(record);
    if (fault !== undefined) throw corrupt(`MFT record ${address} at byte ${offset}: ${fault}`);
    return record as MftRecord;
  }

  private orMirror(address: number, read: () => MftRecord): MftRecord {
    try {
      return read();
    } catch (error) {
      const { code, message } = expected(error);
      let copy: MftRecord;
      try {
        copy = this.recordAt(this.geometry.mirrorOffset + address * this.geometry.recordSize, address);
      } catch (mirrorError) {
        throw new SorterError(code, `${message}; and in $MFTMirr, ${expected(mirrorError).message}`);
      }
      return this.useMirror(copy, message);
    }
  }

  private useMirror(copy: MftRecord, fault: string): MftRecord {
    this.warn({ message: `${fault}; using its copy in $MFTMirr`, damage: true });
    this.mirrored.add(copy.address);
    return copy;
  }

  private tableOf(attributes: Attribute[]): BlockTable {
    const { clusterCount, clusterSize, recordSize } = this.geometry;
    const data = findAttribute(attributes, DATA);
    if (data === undefined) throw corrupt('MFT record 0: has no $DATA attribute');
    const count = Math.min(Math.floor(Math.min(data.size, clusterCount * clusterSize) / recordSize), MAX_RECORD_COUNT);
    return new BlockTable(this.volume, contentRuns(data, this.geometry), recordSize, count);
  }
}

function faultOfSystemRecord(record: MftRecord): string | undefined {
  const { attributes, fault } = parseAttributes(record);
  return findAttribute(attributes, DATA) === undefined ? (fault ?? 'has no $DATA attribute') : undefined;
}
