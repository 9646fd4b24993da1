import { u16, u32 } from '../../image/numbers.js';
import type { Reader } from '../../image/reader.js';
import { findBootSector } from '../fat/boot-sector.js';
import { bytesOrNone, SECTOR } from '../fat/shared/blocks.js';
import { SECTOR_SIZES, wasRepurposed } from '../fat/shared/boot-backup.js';
import { FIRST_CLUSTER, type Geometry } from '../fat/shared/geometry.js';

/** Eleven sectors, then one that repeats their checksum. The backup region follows at once. */
const REGION_SECTORS = 12;
const MAX_CLUSTERS = 0xffff_fff5;

export interface BootRegion {
  geometry: Geometry;
  /** Where it was read from: 0, unless it is the backup. */
  offset: number;
  majorRevision: number;
  checksumFits: boolean;
}

/** The main boot region, or its backup where that is the sounder. Null if neither is valid. */
export function findBootRegion(volume: Reader): BootRegion | null {
  const main = readBootRegion(volume, 0);
  if (main?.checksumFits) return main;
  // Formatting as FAT32 need not clear the reserved sectors, where the backup lies.
  if (main === null && (wasRepurposed(volume) || findBootSector(volume)?.offset === 0)) return null;
  for (const sectorSize of SECTOR_SIZES) {
    const backup = readBootRegion(volume, REGION_SECTORS * sectorSize);
    if (!backup?.checksumFits || backup.geometry.sectorSize !== sectorSize) continue;
    // The backup's VolumeFlags are never brought up to date.
    if (main?.geometry.fatCount === backup.geometry.fatCount) backup.geometry.activeFat = main.geometry.activeFat;
    return backup;
  }
  return main;
}

function readBootRegion(volume: Reader, offset: number): BootRegion | null {
  const sector = bytesOrNone(volume, offset, SECTOR);
  if (sector.length < SECTOR || sector.toString('latin1', 3, 11) !== 'EXFAT   ') return null;
  const geometry = parseGeometry(sector);
  if (geometry === null) return null;
  const region = bytesOrNone(volume, offset, REGION_SECTORS * geometry.sectorSize);
  return { geometry, offset, majorRevision: sector[105], checksumFits: checksumFits(region, geometry.sectorSize) };
}

function checksumFits(region: Buffer, sectorSize: number): boolean {
  if (region.length < REGION_SECTORS * sectorSize) return false;
  const end = region.length - sectorSize;
  let sum = 0;
  for (let at = 0; at < end; at++) {
    // VolumeFlags and PercentInUse change while the volume is mounted.
    if (at !== 106 && at !== 107 && at !== 112) sum = (((sum << 31) | (sum >>> 1)) + region[at]) >>> 0;
  }
  return sum === u32(region, end);
}

function parseGeometry(sector: Buffer): Geometry | null {
  const volumeLength = u32(sector, 72) + u32(sector, 76) * 2 ** 32;
  const fatOffset = u32(sector, 80);
  const fatLength = u32(sector, 84);
  const clusterHeapOffset = u32(sector, 88);
  const clusterCount = u32(sector, 92);
  const volumeFlags = u16(sector, 106);
  const bytesPerSectorShift = sector[108];
  const sectorsPerClusterShift = sector[109];
  const numberOfFats = sector[110];
  if (bytesPerSectorShift < 9 || bytesPerSectorShift > 12 || bytesPerSectorShift + sectorsPerClusterShift > 25)
    return null;
  if (numberOfFats < 1 || numberOfFats > 2 || fatOffset === 0 || fatLength === 0) return null;
  if (clusterHeapOffset < fatOffset + numberOfFats * fatLength) return null;

  const sectorSize = 2 ** bytesPerSectorShift;
  const fitting = Math.floor((volumeLength - clusterHeapOffset) / 2 ** sectorsPerClusterShift);
  const clusters = Math.min(clusterCount, fitting, MAX_CLUSTERS);
  if (clusters < 1) return null;
  return {
    type: 'exfat',
    sectorSize,
    clusterSize: sectorSize * 2 ** sectorsPerClusterShift,
    volumeSize: volumeLength * sectorSize,
    fatOffset: fatOffset * sectorSize,
    fatSize: fatLength * sectorSize,
    fatCount: numberOfFats,
    activeFat: numberOfFats === 2 ? volumeFlags & 1 : 0,
    entriesOffset: clusterHeapOffset * sectorSize,
    heapOffset: clusterHeapOffset * sectorSize,
    clusterEnd: FIRST_CLUSTER + clusters,
    rootCluster: u32(sector, 96),
  };
}
