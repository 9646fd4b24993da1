import { corrupt, expected } from '../../../base/errors.js';
import type { Warn } from '../../../base/warning.js';
import type { AddressSet } from '../../address-set.js';
import type { Layout } from '../../layout.js';
import type { FileSystem, Metadata, MetadataScan, Name, Traits } from '../../model.js';
import { refuseSharing, SharingRation } from '../../sharing-ration.js';
import { metadataAt } from '../../walk.js';
import { crossChecked } from './cross-check.js';
import { DeletedDirectories } from './deleted-directories.js';
import { type DirectoryEntry, EMPTY_LABEL, HIDDEN, READ_ONLY, type Span } from './dialect.js';
import { clusterAt, clusterCountOf, FIRST_CLUSTER, isCluster, offsetOf, ROOT_ADDRESS } from './geometry.js';
import { type Heap, layoutOf, placeRoot, spansOf } from './heap.js';
import { findLostChains } from './lost-chains.js';
import type { Placement } from './placement.js';
import { findStrays, type Strays } from './stray-entries.js';
import { isLostAlive, type Survey, surveyTree } from './survey.js';
import { entrylessMetadata, virtualFiles } from './virtual-files.js';

/** A FAT name and its metadata are one entry, which both carry so that it is read once. */
interface WithEntry {
  entry?: DirectoryEntry;
}

/** FAT12, FAT16, FAT32 and exFAT. */
export class FatFileSystem implements FileSystem {
  readonly type: string;
  readonly traits: Traits;
  readonly size: number;
  readonly blockSize: number;
  readonly firstAddress = ROOT_ADDRESS;
  readonly rootAddress = ROOT_ADDRESS;
  readonly orphanAddress: number;

  private readonly root: Placement & { spans: Span[] };
  private readonly virtuals: Metadata[];
  private readonly ration: SharingRation;
  /** By the address of each directory that was listed. */
  private readonly parents = new Map<number, number>();
  /** The address of the live directory that begins at a cluster. */
  private readonly directoryAt = new Map<number, number>();
  private readonly found: {
    survey?: Survey;
    deleted?: DeletedDirectories;
    free?: Strays;
    lost?: Strays;
    chains?: Map<number, DirectoryEntry>;
  } = {};

  constructor(
    private readonly heap: Heap,
    private readonly warn: Warn,
  ) {
    this.type = heap.geometry.type;
    this.traits = { accessIsDate: this.type !== 'exfat', searchesFreeSpace: true, hashesOrphanDirectory: true };
    this.size = heap.geometry.volumeSize;
    this.blockSize = heap.geometry.clusterSize;
    this.root = placeRoot(heap);
    this.ration = new SharingRation(heap.volume.size);
    this.virtuals = virtualFiles(heap.geometry, heap.volume.size);
    this.orphanAddress = this.virtuals[0].address + this.virtuals.length;
    if (this.root.extents.length > 0) this.directoryAt.set(heap.geometry.rootCluster, ROOT_ADDRESS);
  }

  get label(): string | null {
    const { dialect } = this.heap;
    for (const entry of dialect.entriesIn(this.root.spans, { live: true, brief: true, onDamage: () => {} })) {
      if (entry.pastEnd) break;
      // Windows may leave the placeholder, and write the label further on.
      if (entry.role === 'label' && entry.inUse && entry.name !== EMPTY_LABEL) return entry.name.trimEnd();
    }
    return dialect.bootLabel;
  }

  metadata(address: number): Metadata {
    if (address === ROOT_ADDRESS) return entrylessMetadata(address, 'directory', '', this.root.spans);
    const { geometry, dialect } = this.heap;
    const virtual = this.virtuals[address - this.virtuals[0].address];
    if (virtual !== undefined) return virtual;
    if (address < ROOT_ADDRESS || address >= this.orphanAddress) {
      throw corrupt(`there is no directory entry ${address}, expected 2 to ${this.orphanAddress - 1}`);
    }
    const offset = offsetOf(geometry, address);
    const standIn = this.standInAt(address, offset);
    if (standIn !== undefined) return this.describe(standIn, true);
    const entry = dialect.entryAt(offset);
    if (entry === null) throw corrupt(`address ${address} at byte ${offset} holds no file's directory entry`);
    return this.describe(entry, this.isLive(entry));
  }

  resolve(name: Name & WithEntry): Metadata | null {
    return name.entry === undefined ? metadataAt(this, name.address) : this.describe(name.entry, name.allocated);
  }

