import { isoText, NO_TIMES, type Times } from '../base/timestamp.js';
import type { Integrity, Layout, Run } from '../fs/layout.js';
import type { JournalFile, Stream } from '../fs/model.js';
import { type Entry, pathOf, pathSegment } from '../fs/tree.js';
import type { FileTimes, Origin, SkipReason } from '../record/record.js';
import type { Carved } from '../recover/carve/free-space.js';
import type { Candidate } from '../rules/case/inspection.js';
import { extensionOf } from '../rules/mismatch.js';
import type { Selected } from './selection.js';

const CARVED_FOLDER = '$Carved';

/** What is known of a file before its content is read. */
export interface ListedFile {
  path: string;
  address: string;
  size: number;
  deleted: boolean;
  origin: Origin;
  integrity: Integrity;
  note: string | undefined;
  extension: string | null;
  times: FileTimes;
  linkTarget: string | undefined;
  skipped: SkipReason | undefined;
  /** Null where there is nothing to read, or an earlier hard link was read. */
  runs: Run[] | null;
  /** For content with several names: how many are still to come. Otherwise -1. */
  linksLeft: number;
  /** Why it is typed, but not read whole. */
  refusal?: string;
  /** On resuming: the earlier hard link whose findings this name and later ones were to share. */
  readAs?: ListedFile;
  selectedBy?: Selected[];
  /** Selected paths that lead into this file. */
  holdsSelected?: Selected[];
  /** These two are set only for case rules. A directory gets no record, but may be a set's hit. */
  isDirectory?: true;
  download?: Candidate['download'];
}

export function candidateOf(file: ListedFile): Candidate {
  const { path, size, deleted, origin, extension, times, download } = file;
  return { path, size, deleted, origin, extension, times, download, isLinked: file.linksLeft >= 0 };
}

export function fileTimes(times: Times): FileTimes {
  return {
    modified: isoText(times.modified),
    accessed: isoText(times.accessed),
    changed: isoText(times.changed),
    created: isoText(times.created),
  };
}

export function streamPath(entry: Entry, stream: Stream | undefined): string {
  return stream?.name ? `${pathOf(entry)}:${pathSegment(stream.name)}` : pathOf(entry);
}

type Identity = Pick<ListedFile, 'path' | 'address' | 'deleted' | 'origin' | 'extension'>;

function listed(identity: Identity, times: Times, layout: Layout, skipped: SkipReason | undefined): ListedFile {
  return {
    path: identity.path,
    address: identity.address,
    size: layout.size,
    deleted: identity.deleted,
    origin: identity.origin,
    integrity: layout.integrity,
    note: layout.note,
    extension: identity.extension,
    times: fileTimes(times),
    linkTarget: undefined,
    skipped,
    runs: skipped === undefined ? layout.runs : null,
    linksLeft: -1,
  };
}

export function namedFile(
  entry: Entry,
  stream: Stream | undefined,
  layout: Layout,
  skipped: SkipReason | undefined,
): ListedFile {
  const { name, metadata } = entry;
  const identity: Identity = {
    path: streamPath(entry, stream),
    address: `${name.address}${stream?.addressSuffix ?? ''}`,
    deleted: !name.allocated || metadata?.allocated === false,
    origin: entry.parent.orphan ? 'orphan' : 'directory',
    extension: extensionOf(name.text, stream?.name ?? ''),
  };
  const file = listed(identity, metadata?.times ?? NO_TIMES, layout, skipped);
  if (skipped === 'link') file.linkTarget = metadata?.linkTarget;
  return file;
}

export function journalFile(
  { address, names, times, layout }: JournalFile,
  skipped: SkipReason | undefined,
): ListedFile {
  const [path, extension] = [names.map(pathSegment).join('/'), extensionOf(names.at(-1) ?? '', '')];
  return listed({ path, address, deleted: true, origin: 'journal', extension }, times, layout, skipped);
}

export function carvedFile(
  { address, offset, extension, layout }: Carved,
  skipped: SkipReason | undefined,
): ListedFile {
  const path = `${CARVED_FOLDER}/${offset}.${extension}`;
  return listed({ path, address, deleted: true, origin: 'carved', extension }, NO_TIMES, layout, skipped);
}
