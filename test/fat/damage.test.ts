import { describe, expect, it } from 'vitest';
import { SorterError } from '../../src/base/errors.js';
import { memoryReader } from '../../src/image/reader.js';
import { expectedFiles, fixtureBytes } from '../support/images.js';
import { contentOf, expectFiles, fillWithNoise, mapOf, probe, readVolume, summaryOf } from './support.js';

function damaged(name, patch) {
  const bytes = fixtureBytes(name);
  const map = mapOf(bytes);
  patch(bytes, map);
  return { ...readVolume(bytes), map };
}

const LOST_CLUSTERS = expect.stringContaining('clusters that are in use have no entry');

describe('the boot sector', () => {
  it.each([
    ['wiped', (bytes) => bytes.fill(0, 0, 512)],
    ['wrong about where the FAT is', (bytes) => bytes.writeUInt16LE(40, 14)],
    ['wrong about the root directory', (bytes) => bytes.writeUInt32LE(0, 44)],
  ])("gives way to FAT32's backup when it is %s", (_, patch) => {
    const volume = damaged('fat32-tree', patch);
    expectFiles(volume, 'fat32-tree');
    expect(volume.damage).toEqual(['the FAT32 boot sector is damaged, so its backup at byte 3072 is used']);
  });

  it('is not replaced by a backup that a new partition table left behind', () => {
    const bytes = fixtureBytes('fat32-tree').fill(0, 0, 510);
    bytes.fill(0x83, 450, 451).writeUInt32LE(2048, 454);
    expect(probe(bytes)).toBeNull();
  });

  it('needs no signature if its FAT starts as it should', () => {
    const bytes = fixtureBytes('fat12-tree').fill(0, 510, 512);
    expect(probe(bytes)).toBe('fat12');
    expect(probe(bytes.fill(0, 512, 512 * 19))).toBeNull();
  });

  it.each([0, 100, 512])('is not found in %i zeros', (length) => {
    expect(probe(Buffer.alloc(length))).toBeNull();
  });
});

describe('the FAT', () => {
  it.each([
    ['zeros', (bytes, { fat, fatSize }) => bytes.fill(0, fat, fat + fatSize)],
    ['noise', (bytes, { fat, fatSize }) => fillWithNoise(bytes, fat, fat + fatSize)],
  ])('is read from the second copy when the first holds %s', (_, patch) => {
    const volume = damaged('fat32-tree', patch);
    expectFiles(volume, 'fat32-tree');
    expect(volume.damage).toEqual(['the first FAT is damaged, so some chains are read from the second']);
  });

  it('is read from the active copy alone when mirroring is off', () => {
    const volume = damaged('fat32-tree', (bytes, { fat, fatSize }) => {
      bytes.fill(0xff, fat, fat + fatSize).writeUInt16LE(0x81, 40);
    });
    expectFiles(volume, 'fat32-tree');
    expect(volume.warnings).toEqual([]);
  });

  it('leaves live files guessed when both copies are wiped', () => {
    const volume = damaged('fat16-tree', (bytes, { fat, fatSize }) => bytes.fill(0, fat, fat + 2 * fatSize));
    expectFiles(volume, 'fat16-tree', (file) => file.path.endsWith('nested.txt'));
    expect(volume.file('docs/deeper/nested.txt')).toMatchObject({ integrity: 'guessed', deleted: false });
    expect(volume.damage).toContainEqual(
      expect.stringMatching(/\(nested.txt\): .* marked as free, so the rest is read/),
    );
  });

  it('is not loaded whole', () => {
    const bytes = fixtureBytes('fat32-tree');
    const { fat, fatSize } = mapOf(bytes);
    const image = memoryReader(bytes);
    let largest = 0;
    const read = (target, position) => {
      if (position >= fat && position < fat + fatSize) largest = Math.max(largest, target.length);
      return image.read(target, position);
    };
    readVolume({ size: image.size, read });
    expect(largest).toBe(32768);
  });
});

describe('a broken chain', () => {
  const whole = contentOf(readVolume(fixtureBytes('fat16-tree')).file('docs/deeper/nested.txt')).bytes;

  it.each([
    [(first) => first + 1, (first) => `which leads back to cluster ${first + 1}`],
    [(first) => first + 2, (first) => `which leads back to cluster ${first + 2}`],
    [() => 0xffff, () => 'which is marked as the last'],
    [() => 0xfff7, () => 'which is marked as bad'],
    [() => 60000, () => 'which leads to 60000, expected 2 to 8144'],
  ])('gives what comes before the break, and says why it ends (%#)', (next, reason) => {
    const volume = damaged('fat16-tree', (_, { link, clusterOf }) => {
      link(clusterOf('NESTED  TXT') + 2, next(clusterOf('NESTED  TXT')));
    });
    const first = volume.map.clusterOf('NESTED  TXT');
    const file = volume.file('docs/deeper/nested.txt');
    expect(file.integrity).toBe('unreadable');
    expect(contentOf(file)).toEqual({
      bytes: whole.subarray(0, 3072),
      error: `its cluster chain breaks at cluster ${first + 2}, ${reason(first)}`,
    });
  });

  it('bounds a size that lies', () => {
    const volume = damaged('fat16-tree', (bytes, { entry }) =>
      bytes.writeUInt32LE(0xffffffff, entry('NESTED  TXT') + 28),
    );
    expect(contentOf(volume.file('docs/deeper/nested.txt')).bytes).toHaveLength(9216);
  });

  it('may begin outside the volume', () => {
    const volume = damaged('fat16-tree', (bytes, { entry }) => bytes.writeUInt16LE(50000, entry('NESTED  TXT') + 26));
    expect(contentOf(volume.file('docs/deeper/nested.txt')).error).toBe(
      'its first cluster is 50000, expected 2 to 8144',
    );
  });
});

