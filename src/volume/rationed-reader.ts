import { SorterError } from '../base/errors.js';
import type { Reader } from '../image/reader.js';
import { MAX_SURVEY_BYTES, SURVEY_BYTES_PER_CALL } from '../limits/volume.js';

/** Bounds the work that an image's tables can cause. */
export class RationedReader implements Reader {
  readonly size: number;
  private left = MAX_SURVEY_BYTES;

  constructor(private readonly image: Reader) {
    this.size = image.size;
  }

  get isSpent(): boolean {
    return this.left < 0;
  }

  read(target: Uint8Array, position: number): number {
    if (this.isSpent) throw new SorterError('limit', 'the partition tables are too tangled to follow further');
    this.left -= target.length + SURVEY_BYTES_PER_CALL;
    return this.image.read(target, position);
  }
}
