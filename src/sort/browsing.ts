/** What the library's walk and file streams do in the reader thread. */
import { corrupt, SorterError } from '../base/errors.js';
import { NO_TIMES } from '../base/timestamp.js';
import type { Warn } from '../base/warning.js';
import { chunksOf } from '../fs/chunks.js';
import { ContentLocator, hasContent, lostLayout } from '../fs/content.js';
import type { Integrity } from '../fs/layout.js';
import { LayoutReader } from '../fs/layout-reader.js';
import type { FileKind, FileSystem, Stream } from '../fs/model.js';
import { type Entry, isDot, isReallocated } from '../fs/tree.js';
import { walk } from '../fs/walk.js';
import type { Reader } from '../image/reader.js';
import type { FileTimes } from '../record/record.js';
import { contentAt, splitAddress } from '../recover/content-at.js';
import { fileTimes, streamPath } from './listed-file.js';

const PAGE_ENTRIES = 256;
const CHUNK_BYTES = 1 << 20;

/** A name in a file system. A file with several streams has one for each. */
export interface DirectoryEntry {
  path: string;
  /** What `createReadStream` takes. */
  address: string;
  kind: FileKind;
  size: number;
  deleted: boolean;
  /** A deleted name whose address now belongs to another file. The size, times and content are that file's. */
  reallocated: boolean;
  integrity: Integrity;
  note?: string;
  times: FileTimes;
  linkTarget?: string;
}

export interface BrowseOptions {
  /** The metadata address of the directory to list. The default is the root. */
  startAddress?: number;
  /** The default is true. */
  recursive?: boolean;
}

export interface OpenVolume {
  fs: FileSystem;
  reader: Reader;
  locator: ContentLocator;
}

export function* entryPages(volume: OpenVolume, options: BrowseOptions, warn: Warn): Generator<DirectoryEntry[]> {
  const { fs } = volume;
  let page: DirectoryEntry[] = [];
  for (const entry of walk(fs, { start: options.startAddress, recursive: options.recursive ?? true, warn })) {
    const streams = entry.metadata?.streams ?? [];
    const isRootDot = entry.name.text === '.' && entry.name.address === fs.rootAddress;
    if (isDot(entry.name) && !isRootDot) continue;
    for (const stream of streams.length > 0 ? streams : [undefined]) {
      if (!isRootDot || stream?.name) page.push(describe(volume, entry, stream));
    }
    if (page.length < PAGE_ENTRIES) continue;
    yield page;
    page = [];
  }
  yield page;
}

function describe({ locator }: OpenVolume, entry: Entry, stream: Stream | undefined): DirectoryEntry {
  const { name, metadata, failure } = entry;
  const reallocated = isReallocated(entry);
  let verdict: { integrity: Integrity; note?: string } = { integrity: 'intact' };
  if (metadata === null)
    verdict = lostLayout(0, failure?.message ?? 'only its name is left', failure ? 'unreadable' : 'absent');
  else if (reallocated) verdict = { integrity: 'overwritten', note: 'its address now belongs to another file' };
  else if (stream !== undefined) verdict = locator.locate(metadata, stream);
  return {
    path: streamPath(entry, stream),
    address: `${name.address}${stream?.addressSuffix ?? ''}`,
    kind: stream?.name ? 'file' : (metadata?.kind ?? name.kind),
    size: stream?.size ?? metadata?.size ?? 0,
    deleted: !name.allocated,
    reallocated,
    integrity: verdict.integrity,
    ...(verdict.note !== undefined && { note: verdict.note }),
    times: fileTimes(metadata?.times ?? NO_TIMES),
    ...(metadata?.linkTarget !== undefined && { linkTarget: metadata.linkTarget }),
  };
}

export async function* contentChunks({ fs, reader }: OpenVolume, address: string): AsyncGenerator<Uint8Array> {
  const { outer, inner } = splitAddress(address);
  const { layout } = await contentAt(fs, reader, new ContentLocator(fs, false), outer);
  if (!hasContent(layout)) throw new SorterError('unsupported', `${outer} is ${layout.integrity}: ${layout.note}`);
  if (layout.size === 0 && layout.integrity === 'unreadable') throw corrupt(`${outer} is unreadable: ${layout.note}`);
  const content = new LayoutReader(reader, layout.runs, layout.size);
  if (inner === '') yield* chunksOf(content, Buffer.allocUnsafeSlow(Math.min(CHUNK_BYTES, layout.size)));
  else yield* (await import('../recover/containers/member-at.js')).memberChunks(content, inner);
}
