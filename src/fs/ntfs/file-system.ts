import { corrupt, expected } from '../../base/errors.js';
import type { Warn } from '../../base/warning.js';
import type { Reader } from '../../image/reader.js';
import { AddressSet } from '../address-set.js';
import type { FileSystem, Metadata, MetadataScan, Name, NameAttribute, Stream } from '../model.js';
import { onceEach } from '../once-each.js';
import { DATA, FILE_NAME, findAttribute, VOLUME_NAME } from './attribute.js';
import { type Bitmap, openBitmap } from './bitmap.js';
import type { Geometry } from './boot-sector.js';
import { residentValue } from './content.js';
import { directoryNames, ROOT_ADDRESS } from './directory.js';
import { fileTimes } from './fields.js';
import { assembleFile, type NtfsFile } from './file.js';
import { listedNames, NAME_TIMES } from './file-name.js';
import { NtfsMetadata } from './metadata.js';
import { Mft } from './mft.js';
import { isSameFile } from './record.js';
import { AttributeStream } from './stream.js';

const VOLUME_ADDRESS = 3;
const BITMAP_ADDRESS = 6;
const FIRST_USER_ADDRESS = 16;

const EMPTY_ROOT: NtfsFile = {
  record: {
    address: ROOT_ADDRESS,
    bytes: Buffer.alloc(0),
    sequence: ROOT_ADDRESS,
    links: 1,
    inUse: true,
    isDirectory: true,
    isExtension: false,
    baseAddress: 0,
    baseSequence: 0,
  },
  attributes: [],
  fault: undefined,
  lostStreams: [],
};

export class NtfsFileSystem implements FileSystem {
  readonly type = 'ntfs';
  readonly traits = { unwrittenIsHole: true };
  readonly label: string | null;
  readonly size: number;
  readonly blockSize: number;
  readonly firstAddress = 0;
  readonly rootAddress = ROOT_ADDRESS;
  readonly orphanAddress: number;
  private readonly mft: Mft;
  private readonly warn: Warn;
  private clusterBitmap: Bitmap | undefined;
  /** Records whose damage a caller was already told of, under the file's name. */
  private readonly refused = new AddressSet();

  constructor(volume: Reader, geometry: Geometry, warn: Warn) {
    this.warn = onceEach(warn);
    this.mft = new Mft(volume, geometry, this.warn);
    this.size = geometry.volumeSize;
    this.blockSize = this.mft.geometry.clusterSize;
    this.orphanAddress = this.mft.count;
    this.label = this.readLabel();
  }

  metadata(address: number): Metadata {
    return this.describe(this.file(address));
  }

  resolve(name: Name): Metadata | null {
    try {
      const file = this.file(name.address);
      const fault = faultAsTarget(file, name);
      if (fault === undefined) return this.describe(file);
      if (name.allocated) throw corrupt(`${this.mft.describe(name.address)}: ${fault}`);
    } catch (error) {
      expected(error);
      if (!name.allocated) return null;
      this.refused.add(name.address);
      throw error;
    }
    return null;
  }

  names(directory: Metadata): Iterable<Name> {
    return directoryNames((directory as NtfsMetadata).file, this.mft, this.warn);
  }

  *scan(filter: MetadataScan): Iterable<Metadata> {
    const { first, last } = filter;
    const records = filter.allocated
      ? this.mft.records(first, last, this.reportLoss.bind(this))
      : this.mft.recordsAroundLive(first, last);
    for (const record of records) {
      if (record.isExtension || !(record.inUse ? filter.allocated : filter.unallocated)) continue;
      const metadata = this.describe(assembleFile({ ...record, bytes: Buffer.from(record.bytes) }, this.mft));
      if (metadata.used || filter.unused) yield metadata;
    }
  }

  *unreached(reached: AddressSet): Iterable<Metadata> {
    const { liveRanges } = this.mft.references;
    for (let at = 0; at < liveRanges.length; at += 2) {
      for (let address = Math.max(liveRanges[at], FIRST_USER_ADDRESS); address < liveRanges[at + 1]; address++) {
        if (!reached.has(address)) yield this.metadata(address);
      }
    }
    // Nothing else may speak of a bad record whose directory is lost too.
    if (this.mft.losses > 0) for (const _ of this.mft.records(0, this.mft.count - 1, this.reportLoss.bind(this)));
  }

