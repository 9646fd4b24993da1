import { describe, expect, it } from 'vitest';
import { isoText } from '../../src/base/timestamp.js';
import {
  contentOf,
  expectFiles,
  fillWithNoise,
  openVolume,
  probe,
  readVolume,
  sparseFixture,
  summaryOf,
} from '../fat/support.js';
import { expectedFiles, fixtureBytes } from '../support/images.js';

const HEAP = 2 << 20;
const setOf = (bytes, name) => bytes.indexOf(name.slice(0, 15), 0, 'utf16le') - 66;

/** Changes a file's entry set as a driver would, so that its checksum still fits. */
function edit(bytes, name, change) {
  const at = setOf(bytes, name);
  const set = bytes.subarray(at, at + 32 * (bytes[at + 1] + 1));
  change(set);
  const add = (sum, byte, index) => (index >> 1 === 1 ? sum : ((sum << 15) + (sum >> 1) + byte) & 0xffff);
  set.writeUInt16LE(set.reduce(add, 0), 2);
  return bytes;
}

describe('the files that went in', () => {
  it.each(['exfat-tree', 'exfat-4kn', 'exfat-features', 'exfat-reuse'])('come out of %s', (name) => {
    const volume = readVolume(fixtureBytes(name));
    expectFiles(volume, name);
    expect(volume.warnings).toEqual([]);
    expect(volume.fs.label).toBe(name === 'exfat-tree' ? 'Étiquette' : null);
  });

  it('are found past 4 GiB, and may be larger than that', () => {
    const volume = readVolume(sparseFixture('exfat-far'));
    expectFiles(volume, 'exfat-far', (file) => file.path !== 'huge.bin');
    expect(volume.file('far/Far file.txt').runs[0].offset).toBeGreaterThan(2 ** 32);
    const { reader, size } = volume.file('huge.bin');
    const edge = Buffer.alloc(6);
    reader.read(edge, 2 ** 32 - 2);
    expect([size, edge.toString()]).toEqual([2 ** 32 + 1000, '\0\0tail']);
  });

  it('keep what lies past the valid length for the examiner who asks for slack', () => {
    const { runs } = readVolume(fixtureBytes('exfat-features')).file('preallocated.bin');
    expect(runs.map(({ kind, length }) => `${kind} ${length}`)).toEqual(['data 1000', 'unwritten 2000', 'data 72']);
  });
});

describe('times', () => {
  const modified = (bytes, path) => isoText(readVolume(bytes, { timeZone: 'Asia/Tokyo' }).file(path).times.modified);

  it('follow their own UTC offset, east or west, whatever zone is named', () => {
    expect(modified(fixtureBytes('exfat-features'), 'india.txt')).toBe('2020-01-02T03:04:05.00Z');
    expect(modified(fixtureBytes('exfat-features'), 'new-york.txt')).toBe('2040-02-03T04:05:06.00Z');
  });

  it('follow the named zone where they have no offset, and keep hundredths', () => {
    const bytes = edit(fixtureBytes('exfat-tree'), 'small.txt', (set) => set.fill(0, 22, 25).fill(199, 21, 22));
    expect(modified(bytes, 'small.txt')).toBe('2021-01-15T01:20:31.99Z');
  });
});

describe('what was deleted', () => {
  it('is intact if it was contiguous, and guessed if its chain was cleared', () => {
    const { file } = readVolume(fixtureBytes('exfat-tree'));
    expect(file('Deleted contiguous.txt').integrity).toBe('intact');
    expect(file('Deleted chained.txt').integrity).toBe('guessed');
  });

  it('follows a chain that the driver left in the FAT', () => {
    const bytes = fixtureBytes('exfat-tree');
    const at = setOf(bytes, 'chained.txt');
    for (const entry of [0, 32, 64]) bytes[at + entry] &= 0x7f;
    for (const { offset, length } of readVolume(fixtureBytes('exfat-tree')).file('chained.txt').runs) {
      for (let bit = (offset - HEAP) / 1024; bit < (offset + length - HEAP) / 1024; bit++)
        bytes[HEAP + (bit >> 3)] &= ~(1 << (bit & 7));
    }
    const file = readVolume(bytes).file('chained.txt');
    expect(file.integrity).toBe('intact');
    expect(summaryOf(file)).toEqual({
      ...expectedFiles('exfat-tree').find(({ path }) => path === 'chained.txt'),
      deleted: true,
    });
  });

  it('is overwritten, or adopts nothing, once its space has a new owner', () => {
    const { file, paths } = readVolume(fixtureBytes('exfat-reuse'));
    expect(file('Overwritten.txt').integrity).toBe('overwritten');
    expect(paths.filter((path) => path.startsWith('Taken'))).toEqual([
      'Taken by live directory',
      'Taken by deleted directory',
    ]);
  });

  it('is not invented from random data', () => {
    const bytes = fixtureBytes('exfat-4kn');
    fillWithNoise(bytes, 3 << 20, bytes.length);
    for (let at = 3 << 20; at < bytes.length; at += 512) bytes.fill(0x05, at, at + 1).fill(0x40, at + 32, at + 33);
    expect(readVolume(bytes).paths.filter((path) => path.startsWith('$OrphanFiles/'))).toEqual([]);
  });
});

