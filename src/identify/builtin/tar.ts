import { cString } from '../printable.js';
import type { Identity } from '../typer.js';

const HEADER_BYTES = 512;
const [CHECKSUM_START, CHECKSUM_END] = [148, 156];
const FORMAT_START = 257;
const FORMATS: Record<string, string> = { 'ustar  ': 'POSIX tar archive (GNU)', ustar: 'POSIX tar archive' };

function isBlank(byte: number): boolean {
  return byte === 32 || (byte >= 9 && byte <= 13);
}

/** Octal digits between blanks, or -1. */
function storedChecksum(bytes: Buffer): number {
  let at = CHECKSUM_START;
  while (at < CHECKSUM_END && isBlank(bytes[at])) at++;
  let value = 0;
  for (; at < CHECKSUM_END && bytes[at] >= 0x30 && bytes[at] <= 0x37; at++) value = value * 8 + bytes[at] - 0x30;
  return at === CHECKSUM_END || bytes[at] === 0 || isBlank(bytes[at]) ? value : -1;
}

/** An old tar file has no signature, only a header whose checksum is right. */
export function identifyTar(bytes: Buffer): Identity | null {
  const stored = bytes.length < HEADER_BYTES ? -1 : storedChecksum(bytes);
  if (stored <= 0) return null;
  let sum = 0;
  for (let at = 0; at < HEADER_BYTES; at++) sum += at >= CHECKSUM_START && at < CHECKSUM_END ? 0x20 : bytes[at];
  // Gentoo's packages are left to the database, which says more.
  if (sum !== stored || cString(bytes, 0, 100).endsWith('/gpkg-1')) return null;
  const format = cString(bytes, FORMAT_START, FORMAT_START + 8);
  return { description: Object.hasOwn(FORMATS, format) ? FORMATS[format] : 'tar archive', mime: 'application/x-tar' };
}