describe('a directory', () => {
  const outsideMany = (file) => !file.path.startsWith('many/');
  const sizesInMany = ({ files }) =>
    files.filter((file) => /^(many|\$OrphanFiles)\//.test(file.path) && !file.deleted).map((file) => file.size);

  it('loses only an entry that is overwritten', () => {
    const volume = damaged('fat16-tree', (bytes, { entry }) => {
      const at = entry('LOWER   TXT');
      fillWithNoise(bytes, at, at + 32);
    });
    expectFiles(volume, 'fat16-tree', (file) => file.path !== 'lower.txt');
    const at = mapOf(fixtureBytes('fat16-tree')).entry('LOWER   TXT');
    expect(volume.damage).toEqual([`the root directory: no valid entry is in the slot at byte ${at}`, LOST_CLUSTERS]);
  });

  it('is read past an entry that is zeroed', () => {
    const volume = damaged('fat16-tree', (bytes, { entry }) =>
      bytes.fill(0, entry('LOWER   TXT'), entry('LOWER   TXT') + 32),
    );
    expectFiles(volume, 'fat16-tree', (file) => file.path !== 'lower.txt');
    expect(volume.damage).toEqual([expect.stringContaining('follow its end mark'), LOST_CLUSTERS]);
  });

  it('invents nothing from a cluster of noise, and its subdirectories come back as orphans', () => {
    const volume = damaged('fat16-tree', (bytes, { offsetOf, clusterOf }) => {
      const at = offsetOf(clusterOf('DOCS       '));
      fillWithNoise(bytes, at, at + 1024);
    });
    expect(volume.paths.filter((path) => path.startsWith('docs/'))).toEqual([]);
    const nested = expectedFiles('fat16-tree').find((file) => file.path.endsWith('nested.txt'));
    expect(summaryOf(volume.file('$OrphanFiles/nested.txt'))).toEqual({ ...nested, path: '$OrphanFiles/nested.txt' });
    expect(volume.damage).toContainEqual(expect.stringContaining('it has no "." or ".." entry'));
  });

  it('ends where its chain loops, and the rest come back as orphans', () => {
    const volume = damaged('fat16-tree', (_, { link, clusterOf }) =>
      link(clusterOf('MANY       '), clusterOf('MANY       ')),
    );
    expectFiles(volume, 'fat16-tree', outsideMany);
    expect(sizesInMany(volume)).toEqual(Array.from({ length: 50 }, (_, index) => index + 1));
    expect(volume.damage[0]).toMatch(/\(many\): its cluster chain breaks at cluster 6, which leads back to cluster 6$/);
  });

  it('cannot contain its own parent', () => {
    const volume = damaged('fat16-tree', (bytes, { entry, clusterOf }) => {
      bytes.writeUInt16LE(clusterOf('DOCS       '), entry('DEEPER     ') + 26);
    });
    expect(volume.paths.filter((path) => path.includes('deeper'))).toEqual(['docs/deeper']);
    expect(volume.damage[0]).toMatch(/\(deeper\): its first cluster, 2, is also that of directory 4$/);
  });

  it('loses only a sector that cannot be read', () => {
    const bytes = fixtureBytes('fat16-tree');
    const { offsetOf, clusterOf } = mapOf(bytes);
    const bad = offsetOf(clusterOf('MANY       ')) + 512;
    const read = (target, position) => {
      if (position <= bad && bad < position + target.length) throw new SorterError('io', 'bad sector');
      return memoryReader(bytes).read(target, position);
    };
    const volume = readVolume({ size: bytes.length, read });
    expect(volume.paths.filter((path) => path.startsWith('many/'))).toHaveLength(44);
    expect(volume.files.filter(({ note }) => note?.startsWith('its directory entry is lost'))).toHaveLength(6);
    expect(volume.damage).toEqual([expect.stringMatching(/\(many\): bad sector$/), LOST_CLUSTERS]);
  });
});

it('gives the files before the cut in an image that is cut short', () => {
  const bytes = fixtureBytes('fat16-tree');
  const { offsetOf, clusterOf } = mapOf(bytes);
  const cut = offsetOf(clusterOf('NESTED  TXT')) + 2048;
  const volume = readVolume(bytes.subarray(0, cut));
  expectFiles(volume, 'fat16-tree', (file) => /^(UPPER|lower|A long)/.test(file.path));
  expect(contentOf(volume.file('docs/deeper/nested.txt')).error).toBe(`the volume's data ends before byte ${cut}`);
  expect(volume.damage).toEqual([expect.stringMatching(/\(many\): the volume's data ends before byte/)]);
});
