/** Space with no file system, in the same model: an empty root, and every block free. Only carving finds anything in it. */
import type { FileSystem } from './model.js';
import type { Volume } from './volume.js';
import { virtualDirectory } from './walk.js';

export const RAW_TYPE = 'raw';

export const rawFileSystem: FileSystem = {
  type: RAW_TYPE,
  label: null,
  traits: { hashesOrphanDirectory: true },
  blockSize: 512,
  firstAddress: 0,
  rootAddress: 0,
  orphanAddress: 1,
  metadata: (address) => virtualDirectory(address, ''),
  resolve: () => null,
  names: () => [],
  scan: () => [],
  isAllocated: () => false,
};

export function rawVolume(offset: number, end: number, partition: string | null = null): Volume {
  return {
    offset,
    size: end - offset,
    sectorSize: 512,
    partition,
    fileSystem: RAW_TYPE,
    status: 'readable',
    note: null,
  };
}

/** All of a disk that lies in no readable volume, cut where partitions begin and end. */
export function spaceOutside(volumes: readonly Volume[], diskSize: number): Volume[] {
  const bounds = volumes.flatMap(({ offset, size }) => [offset, offset + size]).filter((bound) => bound < diskSize);
  const edges = [...new Set([0, ...bounds, diskSize])].sort((a, b) => a - b);
  return edges.slice(0, -1).flatMap((start, index) => {
    const around = volumes.filter(({ offset, size }) => offset <= start && start < offset + size);
    return around.some(({ status }) => status === 'readable')
      ? []
      : [rawVolume(start, edges[index + 1], around[0]?.partition)];
  });
}
