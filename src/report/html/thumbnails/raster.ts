import { PICTURE_PIXELS, THUMBNAIL_SIDE } from '../../../limits/html.js';
import { NO_THUMBNAIL, Refusal } from './protocol.js';

export interface Raster {
  width: number;
  height: number;
  rgba: Buffer;
}

/** The colour at a point, as 0xRRGGBBAA. */
export type PixelReader = (x: number, y: number) => number;

/** Enough points for each pixel of a thumbnail to be an average of several. */
const SAMPLED_SIDE = THUMBNAIL_SIDE * 4;

export function rgba(red: number, green: number, blue: number, alpha = 255): number {
  return ((red << 24) | (green << 16) | (blue << 8) | alpha) >>> 0;
}

export function check(isSound: boolean): void {
  if (!isSound) throw new Refusal(NO_THUMBNAIL.damaged);
}

export function checkSize(width: number, height: number): void {
  check(width > 0 && height > 0);
  if (width * height > PICTURE_PIXELS) throw new Refusal(NO_THUMBNAIL.large);
}

/** Reads a grid of points, so that time and memory do not grow with the picture. */
export function sample(fullWidth: number, fullHeight: number, pixelAt: PixelReader): Raster {
  const step = Math.ceil(Math.max(fullWidth, fullHeight) / SAMPLED_SIDE);
  const [width, height] = [Math.ceil(fullWidth / step), Math.ceil(fullHeight / step)];
  const bytes = Buffer.alloc(width * height * 4);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) view.setUint32((y * width + x) * 4, pixelAt(x * step, y * step));
  }
  return { width, height, rgba: bytes };
}
