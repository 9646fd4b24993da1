import { readFileSync, statSync } from 'node:fs';
import sharp, { type Sharp } from 'sharp';
import { messageOf } from '../../../base/errors.js';
import { PICTURE_BYTES, PICTURE_PIXELS, THUMBNAIL_SIDE } from '../../../limits/html.js';
import { decodeBmp } from './bmp.js';
import { decodeIcon, isIcon } from './icon.js';
import { decodeNetpbm } from './netpbm.js';
import { NO_THUMBNAIL, type Outcome, Refusal } from './protocol.js';
import type { Raster } from './raster.js';

// Only loaders that read their own buffer and nothing else. SVG, for one, can name other files.
sharp.block({ operation: ['VipsForeignLoad'] });
sharp.unblock({
  operation: ['Jpeg', 'Png', 'Webp', 'Tiff', 'Nsgif', 'Heif', 'Uhdr'].map((format) => `VipsForeignLoad${format}Buffer`),
});
sharp.cache(false);
sharp.concurrency(1);

function decoded(bytes: Buffer): Raster | Buffer {
  const start = bytes.toString('latin1', 0, 4);
  if (start.startsWith('BM')) return decodeBmp(bytes);
  if (isIcon(bytes)) return decodeIcon(bytes);
  return /^P[1-6]\s/.test(start) ? decodeNetpbm(bytes) : bytes;
}

function open(picture: Raster | Buffer): Sharp {
  if (Buffer.isBuffer(picture)) return sharp(picture, { failOn: 'error', limitInputPixels: PICTURE_PIXELS }).rotate();
  return sharp(picture.rgba, { raw: { width: picture.width, height: picture.height, channels: 4 } });
}

function reasonFor(error: unknown): string {
  if (error instanceof Refusal) return error.message;
  const message = messageOf(error);
  if (/exceeds pixel limit/.test(message)) return NO_THUMBNAIL.large;
  return /unsupported image format|compression format|decoding plugin|not configured/i.test(message)
    ? NO_THUMBNAIL.format
    : NO_THUMBNAIL.damaged;
}

export async function thumbnailOf(path: string): Promise<Outcome> {
  let bytes: Buffer;
  try {
    if (statSync(path).size > PICTURE_BYTES) return NO_THUMBNAIL.large;
    bytes = readFileSync(path);
  } catch {
    return NO_THUMBNAIL.unreadable;
  }
  try {
    return await open(decoded(bytes))
      .resize(THUMBNAIL_SIDE, THUMBNAIL_SIDE, { fit: 'inside', withoutEnlargement: true })
      .webp({ quality: 75, effort: 1 })
      .toBuffer();
  } catch (error) {
    return reasonFor(error);
  }
}