describe('what other systems write', () => {
  const rootOf = (bytes) => HEAP + (bytes.readUInt32LE(96) - 2) * 1024;
  const bitmapEntryOf = (bytes) => bytes.indexOf(0x81, rootOf(bytes));
  const endOfRoot = (bytes) => {
    let at = rootOf(bytes);
    while (bytes[at] !== 0) at += 32;
    return at;
  };
  const sealBootRegion = (bytes) => {
    const add = (sum, byte, at) => ([106, 107, 112].includes(at) ? sum : (((sum << 31) | (sum >>> 1)) + byte) >>> 0);
    bytes.writeUInt32LE(bytes.subarray(0, 11 * 512).reduce(add, 0), 11 * 512);
    bytes.copy(bytes, 12 * 512, 0, 12 * 512);
  };

  it('a label that follows the placeholder for one', () => {
    const bytes = fixtureBytes('exfat-reuse');
    bytes[rootOf(bytes)] = 0x03;
    Buffer.from('\x83\x02S\0D\0', 'latin1').copy(bytes, endOfRoot(bytes));
    expect(openVolume(bytes).fs.label).toBe('SD');
  });

  it('a vendor extension in a set', () => {
    const bytes = fixtureBytes('exfat-reuse');
    const at = setOf(bytes, 'child.txt');
    bytes.fill(3, at + 1, at + 2).fill(0xe0, at + 96, at + 128);
    const volume = readVolume(edit(bytes, 'child.txt', () => {}));
    expect(volume.file('new/owner/child.txt')).toMatchObject({ integrity: 'intact', size: 600, deleted: false });
    expect(volume.warnings).toEqual([]);
  });

  it('a leftover past the end mark, which is not live', () => {
    const bytes = fixtureBytes('exfat-reuse');
    bytes.copy(bytes, endOfRoot(bytes) + 32, setOf(bytes, 'child.txt'), setOf(bytes, 'child.txt') + 96);
    const volume = readVolume(bytes);
    expect(volume.file('child.txt').deleted).toBe(true);
    expect(volume.warnings).toEqual([]);
  });

  it.each([
    ['sound', 0],
    ['damaged', 1],
  ])('a second FAT and bitmap that are active, with a %s main boot region', (_, damage) => {
    const bytes = fixtureBytes('exfat-tree');
    const [fat, length] = [bytes.readUInt32LE(80) * 512, bytes.readUInt32LE(84) * 512];
    bytes.copy(bytes, fat + length, fat, fat + length);
    bytes.fill(0, fat, fat + length)[110] = 2;
    bytes[bitmapEntryOf(bytes) + 1] = 0x81;
    sealBootRegion(bytes);
    bytes[106] |= 1;
    bytes[200] += damage;
    const volume = readVolume(bytes);
    expectFiles(volume, 'exfat-tree');
    expect(volume.damage).toHaveLength(damage);
  });

  it('FAT32 over it, which leaves its backup boot region behind', () => {
    const bytes = fixtureBytes('fat32-tree');
    fixtureBytes('exfat-tree').copy(bytes, 12 * 512, 12 * 512, 24 * 512);
    expect(probe(bytes)).toBe('fat32');
  });

  it('a live file in space that the bitmap calls free, which is only guessed', () => {
    const bytes = fixtureBytes('exfat-tree');
    const cluster = bytes.readUInt32LE(setOf(bytes, 'small.txt') + 52);
    bytes[HEAP + ((cluster - 2) >> 3)] &= ~(1 << ((cluster - 2) & 7));
    expect(readVolume(bytes).file('small.txt')).toMatchObject({
      integrity: 'guessed',
      note: `its cluster ${cluster} is marked as free`,
    });
  });

  it('a FAT too short for its clusters', () => {
    const bytes = edit(fixtureBytes('exfat-tree'), 'chained.txt', (set) => set.writeUInt32LE(20000, 52));
    bytes.writeUInt32LE(1 << 20, 72);
    bytes.writeUInt32LE(30000, 92);
    sealBootRegion(bytes);
    expect(readVolume(bytes).file('chained.txt').note).toBe(
      'its cluster chain breaks at cluster 20000, for which the FAT has no readable value',
    );
  });
});

