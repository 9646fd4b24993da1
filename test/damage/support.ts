import { join } from 'node:path';
import { expectedFiles, writeSparse } from '../support/images.js';
import { scratch } from '../support/run.js';
import { sortInto } from '../support/sort.js';

export function imageOf(bytes) {
  const path = join(scratch(), 'disk.img');
  writeSparse(path, bytes);
  return path;
}

/** What became of a file that went into an image. Content that is called intact must be the file's. */
function fateOf({ path, md5, size }, records) {
  const named = records.find((record) => record.path === path && !record.deleted);
  const orphan = records.find((record) => record.origin === 'orphan' && record.md5 === md5);
  if (named?.integrity === 'intact') return size === 0 || named.md5 === md5 ? 'intact' : 'WRONG';
  return orphan === undefined ? (named?.integrity ?? 'missing') : 'orphan';
}

/**
 * Runs `sorter -md5 -d` on damaged bytes, which must exit with `status`. `harm` has the fate of each live file of the
 * fixture that is not intact under its own path.
 */
export function sortDamaged(name, bytes, args = [], status = 2) {
  const result = sortInto(['-md5', '--jobs', 1, ...args, imageOf(bytes)], status);
  const files = expectedFiles(name).filter(({ deleted }) => !deleted);
  const fates = files.map((file) => [file.path, fateOf(file, result.records)]);
  return {
    ...result,
    harm: Object.fromEntries(fates.filter(([, fate]) => fate !== 'intact')),
    record: (path) => result.records.find((record) => record.path === path),
  };
}
