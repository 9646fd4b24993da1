import { decodeByteName } from '../../base/byte-names.js';
import { corrupt, expected } from '../../base/errors.js';
import type { Warn } from '../../base/warning.js';
import type { Reader } from '../../image/reader.js';
import { MAX_LINK_TARGET } from '../../limits/ext.js';
import type { AddressSet } from '../address-set.js';
import { underDoubt } from '../content.js';
import type { Layout } from '../layout.js';
import { LayoutReader } from '../layout-reader.js';
import type { FileSystem, JournalFile, Metadata, MetadataScan, Name } from '../model.js';
import { refuseSharing, SharingRation } from '../sharing-ration.js';
import { virtualDirectory } from '../walk.js';
import { Bitmaps } from './bitmaps.js';
import { type BlockSource, volumeBlocks } from './block-source.js';
import { layoutOf } from './content.js';
import { listDirectory } from './directory.js';
import { type Group, Groups } from './groups.js';
import { ATTRIBUTE_INODE_FLAG, ENCRYPT_FLAG, type Inode } from './inode.js';
import { InodeTable } from './inode-table.js';
import { Journal } from './journal/journal.js';
import { ROOT_INODE, type Superblock } from './superblock.js';

const REFUSED_BLOCKS: BlockSource = { read: refuseSharing, isReused: () => false };

export class ExtFileSystem implements FileSystem {
  readonly type: string;
  readonly traits = { keepsOpenFiles: true, hashesDots: true, hashesOrphanDirectory: true };
  readonly label: string | null;
  readonly size: number;
  readonly blockSize: number;
  readonly firstAddress = 1;
  readonly rootAddress = ROOT_INODE;
  readonly orphanAddress: number;
  readonly inodes: InodeTable;
  doubt: string | undefined;
  private readonly groups: Groups;
  private readonly bitmaps: Bitmaps;
  private readonly liveBlocks: BlockSource;
  /** For deleted inodes, to which no allocated block can belong. */
  private readonly freedBlocks: BlockSource;
  private readonly journal: Journal;
  private readonly ration: SharingRation;
  private readonly tally = { blocks: 0 };

  constructor(
    private readonly volume: Reader,
    readonly superblock: Superblock,
    private readonly warn: Warn,
  ) {
    const { blockSize } = superblock;
    this.type = superblock.type;
    this.label = superblock.label;
    this.size = superblock.blockCount * blockSize;
    this.blockSize = blockSize;
    this.orphanAddress = superblock.inodeCount + 1;
    this.ration = new SharingRation(volume.size);
    this.liveBlocks = volumeBlocks(volume, superblock, () => false, this.tally);
    this.freedBlocks = volumeBlocks(
      volume,
      superblock,
      (block) => this.isAllocated(block * blockSize, blockSize),
      this.tally,
    );
    this.groups = new Groups(volume, superblock, warn);
    this.bitmaps = new Bitmaps(this.liveBlocks, superblock, this.groups, warn);
    this.inodes = new InodeTable(volume, superblock, this.groups, this.bitmaps, warn);
    this.journal = new Journal({
      reader: volume,
      superblock,
      bitmaps: this.bitmaps,
      blocks: this.liveBlocks,
      warn,
      group: (number) => this.tryGroup(number),
      inode: (number) => this.tryRead(number),
      names: (directory) => listDirectory(directory, this.liveBlocks, () => false).names,
    });
  }

  /** Whether the root directory is there, and is its own parent. */
  hasRoot(): boolean {
    const root = this.tryRead(ROOT_INODE);
    if (root?.kind !== 'directory' || root.checksumFault() !== undefined) return false;
    const { names } = listDirectory(root, this.liveBlocks, () => false);
    return names.some(({ text, address }) => text === '..' && address === ROOT_INODE);
  }

  metadata(address: number): Metadata {
    if (address !== ROOT_INODE) return this.describe(this.inodes.read(address));
    // A walk must be able to begin at a ruined root, to find everything else as orphans. Listing it says what is wrong.
    const root = this.tryRead(address);
    return { ...(root === null ? virtualDirectory(address, '') : this.describe(root)), kind: 'directory' };
  }

  resolve(name: Name): Metadata | null {
    if (name.allocated) {
      const inode = this.inodes.peek(name.address);
      if (!inode.allocated && inode.links > 0 && inode.deletionTime === 0) {
        this.warn({ message: `inode ${inode.number} has a live name and links, but is marked free`, damage: true });
      }
      if (inode.kind !== 'unknown') {
        if (inode.kind !== 'file' || name.kind === 'directory') this.checkKind(name, inode);
        return this.describe(inode);
      }
      const mode = inode.mode.toString(8);
      throw corrupt(
        `inode ${inode.number}: ${inode.used ? `i_mode is 0${mode}, expected a file type` : 'it is blank'}`,
      );
    }
    const inode = this.tryRead(name.address);
    return inode === null ? null : this.describe(inode);
  }

  names(directory: Metadata): Name[] {
    const inode = this.inodes.read(directory.address);
    if (inode.kind !== 'directory') throw corrupt(`inode ${inode.number} is not a directory`);
    const isLive = (address: number): boolean => this.tryRead(address)?.allocated === true;
    const before = this.tally.blocks;
    const { names, faults } = listDirectory(inode, this.blocksFor(inode), isLive);
    this.charge(inode, before);
    if (faults.length > 0 && inode.allocated) {
      const more = faults.length > 1 ? ` (and ${faults.length - 1} more)` : '';
      this.warn({ message: `directory ${inode.number}: ${faults[0]}${more}`, damage: true });
    }
    return names;
  }