describe('damage', () => {
  const notSmall = (file) => file.path !== 'small.txt';

  it.each([
    ['exfat-tree', 6144, (bytes) => bytes.fill(0, 0, 512)],
    ['exfat-tree', 6144, (bytes) => bytes[96]++],
    ['exfat-4kn', 49152, (bytes) => bytes.fill(0, 0, 4096)],
  ])('to the boot region of %s is made good from the backup (%#)', (name, backup, patch) => {
    const bytes = fixtureBytes(name);
    patch(bytes);
    const volume = readVolume(bytes);
    expectFiles(volume, name);
    expect(volume.damage).toEqual([`the exFAT boot region is damaged, so its backup at byte ${backup} is used`]);
  });

  it('to both boot checksums is reported', () => {
    const { damage } = readVolume(fixtureBytes('exfat-tree').fill(0, 11 * 512, 24 * 512));
    expect(damage).toEqual(['the exFAT boot region does not match its checksum, and has no sound backup']);
  });

  it('to an entry set shows in its checksum', () => {
    const bytes = fixtureBytes('exfat-tree');
    const at = setOf(bytes, 'small.txt');
    bytes[at + 56]--;
    const volume = readVolume(bytes);
    expect(volume.file('small.txt')).toMatchObject({
      integrity: 'guessed',
      note: 'its entry set does not match its checksum',
    });
    expect(volume.damage).toEqual([`the root directory: the entry set at byte ${at} does not match its checksum`]);
  });

  it.each([0, 32])('to the entry at %i of a set loses only that file', (entry) => {
    const bytes = fixtureBytes('exfat-tree');
    const at = setOf(bytes, 'small.txt') + entry;
    const volume = readVolume(bytes.fill(0x9f, at, at + 32));
    expectFiles(volume, 'exfat-tree', notSmall);
    expect(volume.damage).toEqual([
      expect.stringMatching(/^the root directory: no valid entry is in 3 slots from byte/),
      expect.stringContaining('clusters that are in use have no entry'),
    ]);
  });

  it('to a name leaves the file as an orphan', () => {
    const bytes = fixtureBytes('exfat-tree');
    const at = setOf(bytes, 'small.txt') + 64;
    const { file } = readVolume(bytes.fill(0x9f, at, at + 32));
    expect(file('$OrphanFiles/OrphanFile-239')).toMatchObject({ size: 100, deleted: false, integrity: 'guessed' });
  });

  it('to a directory brings its files back as live orphans, across cluster edges too', () => {
    const bytes = fixtureBytes('exfat-tree');
    const at = setOf(bytes, 'many');
    const { file } = readVolume(bytes.fill(0x9f, at, at + 96));
    for (const original of expectedFiles('exfat-tree').filter(({ path }) => path.startsWith('many/'))) {
      const path = original.path.replace('many', '$OrphanFiles');
      expect(summaryOf(file(path))).toEqual({ ...original, path });
    }
  });

  it("to the bitmap's entry leaves the tree to say what is in use", () => {
    const bytes = fixtureBytes('exfat-reuse');
    bytes[setOf(bytes, 'new') - 64] = 0x01;
    // Nor is it in its usual place.
    bytes[bytes.readUInt32LE(88) * 512] = 0;
    const volume = readVolume(bytes);
    expectFiles(volume, 'exfat-reuse');
    expect(volume.file('Overwritten.txt').integrity).toBe('overwritten');
    expect(volume.damage).toEqual([expect.stringContaining('the root directory has no entry for it')]);
  });

  it('to a size yields no endless zeros', () => {
    const bytes = edit(fixtureBytes('exfat-tree'), 'small.txt', (set) => set.writeBigUInt64LE(2n ** 50n, 56));
    const { bytes: content, error } = contentOf(readVolume(bytes).file('small.txt'));
    expect(content).toHaveLength(1024);
    expect(error).toMatch(/^its 1099511627776 clusters from \d+ would pass the last, 2049$/);
  });
});
