/** What the specification allows, and Windows, DOS or small devices write, but the fixtures' tools do not. */
import { describe, expect, it } from 'vitest';
import { fixtureBytes } from '../support/images.js';
import { expectFiles, mapOf, openVolume, probe, readVolume } from './support.js';

function patched(name, patch) {
  const bytes = fixtureBytes(name);
  patch(bytes, mapOf(bytes));
  return bytes;
}

describe('the count of clusters', () => {
  const withClusters = (clusters, fatSectors) =>
    patched('fat12-tree', (bytes) => {
      bytes.writeUInt16LE(fatSectors, 22);
      bytes.writeUInt16LE(1 + 2 * fatSectors + 14 + clusters, 19);
    });

  it.each([
    [4084, 16, 'fat12'],
    [4085, 16, 'fat16'],
    [4085, 12, 'fat12'],
    [4086, 12, 'fat12'],
    [4087, 12, 'fat16'],
    [65000, 256, 'fat16'],
  ])('%i, with a FAT of %i sectors, makes %s', (clusters, fatSectors, type) => {
    expect(probe(withClusters(clusters, fatSectors))).toBe(type);
  });
});

it("the top four bits of FAT32's values mean nothing", () => {
  const bytes = patched('fat32-tree', (bytes, { fat, fatSize }) => {
    for (let at = fat + 11; at < fat + 2 * fatSize; at += 4) bytes[at] |= 0xa0;
  });
  const volume = readVolume(bytes);
  expectFiles(volume, 'fat32-tree');
  expect(volume.warnings).toEqual([]);
});

it("the top two bits of a long name's attributes mean nothing", () => {
  const bytes = patched('fat16-tree', (bytes, { entry }) => {
    bytes[entry('THIRTE~1CHA') - 32 + 11] |= 0x40;
  });
  expectFiles(readVolume(bytes), 'fat16-tree');
});

describe('EFS', () => {
  const encrypt = (bytes, at) => bytes.fill('PFI', at + 8, at + 11).fill(0xa5, at + 12, at + 13);

  it('makes a file encrypted, but its flag alone does not', () => {
    const { file } = readVolume(
      patched('fat16-tree', (bytes, { entry }) => {
        encrypt(bytes, entry('UPPER   TXT'));
        bytes[entry('LOWER   TXT') + 12] |= 1;
      }),
    );
    expect(file('UPPER.PFI')).toMatchObject({ integrity: 'encrypted', note: 'encrypted with EFS' });
    expect(file('lower.txt').integrity).toBe('intact');
  });

  it('does not hide an orphan', () => {
    const bytes = patched('fat16-tree', (bytes, { entry, offsetOf }) => {
      bytes.copy(bytes, offsetOf(5000), entry('\xe5MALL   TXT'), entry('\xe5MALL   TXT') + 32);
      encrypt(bytes, offsetOf(5000));
    });
    expect(readVolume(bytes).file('$OrphanFiles/_MALL.PFI')).toMatchObject({ integrity: 'encrypted', size: 300 });
  });
});

describe("leftovers past a directory's end mark", () => {
  const bytes = patched('fat16-tree', (bytes, { entry, offsetOf, clusterOf }) => {
    const leftovers = { '\xe5MALL   TXT': 'FREED', 'UPPER   TXT': 'TAKEN', 'EMPTY   TXT': 'BLANK', 'MANY   ': 'OLDER' };
    Object.entries(leftovers).forEach(([original, name], slot) => {
      const at = offsetOf(clusterOf('DEEPER     ')) + 512 + 32 * slot;
      bytes.copy(bytes, at, entry(original), entry(original) + 32);
      bytes.fill(0, at + 12, at + 13).write(name, at);
    });
  });
  const volume = readVolume(bytes);

  it('are deleted, and no damage', () => {
    expect(volume.file('docs/deeper/FREED.TXT')).toMatchObject({ deleted: true, integrity: 'intact' });
    expect(volume.file('docs/deeper/TAKEN.TXT')).toMatchObject({ deleted: true, integrity: 'overwritten' });
    expect(volume.file('docs/deeper/BLANK.TXT').deleted).toBe(true);
    expect(volume.warnings).toEqual([]);
  });

  it('take nothing from the live directory that has their cluster now', () => {
    expectFiles(volume, 'fat16-tree');
    expect(volume.paths.filter((path) => path.includes('OLDER'))).toEqual(['docs/deeper/OLDER']);
  });

  it('are deleted when asked for by address too', () => {
    expect(openVolume(bytes).fs.metadata(volume.file('docs/deeper/TAKEN.TXT').address).allocated).toBe(false);
  });
});

describe('an old entry that is asked for by its address is not live', () => {
  it.each([
    ['in a lost cluster', 'UPPER   TXT', () => 5000],
    ["in a live file's content", 'EMPTY   TXT', ({ clusterOf }) => clusterOf('NESTED  TXT')],
  ])('%s', (_, original, clusterIn) => {
    const bytes = fixtureBytes('fat16-tree');
    const map = mapOf(bytes);
    const at = map.offsetOf(clusterIn(map));
    bytes.copy(bytes, at, map.entry(original), map.entry(original) + 32);
    map.link(5000, 0xffff);
    expect(openVolume(bytes).fs.metadata(3 + (at - map.fat - 2 * map.fatSize) / 32).allocated).toBe(false);
  });
});

describe('a live file is only guessed', () => {
  const cluster = mapOf(fixtureBytes('fat16-tree')).clusterOf('UPPER   TXT');

  it('where it is cross-linked with another', () => {
    const volume = readVolume(
      patched('fat16-tree', (bytes, { entry }) => bytes.writeUInt16LE(cluster, entry('NOEXT      ') + 26)),
    );
    const note = `its cluster ${cluster} also belongs to another live entry`;
    for (const path of ['UPPER.TXT', 'noext']) expect(volume.file(path)).toMatchObject({ integrity: 'guessed', note });
    expect(volume.damage).toEqual([
      expect.stringContaining('clusters that are in use have no entry'),
      expect.stringContaining(note),
      expect.stringContaining(note),
    ]);
  });

  it('where its last cluster is marked as free', () => {
    const { file } = readVolume(patched('fat16-tree', (_, { link }) => link(cluster, 0)));
    expect(file('UPPER.TXT')).toMatchObject({ integrity: 'guessed', note: `its cluster ${cluster} is marked as free` });
  });
});

it('a deleted file that seems overwritten says so if Windows may have cleared its high word', () => {
  const bytes = patched('fat32-tree', (bytes, { entry }) => {
    const at = entry('\xe5MALL   TXT');
    bytes.fill(0, at + 20, at + 22).writeUInt16LE(2, at + 26);
  });
  expect(readVolume(bytes).file('_MALL.TXT').note).toBe(
    'its first cluster, 2, is in use again; deletion may have cleared the high word of its first cluster',
  );
});
