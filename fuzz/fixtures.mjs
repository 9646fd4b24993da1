import { mkdtempSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { brotliDecompressSync } from 'node:zlib';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

export const fixturePath = (path) => join(ROOT, 'fixtures', path);

export function readFixture(path) {
  const bytes = readFileSync(fixturePath(path));
  return path.endsWith('.br') ? brotliDecompressSync(bytes) : bytes;
}

/** The paths in a folder of fixtures whose names match. */
export function fixturesIn(folder, pattern = /./) {
  const names = readdirSync(fixturePath(folder)).filter((name) => pattern.test(name));
  return names.sort().map((name) => `${folder}/${name}`);
}

/** The names and bytes of the files in a folder's pack of samples. */
export function samplePack(folder) {
  const texts = JSON.parse(readFixture(`${folder}/samples.json.br`));
  return Object.entries(texts).map(([name, text]) => [name, Buffer.from(text, 'latin1')]);
}

/** Small real files of every format, by name. */
export function sampleFiles() {
  const pictures = fixturesIn('pictures').map((path) => [path, readFixture(path)]);
  return new Map([...samplePack('formats'), ...samplePack('carve'), ...pictures]);
}

/** For the parsers that take a path. The supervisor removes it. */
export const scratchFolder = () => mkdtempSync(join(process.env.SORTER_FUZZ_SCRATCH, 'case-'));
