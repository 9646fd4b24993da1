import { MAX_PAGES, MAX_TIFF_DIRECTORIES } from '../../../limits/carve.js';
import type { Cursor } from '../cursor.js';
import { type Format, type Found, proofBy } from '../format.js';

/** By field type. */
const VALUE_SIZES = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8];
const [IMAGE_WIDTH, DNG_VERSION] = [256, 50_706];
/** SubIFDs, Exif, GPS and interoperability. */
const DIRECTORY_TAGS = [330, 34_665, 34_853, 40_965];
/** The tags of offsets and of byte counts: strips, tiles, and a JPEG preview. */
const DATA_TAGS = [
  [273, 279],
  [324, 325],
  [513, 514],
];

interface Field {
  at: number;
  count: number;
  size: number;
}

/** The file ends with the last byte that any directory refers to. BigTIFF has 64-bit offsets and counts. */
class Walk {
  private readonly little: boolean;
  /** Of an offset. */
  private readonly width: number;
  private readonly directories = new Set<number>();
  private end = 8;
  private lastDirectory = 0;
  private hasPixels = false;
  private extension = 'tif';

  constructor(private readonly file: Cursor) {
    this.little = file.is(0, 'II');
    this.width = file.u16(2, this.little) === 43 ? 8 : 4;
    if (file.is(8, 'CR\x02')) this.extension = 'cr2';
  }

  run(): Found | null {
    this.directories.add(this.number(this.width, this.width));
    for (const directory of this.directories) {
      if (this.directories.size > MAX_TIFF_DIRECTORIES || !this.readDirectory(directory)) return null;
    }
    if (!this.hasPixels) return null;
    const { end: length, extension } = this;
    const checked = 'its directories are valid; its pixels cannot be checked';
    return { length, extension, proof: proofBy(this.lastDirectory, length), checked };
  }

  private number(at: number, size: number): number {
    const { file, little } = this;
    return size === 8 ? file.u64(at, little) : size === 4 ? file.u32(at, little) : file.u16(at, little);
  }

  private values(field: Field | undefined): number[] {
    if (field === undefined || field.size < 2 || field.count > MAX_PAGES) return [];
    this.file.charge(field.count * field.size);
    return Array.from({ length: field.count }, (_, index) => this.number(field.at + index * field.size, field.size));
  }

  private readDirectory(start: number): boolean {
    const { width } = this;
    const [countSize, entrySize] = width === 8 ? [8, 20] : [2, 12];
    const count = this.number(start, countSize);
    if (start < 8 || count > 4096) return false;
    this.file.charge(count * entrySize);
    const fields = new Map<number, Field>();
    const linkAt = start + countSize + count * entrySize;
    for (let at = start + countSize; at < linkAt; at += entrySize) {
      const size = VALUE_SIZES[this.number(at + 2, 2)];
      if (!size) return false;
      const field = { at: at + 4 + width, count: this.number(at + 4, width), size };
      if (field.count * size > width) field.at = this.number(field.at, width);
      this.end = Math.max(this.end, field.at + field.count * size);
      fields.set(this.number(at, 2), field);
    }
    this.end = Math.max(this.end, linkAt + width);
    if (count > 0) this.lastDirectory = Math.max(this.lastDirectory, start);
    if (fields.has(DNG_VERSION)) this.extension = 'dng';
    // What follows an Exif directory is often no link at all.
    const isImage = fields.has(IMAGE_WIDTH) || DATA_TAGS.some(([tag]) => fields.has(tag));
    const links = [isImage ? this.number(linkAt, width) : 0];
    for (const link of links.concat(...DIRECTORY_TAGS.map((tag) => this.values(fields.get(tag))))) {
      if (link > 0 && this.directories.size <= MAX_TIFF_DIRECTORIES) this.directories.add(link);
    }
    for (const [offsetTag, countTag] of DATA_TAGS) {
      const [offsets, counts] = [this.values(fields.get(offsetTag)), this.values(fields.get(countTag))];
      if (offsets.length !== counts.length) return false;
      for (let index = 0; index < offsets.length; index++)
        this.end = Math.max(this.end, offsets[index] + counts[index]);
      // The Exif block of a JPEG is a TIFF with only a preview.
      this.hasPixels ||= offsetTag !== 513 && offsets.length > 0 && fields.has(IMAGE_WIDTH);
    }
    return true;
  }
}

export const tiff: Format = {
  name: 'TIFF',
  signatures: ['II*\0', 'MM\0*', 'II+\0\x08\0\0\0', 'MM\0+\0\x08\0\0'],
  walk: (file) => new Walk(file).run(),
};
