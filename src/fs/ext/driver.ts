import { corrupt, expected, SorterError } from '../../base/errors.js';
import type { Warn } from '../../base/warning.js';
import { type Reader, readExact, readUpTo } from '../../image/reader.js';
import type { FileSystem, FileSystemContext, FileSystemDriver } from '../model.js';
import { onceEach } from '../once-each.js';
import { findBackup } from './backup-superblock.js';
import { ExtFileSystem } from './file-system.js';
import {
  featuresOf,
  hasMagic,
  parseSuperblock,
  SUPERBLOCK_OFFSET,
  SUPERBLOCK_SIZE,
  type Superblock,
} from './superblock.js';

function warnOfState({ features, wasUnmounted, hasErrors }: Superblock, warn: Warn): void {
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

function readSuperblock(volume: Reader): Superblock {
  const bytes = readExact(volume, SUPERBLOCK_OFFSET, SUPERBLOCK_SIZE, 'ext superblock');
  if (hasMagic(bytes) && featuresOf(bytes).journalDevice) {
    throw new SorterError('unsupported', 'the volume is an external ext journal (journal_dev), which holds no files');
  }
  return parseSuperblock(bytes);
}

function findSuperblock(volume: Reader, warn: Warn): Superblock {
  let first: Superblock | undefined;
  let fault: SorterError;
  try {
    first = readSuperblock(volume);
    if (first.fault === undefined) return first;
    fault = corrupt(`ext superblock: ${first.fault}`);
  } catch (error) {
    fault = expected(error);
    if (fault.code === 'unsupported') throw fault;
  }
  const backup = findBackup(
    volume,
    ({ uuid, created }) => !first || first.uuid.equals(uuid) || first.created === created,
  );
  if (backup !== null) {
    warn({ message: `${fault.message}; its backup at byte ${backup.offset} is used`, damage: true });
    // A backup does not follow the volume's state, and is always marked as not unmounted.
    return { ...backup.superblock, wasUnmounted: true, wasChecked: true };
  }
  if (first === undefined) throw fault;
  warn({ message: fault.message, damage: true });
  return first;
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

  probeBackups: (volume) => findBackup(volume)?.superblock.type ?? null,

  open(volume: Reader, context: FileSystemContext): FileSystem {
    const warn = onceEach(context.warn);
    const superblock = findSuperblock(volume, warn);
    warnOfState(superblock, warn);
    const fs = new ExtFileSystem(volume, superblock, warn);
    // Nothing else ties a backup to the present: a later format without backups of its own leaves just this.
    if (superblock.group > 0 && extDriver.probe(volume) === null && !fs.hasRoot()) {
      fs.doubt = 'has neither its first superblock nor its root directory, and may be left from an earlier use';
      warn({ message: `the ext volume ${fs.doubt}`, damage: true });
    }
    return fs;
  },
};