  *scan(filter: MetadataScan): Generator<Metadata> {
    for (const inode of this.inodes.scan(filter)) yield this.describe(inode);
  }

  *unreached(reached: AddressSet): Generator<Metadata> {
    const { firstInode, systemInodes } = this.superblock;
    const isWanted = (number: number): boolean =>
      number >= firstInode && !reached.has(number) && !systemInodes.includes(number);
    for (const inode of this.inodes.allocated(isWanted)) {
      if (inode.kind !== 'unknown' && !(inode.flags & ATTRIBUTE_INODE_FLAG)) yield this.describe(inode);
    }
  }

  isAllocated(offset: number, length: number): boolean {
    return this.bitmaps.stateOf(offset, length) === 'allocated';
  }

  journalFiles(): readonly JournalFile[] {
    const files = this.journal.deletedFiles();
    if (this.doubt === undefined) return files;
    return files.map((file) => ({ ...file, layout: underDoubt(file.layout, this.doubt) }));
  }

  /** Without checksums, an overwritten inode may pass for a device or a link, and its file would go unmissed. */
  private checkKind(name: Name, inode: Inode): void {
    const { number, kind, size } = inode;
    const hasContent = kind === 'directory' || kind === 'link' || kind === 'file';
    if (name.kind !== kind && (name.kind === 'file' || name.kind === 'directory')) {
      const message = `inode ${number}: its type is ${kind}, expected ${name.kind} as its name says`;
      // Where the inode has something sound to give, the name may be what is wrong.
      if (!hasContent || inode.checksumFault() !== undefined) throw corrupt(message);
      this.warn({ message, damage: true });
    } else if (size > 0 && !hasContent) throw corrupt(`inode ${number}: its size is ${size}, expected 0 for a ${kind}`);
  }

  private tryGroup(number: number): Group | null {
    try {
      return this.groups.get(number);
    } catch (error) {
      expected(error);
      return null;
    }
  }

  private tryRead(address: number): Inode | null {
    if (address === 0) return null;
    try {
      return this.inodes.read(address);
    } catch (error) {
      expected(error);
      return null;
    }
  }

  private blocksFor(inode: Inode): BlockSource {
    if (!this.ration.admits(inode.number)) return REFUSED_BLOCKS;
    return inode.allocated ? this.liveBlocks : this.freedBlocks;
  }

  private charge(inode: Inode, blocksBefore: number): void {
    const blocks = this.tally.blocks - blocksBefore;
    if (blocks > 0) this.ration.charge(inode.number, blocks * this.blockSize);
  }

  private mapOf(inode: Inode): Layout {
    const before = this.tally.blocks;
    const layout = layoutOf(inode, this.blocksFor(inode));
    this.charge(inode, before);
    return layout;
  }

  /** Keeps nothing of the inode's bytes, which may be only on loan. */
  private describe(inode: Inode): Metadata {
    const { number, kind, allocated, size, links } = inode;
    const fault = allocated ? inode.checksumFault() : undefined;
    if (fault !== undefined) this.warn({ message: `inode ${number}: ${fault}`, damage: true });
    const layout = (): Layout => this.layout(this.inodes.read(number));
    return {
      address: number,
      kind,
      allocated,
      // An attribute inode keeps a count in i_ctime, and like the other slots without that time is left out of ils -a.
      used: inode.flags & ATTRIBUTE_INODE_FLAG ? inode.times.changed !== null : inode.used,
      size,
      mode: inode.mode & 0o7777,
      uid: inode.uid,
      gid: inode.gid,
      links,
      hardLinks: kind === 'directory' ? 1 : links,
      times: inode.times,
      linkTarget: kind === 'link' ? this.linkTarget(inode) : undefined,
      streams: [{ role: 'data', name: '', addressSuffix: '', size, layout }],
    };
  }

  private layout(inode: Inode): Layout {
    const layout = this.mapOf(inode);
    const { integrity, note, runs } = layout;
    // Such a file reads without an error, so nothing else would report it.
    const isNews = integrity === 'guessed' && this.superblock.features.unknown.length === 0;
    if (inode.allocated && isNews && note !== undefined) this.warn({ message: note, damage: true });
    if (inode.allocated) return this.journal.checked(inode, layout);
    if (integrity !== 'intact') return layout;
    if (!runs.some((run) => run.kind === 'data' && this.bitmaps.stateOf(run.offset, run.length) === 'unknown')) {
      return layout;
    }
    return { ...layout, integrity: 'guessed', note: 'the block bitmap is damaged, so its space may have a new owner' };
  }

  private linkTarget(inode: Inode): string | undefined {
    if (inode.size === 0 || inode.size > MAX_LINK_TARGET || inode.flags & ENCRYPT_FLAG) return undefined;
    const { runs } = this.mapOf(inode);
    const isReused =
      !inode.allocated && runs.some((run) => run.kind === 'data' && this.isAllocated(run.offset, run.length));
    if (isReused) return undefined;
    const target = Buffer.allocUnsafe(inode.size);
    try {
      new LayoutReader(this.volume, runs, inode.size).read(target, 0);
    } catch (error) {
      const { message } = expected(error);
      if (inode.allocated) this.warn({ message: `target of link ${inode.number}: ${message}`, damage: true });
      return undefined;
    }
    return decodeByteName(target, 0, target.length);
  }
}
