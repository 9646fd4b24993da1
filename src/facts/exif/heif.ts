import { corrupt, SorterError } from '../../base/errors.js';
import { memoryReader, type Reader, readExact, slice } from '../../image/reader.js';
import { MAX_TABLE_BYTES } from '../../limits/facts.js';
import { boxesIn, checkCount, firstOf, type Part, readPart } from '../parts.js';

/** Big-endian numbers of any width, one after another. */
class Fields {
  private at = 0;

  constructor(
    private readonly bytes: Buffer,
    private readonly box: string,
  ) {}

  next(size: number): number {
    if (this.at + size > this.bytes.length) throw corrupt(`the "${this.box}" box ends within a field`);
    let value = 0;
    for (let left = size; left > 0; left--) value = value * 256 + this.bytes[this.at++];
    return value;
  }

  /** Passes the flags too. */
  version(): number {
    return this.next(4) >>> 24;
  }
}

const EXIF_ITEM = 0x45786966;

/** The TIFF structure in a HEIC or AVIF file: an item that `iinf` names and `iloc` places. */
export function heifExif(reader: Reader): Reader | null {
  const meta = firstOf(boxesIn(reader, 0, reader.size), 'meta');
  if (meta === null) throw corrupt('it has no "meta" box');
  const box = (type: string): Part | null => firstOf(boxesIn(reader, meta.start + 4, meta.end), type);
  const information = box('iinf');
  const id = information && exifItemId(memoryReader(readPart(reader, information)));
  if (id === null) return null;
  const locations = box('iloc');
  const place = locations && placeOf(id, new Fields(readPart(reader, locations), 'iloc'));
  if (place === null) throw corrupt(`EXIF item ${id} has no location`);
  const base = place.method === 0 ? 0 : place.method === 1 ? box('idat')?.start : undefined;
  if (base === undefined) throw corrupt(`EXIF item ${id} is stored by method ${place.method}, and cannot be found`);
  const size = place.extents.reduce((sum, [, length]) => sum + length, 0);
  if (size > MAX_TABLE_BYTES)
    throw new SorterError('limit', `EXIF item ${id} has ${size} bytes, over ${MAX_TABLE_BYTES}`);
  const item = Buffer.concat(
    place.extents.map(([at, length]) => readExact(reader, base + at, length, 'the EXIF item')),
  );
  return slice(memoryReader(item), 4 + new Fields(item, 'Exif').next(4));
}

function exifItemId(table: Reader): number | null {
  const start = readExact(table, 0, 1, '"iinf"')[0] === 0 ? 6 : 8;
  for (const entry of boxesIn(table, start, table.size)) {
    const fields = new Fields(readPart(table, entry), 'infe');
    const version = fields.version();
    if (version < 2) continue;
    const id = fields.next(version === 2 ? 2 : 4);
    fields.next(2);
    if (fields.next(4) === EXIF_ITEM) return id;
  }
  return null;
}

function placeOf(wanted: number, fields: Fields): { method: number; extents: [number, number][] } | null {
  const version = fields.version();
  const sizes = fields.next(2);
  const [offsetSize, lengthSize, baseSize] = [sizes >> 12, (sizes >> 8) & 15, (sizes >> 4) & 15];
  const indexSize = version === 0 ? 0 : sizes & 15;
  const idSize = version < 2 ? 2 : 4;
  let extentCount = 0;
  for (let items = fields.next(idSize); items > 0; items--) {
    const id = fields.next(idSize);
    const method = version === 0 ? 0 : fields.next(2) & 15;
    fields.next(2);
    const base = fields.next(baseSize);
    const extents: [number, number][] = [];
    for (let left = fields.next(2); left > 0; left--) {
      checkCount(++extentCount, 'extents');
      fields.next(indexSize);
      extents.push([base + fields.next(offsetSize), fields.next(lengthSize)]);
    }
    if (id === wanted) return { method, extents };
  }
  return null;
}
