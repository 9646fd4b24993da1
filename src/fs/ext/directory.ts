import { expected } from '../../base/errors.js';
import { MAX_BAD_DIRECTORY_BLOCKS, MAX_NAMES } from '../../limits/ext.js';
import type { Name } from '../model.js';
import type { BlockSource } from './block-source.js';
import { layoutOf } from './content.js';
import { blockChecksumFault, NameCollector } from './directory-block.js';
import { inlineRemainder } from './inline-data.js';
import { INLINE_DATA_FLAG, type Inode } from './inode.js';

export interface Listing {
  names: Name[];
  /** What was wrong with the directory, in the order found. */
  faults: string[];
}

/** An inline directory is its parent's number and then records. It stores no `.` or `..`. */
function readInline(directory: Inode, collector: NameCollector, faults: string[]): void {
  const { blockField } = directory;
  const add = (records: Buffer): void => {
    const fault = collector.addRecords(records);
    if (fault !== undefined) faults.push(`inline ${fault}`);
  };
  add(blockField.subarray(4));
  try {
    if (directory.size > blockField.length) add(inlineRemainder(directory));
  } catch (error) {
    faults.push(expected(error).message);
  }
}

function addLiveBlock(directory: Inode, bytes: Buffer, collector: NameCollector): string | undefined {
  return collector.addBlock(bytes) ?? blockChecksumFault(directory, bytes);
}

/** A freed block may since have served another directory or file, so it counts only if it is whole. */
function addFreedBlock(
  directory: Inode,
  bytes: Buffer,
  collector: NameCollector,
  isFirst: boolean,
): string | undefined {
  const startsWithDot = bytes[6] === 1 && bytes[8] === 0x2e;
  if (isFirst ? !startsWithDot || bytes.readUInt32LE(0) !== directory.number : startsWithDot) {
    return 'it belongs to another directory';
  }
  const before = collector.names.length;
  const fault = blockChecksumFault(directory, bytes) ?? collector.addBlock(bytes);
  if (fault !== undefined) collector.names.length = before;
  return fault;
}

function readBlocks(directory: Inode, source: BlockSource, collector: NameCollector, faults: string[]): void {
  const { blockSize, features } = directory.superblock;
  const seen = new Set<number>();
  const addBlock = (block: number, isFirst: boolean): string | undefined => {
    if (seen.has(block) && !features.sharedBlocks) return 'it is in the map twice';
    seen.add(block);
    const bytes = source.read(block, 'its content');
    if (directory.allocated) return addLiveBlock(directory, bytes, collector);
    return source.isReused(block) ? 'it has a new owner' : addFreedBlock(directory, bytes, collector, isFirst);
  };

  const layout = layoutOf(directory, source);
  if (layout.note !== undefined && features.unknown.length === 0) faults.push(layout.note);
  else if (layout.runs[0]?.kind !== 'data') faults.push('it has no first block');
  for (const run of layout.runs) {
    if (run.kind !== 'data') continue;
    for (let block = run.offset / blockSize; block < (run.offset + run.length) / blockSize; block++) {
      const isFirst = seen.size === 0 && run === layout.runs[0];
      try {
        const fault = addBlock(block, isFirst);
        if (fault !== undefined) faults.push(`block ${block}: ${fault}`);
        // Only the first block names its directory. Without checksums, nothing else vouches for the others.
        if (fault !== undefined && isFirst && !directory.allocated && !features.metadataChecksums) return;
      } catch (error) {
        const { code, message } = expected(error);
        faults.push(message);
        if (code === 'limit') return;
      }
      if (faults.length > MAX_BAD_DIRECTORY_BLOCKS || Math.max(collector.names.length, seen.size) > MAX_NAMES) {
        const limits = `${MAX_BAD_DIRECTORY_BLOCKS} bad blocks or ${MAX_NAMES} names`;
        faults.unshift(`it was read only up to block ${block}, having more than ${limits}`);
        return;
      }
    }
  }
}

/** Of names with the same text and address, keeps one, in the place of the first and live if any of them is. */
function withoutDuplicates(names: Name[]): Name[] {
  if (names.every((name) => name.allocated)) return names;
  // Most addresses have one name, so texts are hashed only where there are several.
  const firstPlaces = new Map<number, number>();
  const otherPlaces = new Map<string, number>();
  const kept: Name[] = [];
  for (const name of names) {
    let place = firstPlaces.get(name.address);
    if (place === undefined) firstPlaces.set(name.address, kept.length);
    else if (kept[place].text !== name.text) {
      const key = `${name.address}/${name.text}`;
      place = otherPlaces.get(key);
      if (place === undefined) otherPlaces.set(key, kept.length);
    }
    if (place === undefined) kept.push(name);
    else if (name.allocated) kept[place] = name;
  }
  return kept;
}

/** Reads every block in order. The hash index is never consulted, so damage to it loses nothing. */
export function listDirectory(directory: Inode, source: BlockSource, isLive: (address: number) => boolean): Listing {
  const collector = new NameCollector(directory, isLive);
  const faults: string[] = [];
  if (directory.flags & INLINE_DATA_FLAG) readInline(directory, collector, faults);
  else readBlocks(directory, source, collector, faults);
  return { names: withoutDuplicates(collector.names), faults };
}
