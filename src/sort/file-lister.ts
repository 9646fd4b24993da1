import { ContentLocator, hasContent, isBadClusterMap, lostLayout } from '../fs/content.js';
import type { Layout } from '../fs/layout.js';
import type { FileSystem, JournalFile, Metadata, Stream } from '../fs/model.js';
import type { ReadingBudget } from '../fs/reading-budget.js';
import { storedRanges } from '../fs/rival-claims.js';
import { type Entry, isDirectory, isDot, isReallocated } from '../fs/tree.js';
import type { SkipReason } from '../record/record.js';
import type { Carved, SearchMark } from '../recover/carve/free-space.js';
import type { RuleProgram } from '../rules/case/model.js';
import { carvedFile, journalFile, type ListedFile, namedFile } from './listed-file.js';
import type { RuleLister } from './rule-lister.js';
import { type Selected, Selector } from './selection.js';

export interface Batch {
  files: ListedFile[];
  /** The content to read. */
  bytes: number;
  /** The free space that was searched. */
  scanned: number;
  /** Names that get no record: directories, devices, and names whose metadata is gone. */
  nonFiles: number;
  reallocated: number;
  /** Where the search of free space stands after this batch, and how many batches came before that search. */
  search?: { mark: SearchMark; batchesBefore: number };
}

export interface ListingOptions {
  startAddress: number | undefined;
  minimumSize: number;
  selection: readonly Selected[] | undefined;
  volumeOffset: number;
  journal: boolean;
  carve: boolean;
  expand: boolean;
  caseRules?: RuleProgram;
  /** On resuming: the free space before this was searched. */
  searchFrom?: SearchMark;
}

/** Decides which names get a record and which content is read, and adds them to a batch. */
export class FileLister {
  /** Start and end in turn: the space of deleted files that need no carving. Kept only for carving. */
  readonly recoveredRanges: number[] = [];
  private replacedByJournal: Set<number | null> | undefined;
  private readonly locator: ContentLocator;
  private readonly selector: Selector | undefined;
  private readonly linksLeft = new Map<string, number>();

  constructor(
    private readonly fs: FileSystem,
    private readonly budget: ReadingBudget,
    private readonly options: ListingOptions,
    private readonly rules?: RuleLister,
  ) {
    this.locator = new ContentLocator(fs);
    this.selector = options.selection && new Selector(options.selection, options.volumeOffset, fs.type);
  }

  add(entry: Entry, batch: Batch): void {
    const { name, metadata, failure } = entry;
    const directory = this.selector === undefined ? this.rules?.directory(entry) : undefined;
    if (directory !== undefined) batch.files.push(directory);
    if (isDot(name)) {
      // The root's named streams have no other name.
      if (name.text === '.' && metadata?.address === this.fs.rootAddress) this.addStreams(entry, metadata, batch);
    } else if (failure !== null) {
      const layout = lostLayout(0, failure.message, failure.code === 'truncated' ? 'truncated' : 'unreadable');
      this.push(batch, namedFile(entry, undefined, layout, 'no-content'));
    } else if (metadata === null) {
      batch.nonFiles++;
    } else if (isReallocated(entry)) {
      const isFile = metadata.kind === 'file' && (name.kind === 'file' || name.kind === 'unknown');
      batch[isFile ? 'reallocated' : 'nonFiles'] += Math.max(1, metadata.streams.length);
    } else if (!this.isInJournal(metadata)) {
      if (!this.hasMainStream(metadata)) this.addNameWithoutContent(entry, metadata, batch);
      this.addStreams(entry, metadata, batch);
    }
  }

  get journalFiles(): readonly JournalFile[] {
    // Their paths start at the root.
    return (this.options.journal && this.options.startAddress === undefined && this.fs.journalFiles?.()) || [];
  }

  addFromJournal(file: JournalFile, batch: Batch): void {
    this.noteRecovered(file.layout);
    this.push(batch, journalFile(file, this.contentSkipReason(file.layout)));
  }

  addCarved(file: Carved, batch: Batch): void {
    this.push(batch, carvedFile(file, this.contentSkipReason(file.layout)));
  }

