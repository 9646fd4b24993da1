import { corrupt, SorterError } from '../../base/errors.js';
import { FatFileSystem } from '../fat/shared/file-system.js';
import { Placer } from '../fat/shared/placement.js';
import { openTables } from '../fat/shared/table.js';
import type { FileSystemDriver } from '../model.js';
import { onceEach } from '../once-each.js';
import { openBitmap } from './bitmap.js';
import { findBootRegion } from './boot-region.js';
import { ExfatDialect } from './dialect.js';

export const exfatDriver: FileSystemDriver = {
  probe: (volume) => findBootRegion(volume)?.geometry.type ?? null,

  open(volume, { timeZone, warn }) {
    const boot = findBootRegion(volume);
    if (boot === null) throw corrupt('there is no valid exFAT boot sector at byte 0, and no backup of one');
    if (boot.majorRevision !== 1) {
      throw new SorterError('unsupported', `exFAT revision ${boot.majorRevision} is not read, expected 1`);
    }
    if (boot.offset > 0) {
      warn({ message: `the exFAT boot region is damaged, so its backup at byte ${boot.offset} is used`, damage: true });
    } else if (!boot.checksumFits) {
      warn({ message: 'the exFAT boot region does not match its checksum, and has no sound backup', damage: true });
    }
    const { geometry } = boot;
    const tables = openTables(volume, geometry);
    const placer = new Placer(geometry, tables, volume.size);
    const dialect = new ExfatDialect(volume, geometry, tables[0], openBitmap(volume, geometry, placer, warn), timeZone);
    return new FatFileSystem({ volume, geometry, placer, dialect }, onceEach(warn));
  },
};
