/** The reasons, other than a new owner, why a deleted file's blocks may not hold what its inode describes. */
import { expected } from '../../../base/errors.js';
import { readUpTo } from '../../../image/reader.js';
import { MAX_INSPECTED_BYTES, WRITEBACK_SECONDS } from '../../../limits/ext.js';
import { isZero } from '../block-source.js';
import { EXTENTS_FLAG } from '../inode.js';
import type { Life } from './lives.js';
import type { Log } from './log.js';
import type { PastLayout } from './past-layout.js';
import type { PresentVolume } from './volume.js';

const PAGE_SIZE = 4096;
const ZEROS = Buffer.alloc(8);

/** Whether the log is whole from before the file began, so that every change to it shows. */
function isSeenFromBirth(log: Log, life: Life, { inode }: PastLayout): boolean {
  const since = log.continuity.wholeSince(life.stateSeen);
  if (since === 0 && log.continuity.startsAtCreation) return true;
  if (life.before !== undefined) return life.before >= since;
  const created = inode.times.created?.seconds ?? 0;
  return log.timeOf(since) > 0 && created > log.timeOf(since);
}

/** Whether the last write had time to reach the disk. Deletion throws away what has not. */
function hadSettled(log: Log, life: Life, { inode }: PastLayout): boolean {
  const deleted = life.stateEnded ?? life.stateSeen;
  if (log.continuity.hasUnmount(life.written, deleted)) return true;
  // In its first copy, i_ctime may be that of a rename long after the write.
  const { modified, created } = inode.times;
  const isOlder = life.written === life.firstSeen && created !== null;
  const written = isOlder ? Math.max(created.seconds, modified?.seconds ?? 0) : life.writtenTime;
  return (life.unlinkedTime ?? log.timeOf(deleted - 1)) - written > WRITEBACK_SECONDS;
}

function writeDoubt(log: Log, life: Life, past: PastLayout): string | undefined {
  if (hadSettled(log, life, past)) return undefined;
  const { inode, layout, exposed, hasMapInPlace, isLogged } = past;
  const isAllLogged = exposed.length === 0 && !hasMapInPlace;
  if (!isLogged && layout.runs.some(({ kind }) => kind === 'hole')) {
    return 'it was deleted soon after a write, and its holes may be data that had no place yet';
  }
  // Delayed allocation gives space to whole pages, and the size on disk follows it.
  if (exposed.length > 0 && inode.flags & EXTENTS_FLAG && layout.size % PAGE_SIZE === 0) {
    return 'it was deleted soon after a write, and its size may be only as far as that had reached the disk';
  }
  if (isAllLogged || (!life.wasRewritten && isSeenFromBirth(log, life, past))) return undefined;
  return 'it was deleted soon after a write, which may not have reached the disk';
}

/** Why the journal's copy may not be the file's last state. */
export function stateDoubt(volume: PresentVolume, log: Log, life: Life, past: PastLayout): string | undefined {
  if (life.wasEmptied) return 'it was emptied before its deletion, and this is an earlier version';
  if (life.stateEnded === undefined || log.continuity.wholeSince(life.stateEnded) > life.state.moment) {
    return 'the journal lacks the time up to its deletion, in which it may have changed';
  }
  if (volume.superblock.features.fastCommit) return 'it may have changed in a fast commit, and those are not read';
  return writeDoubt(log, life, past);
}

/** Why the journal cannot show all that happened to its blocks since. */
export function historyDoubt({ superblock }: PresentVolume, log: Log, life: Life): string | undefined {
  if (superblock.features.needsRecovery) {
    return 'the volume was not unmounted, so its space may hold writes that were never committed';
  }
  if (log.continuity.wholeSince(log.present) > life.stateSeen) {
    return 'the journal has a gap after its deletion, in which its space may have been reused';
  }
  return superblock.isWriteback ? 'with data=writeback, the journal does not show what reached its space' : undefined;
}

/**
 * Truncation zeroes the rest of the block that it cuts, and leaves no record if the deletion shares its transaction.
 * It shows as a file's only stretch of zeros, ending with a block.
 */
function looksCut({ reader, superblock }: PresentVolume, exposed: PastLayout['exposed']): boolean {
  if (exposed.reduce((total, { length }) => total + length, 0) > MAX_INSPECTED_BYTES) return false;
  const bytes = Buffer.concat(exposed.map(({ offset, length }) => readUpTo(reader, offset, length)));
  let end = bytes.includes(ZEROS) ? bytes.indexOf(ZEROS) : bytes.indexOf(0);
  if (end <= 0) return false;
  while (bytes[end] === 0) end++;
  return (end === bytes.length || end % superblock.blockSize === 0) && !bytes.includes(ZEROS, end);
}

/** TRIM and wiping tools leave no record, but they do leave zeros. Linux in turn writes only zeros after the end. */
export function contentDoubt(volume: PresentVolume, exposed: PastLayout['exposed']): string | undefined {
  const { reader } = volume;
  const { blockSize } = volume.superblock;
  const block = Buffer.allocUnsafe(blockSize);
  try {
    for (const { offset, length, slack } of exposed) {
      const last = Math.ceil(length / blockSize) - 1;
      for (const index of new Set([0, last >>> 1, last])) {
        // The sort reports an image that ends early.
        if (reader.read(block, offset + index * blockSize) < blockSize) return undefined;
        const used = index === last ? blockSize - slack : blockSize;
        if (!isZero(block.subarray(used))) return 'its last block holds data past its end, so it was written later';
        // A few zeros at the end of a file are common, and say nothing.
        const isTelling = used === blockSize || last === 0;
        if (isTelling && isZero(block)) return 'some of its blocks are all zeros, and may have been discarded or wiped';
      }
    }
    if (looksCut(volume, exposed)) return 'one of its blocks ends in zeros, as if it was cut short before its deletion';
  } catch (error) {
    return `its space cannot be checked: ${expected(error).message}`;
  }
  return undefined;
}
