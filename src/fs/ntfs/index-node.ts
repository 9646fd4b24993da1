/**
 * One node of a directory's B-tree, in $INDEX_ROOT or in an index block.
 *
 *   node:   0 offset of the entries   4 their end   8 the end of the space
 *   entry:  0 file reference   8 length   10 key length   12 flags   16 key, a $FILE_NAME value
 *
 * The last entry has no key. What follows it is slack, where entries that were moved or removed survive.
 */
import { u16, u32, u48, u64 } from '../../image/numbers.js';
import type { Name } from '../model.js';
import { isDosAlias, keyFits, keySize, NAME_HEADER_SIZE, NAME_TIMES, namesDirectory, nameText } from './file-name.js';
import type { NameList } from './name-list.js';
import { isSameFile, type MftRecord } from './record.js';

const KEY = 16;
const HAS_CHILD = 1;
const IS_LAST = 2;

const ticksAt = (date: string): number => (Date.parse(date) / 1000 + 11_644_473_600) * 1e7;
const USUAL_TIMES_START = ticksAt('1970-01-01T00:00:00Z');
const USUAL_TIMES_END = ticksAt('2019-12-26T00:01:40Z');

export interface NodeContext {
  directory: MftRecord;
  recordCount: number;
  names: NameList;
}

/** Adds the names of the node whose header is at `node`, and which ends with `bytes`. Returns any fault. */
export function readIndexNode(bytes: Buffer, node: number, live: boolean, context: NodeContext): string | undefined {
  if (node + 16 > bytes.length) return `is ${bytes.length} bytes, too short for an index node`;
  const used = node + u32(bytes, node + 4);
  let at = node + u32(bytes, node);
  if (at < node + 16 || at + KEY > used || used > bytes.length) {
    return `entries span bytes ${at} to ${used}, expected within ${node + 16} to ${bytes.length}`;
  }
  let fault: string | undefined;
  while ((bytes[at + 12] & IS_LAST) === 0) {
    const end = at + u16(bytes, at + 8);
    if (end + KEY > used || !keyFits(bytes, at + KEY, end)) {
      fault = `entry at byte ${at}: length is ${end - at}, expected room for its name and an end before byte ${used}`;
      break;
    }
    if (!isDosAlias(bytes, at + KEY) && (live || hasOwnParent(bytes, at, context)))
      context.names.add(nameAt(bytes, at, live));
    at = end;
  }
  readSlack(bytes, at, context);
  return fault;
}

function nameAt(bytes: Buffer, entry: number, allocated: boolean): Required<Name> {
  return {
    text: nameText(bytes, entry + KEY),
    kind: namesDirectory(bytes, entry + KEY) ? 'directory' : 'file',
    address: u48(bytes, entry),
    allocated,
    sequence: u16(bytes, entry + 6),
  };
}

function hasOwnParent(bytes: Buffer, entry: number, { directory }: NodeContext): boolean {
  return u48(bytes, entry + KEY) === directory.address && isSameFile(directory, u16(bytes, entry + KEY + 6));
}

/**
 * Entries with a plausible header and times from 1970 to 2019 are listed in place, as The Sleuth Kit lists them. Any
 * other key that names this directory as its parent is a trace.
 */
function readSlack(bytes: Buffer, start: number, context: NodeContext): void {
  for (let at = start; at + KEY + NAME_HEADER_SIZE < bytes.length; ) {
    const key = at + KEY;
    if (!isPlausibleKey(bytes, key)) {
      at += 8;
      continue;
    }
    const ownParent = hasOwnParent(bytes, at, context);
    // The last entry of an inner node puts its child's number over the parent reference.
    const mayBeOwn = ownParent || context.directory.inUse || bytes[at + 12] === (IS_LAST | HAS_CHILD);
    const inPlace = mayBeOwn && hasPlausibleHeader(bytes, at, context) && hasUsualTimes(bytes, key);
    if (!inPlace && !(ownParent && hasLegalName(bytes, key))) {
      at += 8;
      continue;
    }
    if (!isDosAlias(bytes, key)) {
      const name = nameAt(bytes, at, false);
      if (inPlace) context.names.add(name);
      else context.names.addTrace(hasWholeHeader(bytes, at, context) ? name : { ...name, address: 0, sequence: 0 });
    }
    // The next key cannot start before this one ends, but its header may have been under it.
    at += (keySize(bytes, key) + 7) & ~7;
  }
}

function isPlausibleKey(bytes: Buffer, key: number): boolean {
  if (bytes[key + 65] > 3 || !keyFits(bytes, key, bytes.length)) return false;
  return u16(bytes, key + NAME_HEADER_SIZE) !== 0;
}

function hasPlausibleHeader(bytes: Buffer, entry: number, { recordCount }: NodeContext): boolean {
  const length = u16(bytes, entry + 8);
  const fits = length % 4 === 0 && length > u16(bytes, entry + 10) && length <= bytes.length;
  return fits && u48(bytes, entry) <= recordCount && u64(bytes, entry + KEY + 40) >= u64(bytes, entry + KEY + 48);
}

function hasWholeHeader(bytes: Buffer, entry: number, { recordCount }: NodeContext): boolean {
  return u16(bytes, entry + 10) === keySize(bytes, entry + KEY) && u48(bytes, entry) < recordCount;
}

function hasUsualTimes(bytes: Buffer, key: number): boolean {
  const usual = (offset: number): boolean => {
    const ticks = u64(bytes, key + NAME_TIMES + offset);
    return ticks >= USUAL_TIMES_START && ticks < USUAL_TIMES_END;
  };
  return usual(0) && usual(8) && usual(24);
}

function hasLegalName(bytes: Buffer, key: number): boolean {
  for (let at = key + NAME_HEADER_SIZE, end = key + keySize(bytes, key); at < end; at += 2) {
    const unit = u16(bytes, at);
    if (unit < 0x20 || unit === 0x2f) return false;
  }
  return true;
}
