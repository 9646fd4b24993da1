import { expected, SorterError } from '../../base/errors.js';
import type { Warn, Warning } from '../../base/warning.js';
import { type Reader, readExact, readUpTo } from '../../image/reader.js';
import { MAX_WARNINGS } from '../../limits/ext.js';
import type { FileSystem, FileSystemContext, FileSystemDriver } from '../model.js';
import { ExtFileSystem } from './file-system.js';
import {
  featuresOf,
  hasMagic,
  parseSuperblock,
  SUPERBLOCK_OFFSET,
  SUPERBLOCK_SIZE,
  type Superblock,
} from './superblock.js';

/** A structure is met once for each name, scan and read that leads to it, but is reported once. */
function onceEach(warn: Warn): Warn {
  const given = new Set<string>();
  return (warning: Warning): void => {
    if (given.size > MAX_WARNINGS || given.has(warning.message)) return;
    given.add(warning.message);
    if (given.size <= MAX_WARNINGS) warn(warning);
    else
      warn({ message: `more than ${MAX_WARNINGS} ext structures are damaged: the rest are not listed`, damage: true });
  };
}

function warnOfState({ features, checksumFault, wasUnmounted, hasErrors }: Superblock, warn: Warn): void {
  if (checksumFault !== undefined) warn({ message: `ext superblock: ${checksumFault}`, damage: true });
  if (features.unknown.length > 0) {
    const names = features.unknown.join(', ');
    warn({
      message: `the volume has incompatible ext features that are not read: ${names}; results may be wrong`,
      damage: true,
    });
  }
  if (features.needsRecovery) {
    const message = 'the ext journal needs replay (the volume was not unmounted): its latest changes are not shown';
    warn({ message, damage: false });
  } else if (!wasUnmounted) {
    warn({ message: 'the ext volume was not unmounted: its latest changes may be half written', damage: false });
  }
  if (hasErrors) warn({ message: 'the ext volume is marked as having errors that were not repaired', damage: false });
}

export const extDriver: FileSystemDriver = {
  probe(volume: Reader): string | null {
    const bytes = readUpTo(volume, SUPERBLOCK_OFFSET, SUPERBLOCK_SIZE);
    if (!hasMagic(bytes)) return null;
    try {
      return parseSuperblock(bytes).type;
    } catch (error) {
      expected(error);
      return null;
    }
  },

  open(volume: Reader, context: FileSystemContext): FileSystem {
    const bytes = readExact(volume, SUPERBLOCK_OFFSET, SUPERBLOCK_SIZE, 'ext superblock');
    if (hasMagic(bytes) && featuresOf(bytes).journalDevice) {
      throw new SorterError('unsupported', 'the volume is an external ext journal (journal_dev), which holds no files');
    }
    const superblock = parseSuperblock(bytes);
    const warn = onceEach(context.warn);
    warnOfState(superblock, warn);
    return new ExtFileSystem(volume, superblock, warn);
  },
};