  isAllocated(offset: number, length: number): boolean {
    const { clusterCount, clusterSize } = this.mft.geometry;
    const last = Math.floor((Math.min(offset + length, this.mft.volume.size) - 1) / clusterSize);
    this.clusterBitmap ??= openBitmap('$Bitmap', this.mft.file(BITMAP_ADDRESS), DATA, this.mft);
    return length > 0 && this.clusterBitmap.anySet(Math.floor(offset / clusterSize), Math.min(last, clusterCount - 1));
  }

  attribute(metadata: Metadata, type: number, id: number | undefined): Stream | undefined {
    const { file, reparse, streams } = metadata as NtfsMetadata;
    const candidates = file.attributes.filter(
      (attribute) => attribute.type === type && (id ?? attribute.id) === attribute.id,
    );
    const attribute =
      (type === DATA ? findAttribute(candidates, DATA) : undefined) ?? candidates.sort((a, b) => a.id - b.id).at(0);
    if (attribute !== undefined) return new AttributeStream(attribute, file, reparse, this.mft.geometry);
    return streams.find((stream) => stream.addressSuffix === `-${type}-${id}`);
  }

  nameAttribute(metadata: Metadata): NameAttribute | undefined {
    // `$OrphanFiles` comes here too, and has no file.
    const names = listedNames((metadata as Partial<NtfsMetadata>).file?.attributes ?? []);
    const last = names.at(-1);
    if (last === undefined) return undefined;
    // Names in extension records can share an id, and the size is that of the one which the address leads to.
    const { size } = names.find(({ id }) => id === last.id) ?? last;
    return { addressSuffix: `-${FILE_NAME}-${last.id}`, size, times: fileTimes(last.bytes, last.body + NAME_TIMES) };
  }

  /** Without its root a volume would list nothing, although every file there still names the root as its parent. */
  private file(address: number): NtfsFile {
    if (address !== ROOT_ADDRESS) return this.mft.file(address);
    try {
      const root = this.mft.file(address);
      if (root.record.inUse && root.record.isDirectory && !root.record.isExtension) return root;
      throw corrupt(`${this.mft.describe(address)}: is not a live directory`);
    } catch (error) {
      this.warn({ message: `${expected(error).message}; the root's names are taken from its files`, damage: true });
      this.refused.add(address);
      return EMPTY_ROOT;
    }
  }

  private describe(file: NtfsFile): Metadata {
    const metadata = new NtfsMetadata(file, this.mft);
    const fault = file.fault ?? (metadata.reparse?.kind === 'unreadable' ? metadata.reparse.reason : undefined);
    if (fault !== undefined && metadata.allocated) {
      this.warn({ message: `${this.mft.describe(metadata.address)}: ${fault}`, damage: true });
    }
    return metadata;
  }

  private reportLoss(first: number, last: number, reason: string): void {
    if (first === last && this.refused.has(first)) return;
    const where = first === last ? this.mft.describe(first) : `MFT records ${first} to ${last}`;
    this.warn({ message: `${where}: ${reason}`, damage: true });
  }

  private readLabel(): string | null {
    try {
      const name = findAttribute(this.mft.file(VOLUME_ADDRESS).attributes, VOLUME_NAME);
      return (name?.resident && residentValue(name).toString('utf16le')) || null;
    } catch (error) {
      this.warn({ message: expected(error).message, damage: true });
      return null;
    }
  }
}

/** Why a record is not the file that a name means. A live name may leave the sequence number at 0, for "any". */
function faultAsTarget({ record }: NtfsFile, { sequence, allocated }: Name): string | undefined {
  if (record.isExtension) return `is an extension of record ${record.baseAddress}, expected a file`;
  if (sequence === undefined || (sequence === 0 && allocated) || isSameFile(record, sequence)) return undefined;
  return `sequence number is ${record.sequence}, expected ${sequence}`;
}
