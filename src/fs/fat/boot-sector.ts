import { u16, u32 } from '../../image/numbers.js';
import type { Reader } from '../../image/reader.js';
import { soundRootEntries } from './corroboration.js';
import { bytesOrNone, SECTOR } from './shared/blocks.js';
import { hasBootSignature, SECTOR_SIZES, wasRepurposed } from './shared/boot-backup.js';
import { ENTRY_SIZE, FIRST_CLUSTER, type Geometry, isCluster } from './shared/geometry.js';
import { VALUE_BITS } from './shared/table.js';

const BACKUP_SECTOR = 6;
const MAX_CLUSTERS = { fat12: 4085, fat16: 65_525, fat32: 0x0fff_fff5 };
const MIN_FAT16_CLUSTERS = 4085;
const MIN_FAT16_CLUSTERS_ON_WINDOWS = 4087;
/** What decides where a file's bytes are. */
const LAYOUT = ['clusterSize', 'fatOffset', 'heapOffset', 'rootCluster'] as const;

export interface BootSector {
  geometry: Geometry;
  /** Eleven bytes, or none. */
  label: Buffer;
  /** Where it was read from: 0, unless it is the backup. */
  offset: number;
  /** Whether its backup puts the files elsewhere, and the volume bears out both alike. */
  isDisputed?: boolean;
}

/** The boot sector, or FAT32's backup of it. Null if neither is valid. */
export function findBootSector(volume: Reader): BootSector | null {
  const main = readBootSector(volume, 0);
  if (main === null && wasRepurposed(volume)) return null;
  if (main !== null && main.geometry.type !== 'fat32') return main;
  const backup = findBackup(volume);
  if (main === null || backup === null || !fitsVolume(volume, main.geometry)) return backup ?? main;
  if (LAYOUT.every((field) => main.geometry[field] === backup.geometry[field])) return main;
  // Either may be damaged, and a tool that resizes may have left the backup as it was.
  const [forMain, forBackup] = [main, backup].map(({ geometry }) => soundRootEntries(volume, geometry));
  return forBackup > forMain ? backup : { ...main, isDisputed: forMain === forBackup };
}

function findBackup(volume: Reader): BootSector | null {
  for (const sectorSize of SECTOR_SIZES) {
    const backup = readBootSector(volume, BACKUP_SECTOR * sectorSize);
    if (backup?.geometry.sectorSize === sectorSize && fitsVolume(volume, backup.geometry)) return backup;
  }
  return null;
}

/** Whether a FAT32 boot sector leads to a FAT and a root directory. Damage may leave every field legal, but wrong. */
function fitsVolume(volume: Reader, geometry: Geometry): boolean {
  return isCluster(geometry, geometry.rootCluster) && hasFatHead(volume, geometry);
}

function readBootSector(volume: Reader, offset: number): BootSector | null {
  const sector = bytesOrNone(volume, offset, SECTOR);
  // BitLocker keeps a FAT32 parameter block in front of what it encrypts.
  if (sector.length < SECTOR || sector.toString('latin1', 3, 11) === '-FVE-FS-') return null;
  const geometry = parseGeometry(sector);
  if (geometry === null) return null;
  // Old and embedded formatters leave out the signature, so a FAT that starts as it should will do instead.
  if (!hasBootSignature(sector) && !hasFatHead(volume, geometry)) return null;
  const extension = geometry.type === 'fat32' ? 66 : 38;
  const label = sector.subarray(extension + 5, extension + (sector[extension] === 0x29 ? 16 : 5));
  return { geometry, label, offset };
}

function isMediaByte(byte: number): boolean {
  return byte === 0xf0 || byte >= 0xf8;
}

function hasFatHead(volume: Reader, { fatOffset, fatSize, fatCount }: Geometry): boolean {
  return [0, 1].slice(0, fatCount).some((copy) => {
    const head = bytesOrNone(volume, fatOffset + copy * fatSize, 3);
    return head.length === 3 && isMediaByte(head[0]) && u16(head, 1) === 0xffff;
  });
}

/** Where the specification and Windows draw the line differently, a FAT too small for 16-bit values settles it. */
function isFat12(clusters: number, fatSize: number): boolean {
  if (clusters < MIN_FAT16_CLUSTERS) return true;
  return clusters < MIN_FAT16_CLUSTERS_ON_WINDOWS && fatSize < 2 * clusters;
}

function parseGeometry(sector: Buffer): Geometry | null {
  const bytsPerSec = u16(sector, 11);
  const secPerClus = sector[13];
  const rsvdSecCnt = u16(sector, 14);
  const numFATs = sector[16];
  const rootEntCnt = u16(sector, 17);
  const totSec = u16(sector, 19) || u32(sector, 32);
  const fatSz16 = u16(sector, 22);
  const fatSz = fatSz16 || u32(sector, 36);
  if (!SECTOR_SIZES.includes(bytsPerSec) || secPerClus === 0 || (secPerClus & (secPerClus - 1)) !== 0) return null;
  if (rsvdSecCnt === 0 || numFATs === 0 || numFATs > 8 || fatSz === 0) return null;
  if ((fatSz16 === 0) !== (rootEntCnt === 0)) return null;

  const rootSector = rsvdSecCnt + numFATs * fatSz;
  const heapSector = rootSector + Math.ceil((rootEntCnt * ENTRY_SIZE) / bytsPerSec);
  const clusters = Math.floor((totSec - heapSector) / secPerClus);
  if (clusters < 1) return null;
  // The count of clusters decides the type, except that formatters also make FAT32 with fewer than it should have.
  const type = fatSz16 === 0 ? 'fat32' : isFat12(clusters, fatSz * bytsPerSec) ? 'fat12' : 'fat16';
  const valuesInFat = Math.floor((fatSz * bytsPerSec * 8) / VALUE_BITS[type]);
  const extFlags = type === 'fat32' ? u16(sector, 40) : 0;
  return {
    type,
    sectorSize: bytsPerSec,
    clusterSize: secPerClus * bytsPerSec,
    volumeSize: totSec * bytsPerSec,
    fatOffset: rsvdSecCnt * bytsPerSec,
    fatSize: fatSz * bytsPerSec,
    fatCount: numFATs,
    activeFat: extFlags & 0x80 && (extFlags & 15) < numFATs ? extFlags & 15 : null,
    entriesOffset: rootSector * bytsPerSec,
    heapOffset: heapSector * bytsPerSec,
    clusterEnd: Math.min(FIRST_CLUSTER + Math.min(clusters, MAX_CLUSTERS[type]), valuesInFat),
    rootCluster: type === 'fat32' ? u32(sector, 44) & 0x0fff_ffff : 0,
  };
}
