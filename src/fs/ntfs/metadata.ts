/** A file in the shared model's terms. */

import { NO_TIMES, type Times } from '../../base/timestamp.js';
import { u32 } from '../../image/numbers.js';
import type { FileKind, Metadata, Stream } from '../model.js';
import { type Attribute, DATA, findAttribute, INDEX_ROOT } from './attribute.js';
import { type Disk, residentValue } from './content.js';
import { NAME_INDEX } from './directory.js';
import { fileTimes } from './fields.js';
import type { NtfsFile } from './file.js';
import { listedNames, nameText } from './file-name.js';
import { type Reparse, readReparse } from './reparse.js';
import { fileFlags, findStandardInformation, HIDDEN, READ_ONLY, SYSTEM } from './standard-information.js';
import { AttributeStream, lostStream } from './stream.js';

const INTERIX_LINK = 'IntxLNK\x01';

/** What a plain listing does not print is decoded only when asked for. */
export class NtfsMetadata implements Metadata {
  readonly address: number;
  readonly kind: FileKind;
  readonly allocated: boolean;
  readonly used: boolean;
  readonly size: number;
  readonly mode: number;
  readonly gid = 0;
  readonly links: number;
  readonly sequence: number;
  readonly linkTarget: string | undefined;
  readonly streams: Stream[];
  readonly reparse: Reparse | undefined;
  private readonly standard: Attribute | undefined;

  constructor(
    readonly file: NtfsFile,
    disk: Disk,
  ) {
    const { record, attributes } = file;
    const standard = findStandardInformation(attributes);
    const flags = fileFlags(standard);
    const main = record.isDirectory
      ? findAttribute(attributes, INDEX_ROOT, NAME_INDEX)
      : findAttribute(attributes, DATA);
    this.standard = standard;
    this.reparse = readReparse(attributes, disk);
    this.address = record.address;
    this.kind = record.isDirectory ? 'directory' : 'file';
    this.allocated = record.inUse;
    this.used = attributes.length > 0;
    this.size = main?.size ?? 0;
    this.mode = standard === undefined ? 0 : modeOf(flags);
    this.links = record.links;
    this.sequence = record.sequence;
    this.linkTarget = linkTargetOf(main, this.reparse, flags);
    this.streams = streamsOf(file, this.reparse, disk);
  }

  /** The Sleuth Kit prints these four bytes even where the short form of the attribute ends before them. */
  get uid(): number {
    return this.standard === undefined ? 0 : u32(this.standard.bytes, this.standard.body + 48);
  }

  get times(): Times {
    return this.standard === undefined ? NO_TIMES : fileTimes(this.standard.bytes, this.standard.body);
  }

  get hardLinks(): number {
    return listedNames(this.file.attributes).length;
  }

  get ownName(): string | undefined {
    const name = listedNames(this.file.attributes).at(0);
    return name && nameText(name.bytes, name.body);
  }
}

/** NTFS has no such bits. These are the ones that scripts expect from `fls -m` and `ils`. */
function modeOf(flags: number): number {
  return 0o111 | (flags & READ_ONLY ? 0 : 0o444) | (flags & HIDDEN ? 0 : 0o222);
}

function linkTargetOf(main: Attribute | undefined, reparse: Reparse | undefined, flags: number): string | undefined {
  if (reparse?.kind !== 'link') return flags & SYSTEM ? interixTarget(main) : undefined;
  // A link is not examined, so content must not be able to hide behind one.
  return main?.type === DATA && main.size > 0 ? undefined : reparse.target;
}

/** Services for UNIX and ntfs-3g keep a symbolic link as a small system file. */
function interixTarget(main: Attribute | undefined): string | undefined {
  if (main?.type !== DATA || !main.resident) return undefined;
  const value = residentValue(main);
  return value.toString('latin1', 0, 8) === INTERIX_LINK ? value.toString('utf16le', 8) : undefined;
}

function streamsOf(file: NtfsFile, reparse: Reparse | undefined, disk: Disk): Stream[] {
  const streams: Stream[] = [];
  for (const attribute of file.attributes) {
    if ((attribute.type === DATA || attribute.type === INDEX_ROOT) && attribute.firstVcn === 0) {
      streams.push(new AttributeStream(attribute, file, reparse, disk.geometry));
    }
  }
  if (file.fault === undefined) return streams;
  const reason = `MFT record ${file.record.address}: ${file.fault}`;
  for (const { name, id } of file.lostStreams) streams.push(lostStream(name, `-${DATA}-${id}`, reason));
  // Otherwise a file that lost its $DATA would pass for an empty one.
  if (!file.record.isDirectory && !streams.some((stream) => stream.name === ''))
    streams.unshift(lostStream('', '', reason));
  return streams;
}