  *names(directory: Metadata & WithEntry): Generator<Name & WithEntry> {
    const { address, allocated: live } = directory;
    const onDamage = (problem: string): void => {
      if (live) this.damage(directory, problem);
    };
    let lacksDots = this.type !== 'exfat' && address !== ROOT_ADDRESS;
    let firstHidden: number | undefined;
    if (!this.ration.admits(address)) refuseSharing();
    const spans = this.spansOfDirectory(directory);
    const present = ({ offset, length }: Span): number => Math.max(0, Math.min(length, this.heap.volume.size - offset));
    this.ration.charge(
      address,
      spans.reduce((sum, span) => sum + present(span), 0),
    );
    for (const entry of this.heap.dialect.entriesIn(spans, { live, brief: false, onDamage })) {
      const { role, name } = entry;
      if (role === 'self' || role === 'parent') {
        lacksDots = false;
        const target = role === 'self' ? address : this.parentOf(address);
        yield { text: name, kind: 'directory', address: target, allocated: live };
      } else if (name !== '') {
        if (role === 'directory') this.parents.set(entry.address, address);
        const text = role === 'label' ? `${name} (Volume Label Entry)` : name;
        const kind = role === 'directory' ? role : 'file';
        const allocated = live && (entry.pastEnd ? this.isLive(entry) : entry.inUse);
        if (allocated && entry.pastEnd) firstHidden ??= offsetOf(this.heap.geometry, entry.address);
        yield { text, kind, address: entry.address, allocated, entry };
      }
    }
    if (firstHidden !== undefined) {
      onDamage(`entries from byte ${firstHidden} follow its end mark, so they were hidden or others were wiped`);
    }
    if (lacksDots && spans.length > 0) onDamage('it has no "." or ".." entry, so its start was overwritten');
    if (address !== ROOT_ADDRESS) return;
    for (const file of this.virtuals)
      yield { text: file.ownName ?? '', kind: 'virtual', address: file.address, allocated: true };
  }

  *scan({ first, last, allocated, unallocated }: MetadataScan): Generator<Metadata> {
    const { survey } = this;
    const lost = this.strays('lost');
    const lists = allocated
      ? [[ROOT_ADDRESS], survey.live, lost.live, [...this.lostChains.keys()], this.virtuals.map((file) => file.address)]
      : [];
    if (unallocated) lists.push(survey.deleted, lost.deleted, this.strays('free').deleted);
    const addresses = Float64Array.from(([] as number[]).concat(...lists)).sort();
    yield* this.readable(addresses.filter((address) => address >= first && address <= last));
  }

  *unreached(reached: AddressSet): Generator<Metadata> {
    const lost = this.strays('lost').live;
    if (lost.length > 0) {
      const where = `the first at byte ${offsetOf(this.heap.geometry, lost[0])}`;
      this.warn({
        message: `${lost.length} live entries lie in clusters that no directory leads to, ${where}`,
        damage: true,
      });
    }
    const chains = [...this.lostChains.keys()];
    if (chains.length > 0) {
      const holders = chains.length === 1 ? 'an orphan holds' : `${chains.length} orphans hold`;
      const where = `from byte ${offsetOf(this.heap.geometry, chains[0])} on`;
      this.warn({ message: `clusters that are in use have no entry; ${holders} them, ${where}`, damage: true });
    }
    yield* this.readable(
      Float64Array.from(this.survey.live.filter((address) => !reached.has(address)).concat(lost, chains)).sort(),
    );
  }

  isAllocated(offset: number, length: number): boolean {
    const { geometry } = this.heap;
    if (length <= 0) return false;
    if (offset < geometry.heapOffset) return true;
    const end = Math.min(geometry.clusterEnd, clusterAt(geometry, offset + length - 1) + 1);
    return this.survey.taken.next(true, clusterAt(geometry, offset), end) < end;
  }

  private get survey(): Survey {
    this.found.survey ??= surveyTree(this.heap);
    return this.found.survey;
  }

  private get deletedDirectories(): DeletedDirectories {
    this.found.deleted ??= new DeletedDirectories(this.heap, this.survey);
    return this.found.deleted;
  }

  private get lostChains(): Map<number, DirectoryEntry> {
    this.found.chains ??= findLostChains(this.heap, this.survey, this.strays('lost'));
    return this.found.chains;
  }

  private standInAt(address: number, offset: number): DirectoryEntry | undefined {
    const { heapOffset, clusterSize } = this.heap.geometry;
    const startsCluster = offset >= heapOffset && (offset - heapOffset) % clusterSize === 0;
    return startsCluster ? this.lostChains.get(address) : undefined;
  }

