/** NTFS keeps a copy of its boot sector in the sector after its last. */
import type { Reader } from '../../image/reader.js';
import { BACKUP_SEARCH_BYTES } from '../../limits/ntfs.js';
import { peek } from '../../volume/fields.js';
import { type Geometry, NAME, NAME_OFFSET, parseBootSector } from './boot-sector.js';

/** The copies near the end of a volume that state their own place, and so are not those of a volume inside it. */
export function* backupBootSectors(volume: Reader): Generator<Geometry> {
  const start = Math.max(0, Math.floor((volume.size - BACKUP_SEARCH_BYTES) / 512) * 512);
  const tail = peek(volume, start, volume.size - start);
  for (let at = tail.length - (tail.length % 512) - 512; at >= 0; at -= 512) {
    if (tail[at + NAME_OFFSET] !== NAME.charCodeAt(0)) continue;
    const geometry = parseBootSector(tail.subarray(at, at + 512));
    if (typeof geometry !== 'string' && geometry.volumeSize === start + at) yield geometry;
  }
}
