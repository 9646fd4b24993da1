/** What has to be read and checked before the first file: rules, volumes and hash sets. */
import { ALGORITHMS, type Algorithm } from '../base/digests.js';
import type { Warn } from '../base/warning.js';
import type { Volume } from '../fs/discovery.js';
import { FOLDER_TYPE } from '../fs/location.js';
import { RAW_TYPE } from '../fs/raw-space.js';
import type { HashSetRole, PreparedHashSet } from '../hashset/prepare.js';
import type { Platform } from '../rules/rule-book.js';
import type { SortOptions, SortSettings } from './options.js';
import { type ReaderThread, unwrap } from './reader-thread.js';
import type { SortedVolume } from './summary.js';

export function platformOf({ fileSystem }: Volume): Platform {
  if (fileSystem === FOLDER_TYPE || fileSystem === RAW_TYPE) return 'any';
  return fileSystem?.startsWith('ext') ? 'linux' : 'windows';
}

/** The disk's volumes, with those to sort marked. For carving, the space outside them is sorted too. */
export async function findVolumes(reader: ReaderThread, settings: SortSettings, warn: Warn): Promise<SortedVolume[]> {
  const { fileSystem, offset, carve, startAddress } = settings;
  return unwrap(await reader.call('planVolumes', { fileSystem, offset, carve, startAddress }), warn);
}

export async function loadHashSets(options: SortOptions, mayWrite: boolean, warn: Warn): Promise<PreparedHashSet[]> {
  const withRole = (role: HashSetRole, paths: readonly string[] = []) => paths.map((path) => ({ role, path }));
  const sets = [
    ...withRole('alert', options.alertSets),
    ...withRole('exclude', options.excludeSets),
    ...withRole('nsrl', options.nsrlSets),
  ];
  if (sets.length === 0) return [];
  const { prepareHashSets } = await import('../hashset/prepare.js');
  return prepareHashSets(sets, {
    indexDirectory: options.indexDirectory,
    mayWrite,
    signal: options.signal,
    warn,
    onProgress: ({ done, total }) =>
      options.onProgress?.({ phase: 'hash-sets', files: 0, bytesDone: done, bytesTotal: total }),
  });
}

/** Any hash set turns MD5 on, as in The Sleuth Kit, so that reports carry it. */
export function neededHashes(
  settings: SortSettings,
  hashSets: readonly PreparedHashSet[],
  forRules: readonly Algorithm[] = [],
): Algorithm[] {
  const needed = new Set([
    ...(settings.hashes ?? []),
    ...forRules,
    ...hashSets.flatMap(({ summary }) => summary.algorithms),
  ]);
  if (hashSets.length > 0) needed.add('md5');
  return ALGORITHMS.filter((algorithm) => needed.has(algorithm));
}