  private isInJournal({ allocated, address }: Metadata): boolean {
    if (allocated) return false;
    this.replacedByJournal ??= new Set(this.journalFiles.map(({ replaces }) => replaces));
    return this.replacedByJournal.has(address);
  }

  private noteRecovered({ integrity, runs, size }: Layout): void {
    if (!this.options.carve || (integrity !== 'intact' && integrity !== 'guessed')) return;
    storedRanges(runs, integrity === 'guessed' ? Math.min(size, this.fs.blockSize) : size, this.recoveredRanges);
  }

  private hasMainStream(metadata: Metadata): boolean {
    return metadata.kind === 'file' && metadata.linkTarget === undefined && metadata.streams.length > 0;
  }

  private addNameWithoutContent(entry: Entry, metadata: Metadata, batch: Batch): void {
    const main = metadata.streams.find(({ name }) => name === '');
    if (metadata.kind === 'link' || metadata.linkTarget !== undefined) {
      this.push(batch, namedFile(entry, main, { size: metadata.size, runs: [], integrity: 'intact' }, 'link'));
    } else if (metadata.kind === 'file' && !isBlankOrphan(entry, metadata)) {
      this.push(
        batch,
        namedFile(entry, main, lostLayout(metadata.size, 'it has no data stream', 'absent'), 'no-content'),
      );
    } else {
      batch.nonFiles++;
    }
  }

  private addStreams(entry: Entry, metadata: Metadata, batch: Batch): void {
    const hasMain = this.hasMainStream(metadata);
    for (const stream of metadata.streams) {
      if (stream.name === '' ? !hasMain : isDirectory(metadata) && stream.role === 'index') continue;
      const layout = this.locator.locate(metadata, stream);
      const file = namedFile(entry, stream, layout, this.skipReason(entry, stream, layout));
      if (file.deleted) this.noteRecovered(layout);
      if (this.rules !== undefined && stream.name === '') file.download = this.rules.download(metadata, this.locator);
      this.push(batch, file, metadata.hardLinks);
    }
  }

  private push(batch: Batch, file: ListedFile, hardLinks = 1): void {
    if (this.selector !== undefined) {
      file.selectedBy = this.selector.matches(file.path, file.address);
      file.holdsSelected = this.options.expand || this.options.carve ? this.selector.inside(file.path) : [];
      if (file.selectedBy.length + file.holdsSelected.length === 0) return;
    }
    if (file.runs !== null && !file.deleted && hardLinks > 1) this.countLink(file, hardLinks);
    if (file.runs !== null) {
      batch.bytes += file.size;
      // Carving has bounds of its own, and a resumed run does not carve the same space again.
      const refusal = file.origin === 'carved' ? undefined : this.budget.refusalOf(file.runs, file.size);
      if (refusal !== undefined) file.refusal = refusal;
    }
    batch.files.push(file);
  }

  private contentSkipReason(layout: Layout): SkipReason | undefined {
    if (!hasContent(layout)) return 'no-content';
    if (layout.size === 0) return layout.integrity === 'intact' ? 'empty' : 'no-content';
    return layout.size < this.options.minimumSize ? 'small' : undefined;
  }

  private skipReason(entry: Entry, stream: Stream, layout: Layout): SkipReason | undefined {
    const isSystemStream = stream.name.startsWith('$') && entry.name.text.startsWith('$');
    const isHollow = isSystemStream && layout.runs.every(({ kind }) => kind === 'hole');
    return this.contentSkipReason(layout) ?? (isHollow || isBadClusterMap(entry, stream) ? 'sparse' : undefined);
  }

  private countLink(file: ListedFile, links: number): void {
    const expected = this.linksLeft.get(file.address);
    file.linksLeft = (expected ?? links) - 1;
    if ((this.rules?.sharesFindings(file) ?? true) && expected !== undefined) file.runs = null;
    if (file.linksLeft > 0) this.linksLeft.set(file.address, file.linksLeft);
    else this.linksLeft.delete(file.address);
  }
}

/** With neither a name nor a stream, like the records that NTFS reserves, it never was a file. */
function isBlankOrphan({ parent }: Entry, { ownName }: Metadata): boolean {
  return parent.orphan && ownName === undefined;
}
