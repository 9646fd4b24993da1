/**
 * What every file system is reduced to. Deletion separates three things, so the model does too: a name, the metadata
 * that it points to, and that metadata's streams.
 */
import type { TimeZone } from '../base/time-zone.js';
import type { Times } from '../base/timestamp.js';
import type { Warn } from '../base/warning.js';
import type { Reader } from '../image/reader.js';
import type { AddressSet } from './address-set.js';
import type { Layout } from './layout.js';

export type FileKind =
  | 'file'
  | 'directory'
  | 'link'
  | 'fifo'
  | 'character-device'
  | 'block-device'
  | 'socket'
  | 'virtual'
  | 'virtual-directory'
  | 'unknown';

/** A directory entry. */
export interface Name {
  /** Lossless: see `rawByte`. */
  text: string;
  /** The kind that the entry itself states, which may differ from its metadata's. */
  kind: FileKind;
  address: number;
  allocated: boolean;
  /** The sequence number that the entry expects of its metadata, where the format has one. */
  sequence?: number;
}

export interface Stream {
  /** `data` is content. `index` is an NTFS index root. */
  role: 'data' | 'index';
  /** Empty for the main stream, and for a directory's own index. */
  name: string;
  /** What follows the metadata address in listings: `-128-3` on NTFS, empty elsewhere. */
  addressSuffix: string;
  /** The logical size. */
  size: number;
  /** Works out where the content lies. May throw a SorterError, but prefers a `missing` run to losing the rest. */
  layout(): Layout;
}

/** An inode, an MFT record, or the facts in a FAT directory entry. */
export interface Metadata {
  address: number;
  kind: FileKind;
  allocated: boolean;
  /** False for a slot that never described a file. */
  used: boolean;
  size: number;
  /** The twelve permission bits. */
  mode: number;
  uid: number;
  gid: number;
  /** The link count as `ils` prints it. */
  links: number;
  /** How many live names a walk will meet for it. Content with several is examined once. */
  hardLinks: number;
  times: Times;
  sequence?: number;
  /** The name that the metadata itself remembers, which names an orphan. */
  ownName?: string;
  /** Where a symbolic link or junction points. */
  linkTarget?: string;
  /** In listing order. Formats without named streams have exactly one, whatever the kind. */
  streams: Stream[];
}

/** NTFS keeps a second set of times beside each name, which body files list. */
export interface NameAttribute {
  addressSuffix: string;
  size: number;
  times: Times;
}

/** A deleted file as an older copy of its metadata, kept in the journal, describes it. */
export interface JournalFile {
  /** `<inode>-j<generation>`. */
  address: string;
  /** The address of the wiped metadata, if that is still this file's. Its empty record then gives way to this one. */
  replaces: number | null;
  /** From the root. The first is `$OrphanFiles` where a name on the way is lost. */
  names: string[];
  times: Times;
  /** With its final integrity: reuse of its space is already judged. */
  layout: Layout;
}

export interface MetadataScan {
  first: number;
  last: number;
  allocated: boolean;
  unallocated: boolean;
  /** Whether slots that never described a file are wanted too. */
  unused: boolean;
}

/** Where the tools must treat one family of file systems apart. */
export interface Traits {
  /** An access time is a date alone. */
  accessIsDate?: boolean;
  /** Finding all deleted files means reading all free space. */
  searchesFreeSpace?: boolean;
  /** Whole blocks that were never written count as holes. */
  unwrittenIsHole?: boolean;
  /** A file that was deleted while it was open stays allocated, with no links. */
  keepsOpenFiles?: boolean;
  /** What else gets a digest in The Sleuth Kit's body files: `.` and `..`, and `$OrphanFiles`. */
  hashesDots?: boolean;
  hashesOrphanDirectory?: boolean;
}

export interface FileSystem {
  /** The exact type: `ntfs`, `fat16`, `ext4`… */
  readonly type: string;
  readonly label: string | null;
  readonly traits: Traits;
  /** The bytes that it says it has, which a cut image does not hold. */
  readonly size?: number;
  /** Why the whole of it may be left from an earlier use of the disk, so that none of its content is sure. */
  doubt?: string;
  /** The allocation unit, in bytes. */
  readonly blockSize: number;
  readonly firstAddress: number;
  readonly rootAddress: number;
  /** The address of the virtual `$OrphanFiles` directory, one past the last real one. The shared walk serves it. */
  readonly orphanAddress: number;

  /** Throws a SorterError where the address is out of range or its metadata cannot be read. */
  metadata(address: number): Metadata;
  /** What a name points to. Null where a deleted name's metadata is gone. Throws where a live name's is unreadable. */
  resolve(name: Name): Metadata | null;
  /**
   * A directory's names, live and deleted, in listing order and with `.` and `..`. Damage is reported through `warn`
   * and loses only the names that it touches.
   */
  names(directory: Metadata): Iterable<Name>;
  /** Metadata in address order, without `$OrphanFiles`. Unreadable slots are passed over. */
  scan(filter: MetadataScan): Iterable<Metadata>;
  /** Whether any block in this range of volume bytes belongs to a live file or to the file system now. */
  isAllocated(offset: number, length: number): boolean;

  /**
   * Live files and directories that a whole walk did not reach: those under a damaged directory, and those unlinked
   * while open. Never the file system's own structures. Every whole walk asks, so it is cheap on a healthy volume.
   */
  unreached?(reached: AddressSet): Iterable<Metadata>;
  /** Deleted regular files that only the journal still describes, in a fixed order. Computed once. */
  journalFiles?(): readonly JournalFile[];
  /** Any NTFS attribute by type and id, for `icat 5-144-6`. */
  attribute?(metadata: Metadata, type: number, id: number | undefined): Stream | undefined;
  nameAttribute?(metadata: Metadata, name: Name, parentAddress: number): NameAttribute | undefined;
}

export interface FileSystemContext {
  /** The zone of times that are stored without one. */
  timeZone: TimeZone;
  /** The code page of FAT short names, such as `437` or `cp932`. */
  codePage: string | undefined;
  warn: Warn;
}

export interface FileSystemDriver {
  /** The exact type if the volume holds a valid file system of this family, else null. Cheap, and never throws on content. */
  probe(volume: Reader): string | null;
  /**
   * Like `probe`, from backups that lie far from the start. Formatting leaves those behind, so this is asked only
   * where nothing else is recognised. `open` then finds them again, and warns.
   */
  probeBackups?(volume: Reader): string | null;
  /** `volume` is already cached, so small reads are cheap. */
  open(volume: Reader, context: FileSystemContext): FileSystem;
}
