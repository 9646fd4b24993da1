import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { SorterError } from '../../dist/base/errors.js';
import { memoryReader } from '../../dist/image/reader.js';
import { ROOT } from '../support/images.js';

const files = JSON.parse(brotliDecompressSync(readFileSync(join(ROOT, 'fixtures/facts/samples.json.br'))).toString());

export const SAMPLE_NAMES = Object.keys(files);
/** A private copy of a file that fixtures/make-facts.sh made. */
export const bytesOf = (name) => Buffer.from(files[name], 'latin1');
export const readerOf = (name) => memoryReader(bytesOf(name));
export const found = (value) => ({ state: 'found', value });
export const NONE = { state: 'none' };

/** Its bytes from `limit` on cannot be read. */
export function failingReader(bytes, limit) {
  const reader = memoryReader(bytes);
  return {
    size: bytes.length,
    read(target, position) {
      if (position + target.length > limit) throw new SorterError('io', 'bad sector');
      return reader.read(target, position);
    },
  };
}
