import { corrupt } from '../../base/errors.js';
import { type Reader, readExact } from '../../image/reader.js';
import type { Superblock } from './superblock.js';

/** Where the blocks of a file's map or of a directory come from: the volume as it is, or older copies of them. */
export interface BlockSource {
  /** One whole block, or a SorterError. `what` names the structure for the error. */
  read(block: number, what: string): Buffer;
  /** True where the block has a new owner, so that it no longer says anything about the inode being read. */
  isReused(block: number): boolean;
}

/** Undefined if these blocks lie inside the file system, after its first superblock. Else the words for a message. */
export function blockRangeFault(superblock: Superblock, first: number, count: number): string | undefined {
  const lowest = superblock.firstDataBlock + 1;
  if (first >= lowest && first + count <= superblock.blockCount) return undefined;
  const found = count === 1 ? `block ${first}` : `blocks ${first} to ${first + count - 1}`;
  return `is at ${found}, expected ${lowest} to ${superblock.blockCount - 1}`;
}

/** `tally` counts the blocks that are read. */
export function volumeBlocks(
  volume: Reader,
  superblock: Superblock,
  isReused: BlockSource['isReused'],
  tally: { blocks: number },
): BlockSource {
  return {
    read(block: number, what: string): Buffer {
      const fault = blockRangeFault(superblock, block, 1);
      if (fault !== undefined) throw corrupt(`${what} ${fault}`);
      tally.blocks++;
      return readExact(volume, block * superblock.blockSize, superblock.blockSize, what);
    },
    isReused,
  };
}

export function isZero(bytes: Uint8Array): boolean {
  for (const byte of bytes) if (byte !== 0) return false;
  return true;
}
