/** The check of a whole set, which is made once. Its result lets each thread open the image without reading. */
import { corrupt, SorterError } from '../../base/errors.js';
import { escapeText } from '../../base/escape.js';
import { MAX_SET_WARNINGS, MAX_TABLE_ENTRIES } from '../../limits/ewf.js';
import { SegmentFiles } from '../segment-files.js';
import { ChunkStore } from './chunk-store.js';
import { ChunkWalk } from './chunk-walk.js';
import { unreadableBytes } from './error-section.js';
import type { ChunkGroup, EwfLayout, EwfSpec } from './model.js';
import { SegmentFinder } from './segment-finder.js';
import { SetContents } from './set-contents.js';
import { chunksNeeded, type Media } from './volume-section.js';

function readSet(finder: SegmentFinder, files: SegmentFiles): SetContents {
  const set = new SetContents();
  let segment = finder.find(1);
  if (segment === null) throw finder.missing(1, 'the image starts there');
  for (let number = 2; segment !== null; number++) {
    const { path, size } = segment;
    const closing = set.add(segment, files.readerOf(segment));
    if (closing === 'done') {
      const stray = finder.pathOf(number);
      if (stray !== undefined) set.warnings.push(escapeText(`${stray} is not read: the image ends with ${path}`));
      break;
    }
    segment = finder.find(number);
    if (segment === null && closing === 'next') throw finder.missing(number, `${path} is not the last`);
    if (closing === 'next') continue;
    const later = finder.pathOf(number + 1) ?? finder.surplus(number)?.path;
    if (segment === null && later !== undefined) throw finder.missing(number, `the image goes on in ${later}`);
    const loss = segment === null ? ': its stored hashes and its list of unreadable sectors may be lost too' : '';
    set.warnings.push(`${escapeText(path)} is cut short at byte ${size}, or was never finished${loss}`);
  }
  const surplus = finder.surplus(set.segments.length);
  if (surplus === undefined) return set;
  const last = set.segments[set.segments.length - 1];
  throw new SorterError(
    'usage',
    escapeText(`${surplus.path} belongs to another image: this one ends with ${last.path}`),
  );
}

/** A segment of another image would shift all the chunks after it, so a wrong count passes only where none can be. */
function checkChunkCount(set: SetContents, needed: number): void {
  const { groups, segments } = set;
  const found = groups.chunksInTables;
  if (found === needed || (found < needed && groups.hasLosses)) return;
  const counts = `the tables of ${escapeText(segments[0].path)} list ${found} chunks, expected ${needed}`;
  const isOneSet = segments.length === 1 || set.identified === segments.length;
  if (found > needed || !isOneSet) throw corrupt(counts + (isOneSet ? '' : ': a segment may belong to another image'));
  set.warnings.push(`${counts}: the acquisition was not completed`);
  groups.lose({ code: 'truncated', reason: 'the acquisition ended before it' });
}

function plainLayout({ sectorSize, chunkSize, isSmart }: Media, mediaSize: number, groups: ChunkGroup[]): EwfLayout {
  return { mediaSize, sectorSize, chunkSize, hasSealedTables: !isSmart, groups, unreadable: [] };
}

/** An imager that reads a stream writes the size last. Without it, the media is the chunks that are there. */
function countChunks(set: SetContents, media: Media, files: SegmentFiles): number {
  const listed = set.groups.chunksInTables;
  if (!set.groups.hasLosses) return listed;
  const groups = set.groups.place(listed + 1);
  const gap = groups[groups.length - 1];
  if (gap.loss === undefined || gap.first !== listed) {
    throw corrupt(`${escapeText(set.segments[0].path)} does not state its size, and is too damaged to show it`);
  }
  const endless = plainLayout(media, Number.POSITIVE_INFINITY, groups);
  return listed + new ChunkWalk(files.readerOf(set.segments[gap.segment]), gap, endless).walkTo(MAX_TABLE_ENTRIES);
}

/** ewfacquire keeps, and hashes, the end of an input that stops within a sector, but does not count it. */
function sizeWithPartSector(set: SetContents, layout: EwfLayout, total: number): number {
  const { mediaSize, chunkSize, sectorSize, groups } = layout;
  if (groups[groups.length - 1].loss !== undefined) return mediaSize;
  const store = new ChunkStore(set.segments, layout);
  try {
    const { bytes, fault } = store.get(total - 1);
    const size = (total - 1) * chunkSize + (bytes?.length ?? 0);
    return fault === null && size > mediaSize && size < mediaSize + sectorSize ? size : mediaSize;
  } finally {
    store.close();
  }
}

function layoutOf(set: SetContents, media: Media, files: SegmentFiles): EwfLayout {
  const { chunkSize, sectorSize, sectorCount } = media;
  const total = sectorCount === 0 ? countChunks(set, media, files) : chunksNeeded(media);
  if (total === 0) throw new SorterError('usage', `${escapeText(set.segments[0].path)} holds no sectors`);
  checkChunkCount(set, total);
  const layout = plainLayout(media, sectorCount * sectorSize || total * chunkSize, set.groups.place(total));
  const mediaSize = sizeWithPartSector(set, layout, total);
  if (set.unreadable.length > 0 && sectorCount > 2 ** 32) {
    set.warnings.push('E01 numbers unreadable sectors in 32 bits: any past sector 4294967295 are marked too early');
  }
  return { ...layout, mediaSize, unreadable: unreadableBytes(set.unreadable, sectorSize, mediaSize) };
}

function warningsOf({ warnings }: SetContents, { unreadable, sectorSize }: EwfLayout): string[] {
  const listed = warnings.slice(0, MAX_SET_WARNINGS);
  if (warnings.length > listed.length) listed.push(`the image has ${warnings.length - listed.length} more such faults`);
  const sectors = unreadable.reduce((sum, [start, end]) => sum + Math.ceil((end - start) / sectorSize), 0);
  if (sectors > 0) listed.push(`${sectors} of the sectors could not be read when the image was acquired`);
  return listed;
}

export function locateSet(paths: readonly string[]): EwfSpec {
  const files = new SegmentFiles();
  try {
    const set = readSet(new SegmentFinder(paths), files);
    const { media, segments } = set;
    if (media === null) throw corrupt(`${escapeText(segments[0].path)} has no sound volume section, and no copy of it`);
    const layout = layoutOf(set, media, files);
    const details = {
      ...set.details,
      ...(media.type && { mediaType: media.type }),
      sectorSize: String(media.sectorSize),
      ...(media.setIdentifier && { setIdentifier: media.setIdentifier }),
    };
    const acquisition = { details, storedHashes: set.hashes, unreadableRanges: layout.unreadable.length };
    return { format: 'ewf', segments, warnings: warningsOf(set, layout), acquisition, mayHaveBadRanges: true, layout };
  } finally {
    files.close();
  }
}
