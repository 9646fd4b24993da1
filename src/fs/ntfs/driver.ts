import { corrupt, expected, type SorterError } from '../../base/errors.js';
import type { Warn } from '../../base/warning.js';
import type { Reader } from '../../image/reader.js';
import type { FileSystemDriver } from '../model.js';
import { backupBootSectors } from './backup-boot-sector.js';
import { type Geometry, readBootSector } from './boot-sector.js';
import { NtfsFileSystem } from './file-system.js';
import { formatTimes, inferredGeometries, startsMft } from './inferred-geometry.js';

/** Damage may leave every field of a boot sector legal, but wrong. */
function leadsToMft(volume: Reader, { volumeSize, mftOffset, mirrorOffset, recordSize }: Geometry): boolean {
  const holdsMft = (offset: number): boolean => startsMft(volume, offset, recordSize);
  return mftOffset < volumeSize && mirrorOffset < volumeSize && [mftOffset, mirrorOffset].some(holdsMft);
}

/**
 * Formatting leaves the backup and the records of an earlier volume that had another size or cluster size. So the
 * latest made is taken, and of equals the one that both copies of the first record bear out.
 */
function withoutBootSector(volume: Reader): { geometry: Geometry; remedy: string } | null {
  const backups = [...backupBootSectors(volume)]
    .filter((geometry) => leadsToMft(volume, geometry))
    .map((geometry) => ({ geometry, remedy: `its backup at byte ${geometry.volumeSize} is used` }));
  const inferred = [...inferredGeometries(volume)].map((geometry) => ({
    geometry,
    remedy: `no backup is found, so the MFT at byte ${geometry.mftOffset} stands in for it`,
  }));
  const ranked = [...backups, ...inferred]
    .map((found) => {
      const times = formatTimes(volume, found.geometry);
      return { ...found, made: times[0], copies: times.filter((time) => time === times[0]).length };
    })
    .filter(({ copies }) => copies > 0)
    .sort((a, b) => b.made - a.made || b.copies - a.copies);
  return ranked.at(0) ?? null;
}

function findGeometry(volume: Reader, warn: Warn): Geometry {
  let stated: Geometry | undefined;
  let fault: SorterError;
  try {
    stated = readBootSector(volume);
    if (leadsToMft(volume, stated)) return stated;
    fault = corrupt('NTFS boot sector: it leads to no MFT within the volume');
  } catch (error) {
    fault = expected(error);
  }
  const found = withoutBootSector(volume);
  if (found !== null) {
    warn({ message: `${fault.message}; ${found.remedy}`, damage: true });
    return found.geometry;
  }
  // The MFT may be what is damaged, and then says so itself.
  if (stated !== undefined) return stated;
  throw fault;
}

export const ntfsDriver: FileSystemDriver = {
  probe(volume) {
    try {
      readBootSector(volume);
      return 'ntfs';
    } catch (error) {
      if (expected(error).code === 'io') throw error;
      return null;
    }
  },
  probeBackups: (volume) => withoutBootSector(volume) && 'ntfs',
  open: (volume, { warn }) => new NtfsFileSystem(volume, findGeometry(volume, warn), warn),
};
