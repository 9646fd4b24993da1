import {
  FREE_HOLE_BYTES,
  MAX_HASHED_HOLES,
  MAX_VOLUME_HOLES,
  MAX_VOLUME_READS,
  VOLUME_ALLOWANCE,
} from '../limits/sort.js';
import type { Run } from './layout.js';

/**
 * How much of a volume's files is hashed. A size or a run costs nothing to forge, and a million files can each claim a
 * terabyte of zeros, or the whole disk. Files are charged in the order of the walk, so the outcome is always the same.
 */
export class ReadingBudget {
  private holesLeft: number;
  private bytesLeft: number;

  constructor(private readonly volumeSize: number) {
    this.holesLeft = Math.min(VOLUME_ALLOWANCE + volumeSize, MAX_VOLUME_HOLES);
    this.bytesLeft = VOLUME_ALLOWANCE + MAX_VOLUME_READS * volumeSize;
  }

  /** Charges for a file, or else says why it is not to be read whole. */
  refusalOf(runs: readonly Run[], size: number): string | undefined {
    let holes = 0;
    let stored = 0;
    for (const run of runs) {
      const length = Math.min(run.length, size - holes - stored);
      if (run.kind === 'hole' || run.kind === 'unwritten') holes += length;
      // Reading ends at what is not there, and a folder's files are as long as they say.
      else if (run.kind === 'missing' || run.kind === 'host') break;
      else if (run.kind === 'data' && run.offset + length > this.volumeSize) {
        stored += Math.max(0, this.volumeSize - run.offset);
        break;
      } else stored += length;
    }
    if (holes > MAX_HASHED_HOLES && holes > this.volumeSize) return `${holes} of its bytes are holes`;
    if (holes > FREE_HOLE_BYTES && holes > this.holesLeft) {
      return `${holes} of its bytes are holes, which passes the limit for the files of one volume`;
    }
    if (stored > this.bytesLeft) return `the volume's files claim its space more than ${MAX_VOLUME_READS} times over`;
    this.holesLeft -= holes;
    this.bytesLeft -= stored;
    return undefined;
  }
}
