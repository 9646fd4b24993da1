import { corrupt } from '../../base/errors.js';
import type { FileSystemDriver } from '../model.js';
import { onceEach } from '../once-each.js';
import { findBootSector } from './boot-sector.js';
import { validateCodePage } from './code-page.js';
import { FatDialect } from './dialect.js';
import { FatFileSystem } from './shared/file-system.js';
import { Placer } from './shared/placement.js';
import { openTables } from './shared/table.js';

export const fatDriver: FileSystemDriver = {
  probe: (volume) => findBootSector(volume)?.geometry.type ?? null,

  open(volume, context) {
    validateCodePage(context.codePage);
    const boot = findBootSector(volume);
    if (boot === null) throw corrupt('there is no valid FAT boot sector at byte 0, and no backup of one');
    if (boot.offset > 0) {
      context.warn({
        message: `the FAT32 boot sector is damaged, so its backup at byte ${boot.offset} is used`,
        damage: true,
      });
    }
    const doubt = boot.isDisputed ? 'has a boot sector and a backup that put the files in different places' : undefined;
    if (doubt !== undefined) context.warn({ message: `the FAT32 volume ${doubt}; the first is used`, damage: true });
    const { geometry } = boot;
    const tables = openTables(volume, geometry);
    const dialect = new FatDialect(volume, boot, tables, context);
    const fs = new FatFileSystem(
      { volume, geometry, placer: new Placer(geometry, tables, volume.size), dialect },
      onceEach(context.warn),
    );
    return Object.assign(fs, { doubt });
  },
};