  private strays(where: 'free' | 'lost'): Strays {
    this.found[where] ??= findStrays(this.heap, this.survey, where, this.warn);
    return this.found[where];
  }

  private *readable(addresses: Iterable<number>): Generator<Metadata> {
    for (const address of addresses) {
      try {
        yield this.metadata(address);
      } catch (error) {
        expected(error);
      }
    }
  }

  /** An entry does not show this itself: it may lie in a lost cluster, in a file's content or past an end mark. */
  private isLive(entry: DirectoryEntry): boolean {
    if (!entry.inUse) return false;
    const { heap, survey } = this;
    const cluster = clusterAt(heap.geometry, offsetOf(heap.geometry, entry.address));
    if (cluster < FIRST_CLUSTER || survey.directoryClusters.has(cluster)) return !survey.stale.has(entry.address);
    return heap.dialect.allocation.has(cluster) && !survey.owned.has(cluster) && isLostAlive(heap, survey, entry);
  }

  private parentOf(address: number): number {
    if (address === ROOT_ADDRESS) return address;
    return this.parents.get(address) ?? this.deletedDirectories.parentOf(address) ?? this.orphanAddress;
  }

  private spansOfDirectory(directory: Metadata & WithEntry): Span[] {
    const { address, entry } = directory;
    if (address === ROOT_ADDRESS) return this.checked(directory, this.root).spans;
    if (entry === undefined) return [];
    if (!directory.allocated) return this.deletedDirectories.spansOf(entry);
    const { extents } = this.checked(directory, this.heap.placer.live(entry));
    if (extents.length === 0) return [];
    const owner = this.directoryAt.get(entry.firstCluster) ?? address;
    this.directoryAt.set(entry.firstCluster, owner);
    if (owner === address) return spansOf(this.heap.geometry, extents);
    this.damage(directory, `its first cluster, ${entry.firstCluster}, is also that of directory ${owner}`);
    return [];
  }

  private describe(entry: DirectoryEntry, allocated: boolean): Metadata & WithEntry {
    const { address, attributes, role } = entry;
    const size = entry.size ?? this.directorySize(entry, allocated);
    return {
      address,
      kind: role === 'file' || role === 'label' ? 'file' : 'directory',
      allocated,
      used: true,
      size,
      // The Sleuth Kit's mapping, which listings keep: read-only clears r, and hidden clears w.
      mode: 0o111 | (attributes & READ_ONLY ? 0 : 0o444) | (attributes & HIDDEN ? 0 : 0o222),
      uid: 0,
      gid: 0,
      links: entry.inUse ? 1 : 0,
      hardLinks: 1,
      times: entry.times,
      ownName: entry.ownName,
      streams: [{ role: 'data', name: '', addressSuffix: '', size, layout: () => this.layout(entry, size, allocated) }],
      entry,
    };
  }

  private directorySize(entry: DirectoryEntry, allocated: boolean): number {
    const { geometry, placer, dialect } = this.heap;
    if (allocated) return clusterCountOf(placer.live(entry).extents) * geometry.clusterSize;
    const isFree = isCluster(geometry, entry.firstCluster) && !dialect.allocation.has(entry.firstCluster);
    return isFree ? geometry.clusterSize : 0;
  }

  private layout(entry: DirectoryEntry, size: number, allocated: boolean): Layout {
    const { placer, dialect } = this.heap;
    if (size === 0) return layoutOf(this.heap, entry, size, { extents: [], integrity: 'intact' });
    if (!allocated) return layoutOf(this.heap, entry, size, placer.deleted(entry, this.survey.taken));
    const placement = crossChecked(this.heap, this.survey, placer.live(entry, dialect.allocation));
    // An unreadable file is reported by whoever reads it, but a guess reads without fault.
    if (placement.integrity !== 'unreadable') this.checked(entry, placement);
    return layoutOf(this.heap, entry, size, placement);
  }

  private checked<T extends Placement>(owner: Pick<Metadata, 'address' | 'ownName'>, placement: T): T {
    if (placement.note !== undefined) this.damage(owner, placement.note);
    if (placement.fromSecondFat) {
      this.warn({ message: 'the first FAT is damaged, so some chains are read from the second', damage: true });
    }
    return placement;
  }

  private damage({ address, ownName }: Pick<Metadata, 'address' | 'ownName'>, problem: string): void {
    const owner = address === ROOT_ADDRESS ? 'the root directory' : `entry ${address} (${ownName})`;
    this.warn({ message: `${owner}: ${problem}`, damage: true });
  }
}
