import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { SorterError } from '../../src/base/errors.js';
import { driverFor, fileSystemNames } from '../../src/fs/discovery.js';
import { extDriver } from '../../src/fs/ext/driver.js';
import { fixtureBytes, hasPublicImages, publicImage } from '../support/images.js';
import { choose, diskOf, EXT, FAT, list, reseal, sectors } from './disks.js';

const mbr = fixtureBytes('disk-mbr');
const HOLDS = 'fat12 (-o 2048); ntfs (-o 10240); ext2 (-o 16384); Linux swap at sector 4096; all zeros at sector 20480';
const noise = (length) => createHash('shake256', { outputLength: length }).update('noise').digest();

describe('formats that are not read', () => {
  const disk = fixtureBytes('disk-foreign');
  const foreign = list(disk).volumes.slice(1);

  it('are named', () => {
    expect(foreign).toHaveLength(26);
    expect(foreign.map(({ note }) => note)).toEqual(foreign.map(({ partition }) => partition));
  });

  it('count as damage, except swap, and leave the rest to be sorted', () => {
    const { found, warnings } = choose(disk);
    expect(found).toEqual(['2048 fat12']);
    expect(warnings.filter((warning) => warning.startsWith('DAMAGE'))).toHaveLength(25);
    expect(warnings[0]).toBe('DAMAGE the partition at sector 2304, "LUKS", holds LUKS, which is not read');
    expect(choose(disk, { offset: 2048 * 512 }).warnings).toEqual([]);
  });

  it('are named as bare images too', () => {
    for (const { offset, size, note } of foreign) {
      expect(() => choose(disk.subarray(offset, offset + size))).toThrow(
        `no file system that can be read: found ${note}`,
      );
    }
  });

  it.each([
    [1, []],
    [0, ['the image holds ext4 and Linux RAID at once', 'DAMAGE the image holds Linux RAID, which is not read']],
  ])('include a RAID member of level %i only where it is not a whole copy', (level, warnings) => {
    const member = diskOf(2048 + 128, { 0: EXT });
    member.writeUInt32LE(0xa92b4efc, 2048 * 512);
    member.writeUInt32LE(level, 2048 * 512 + 28);
    expect(choose(member)).toMatchObject({ found: ['0 ext4'], warnings });
  });
});

describe('a partition without a file system', () => {
  const warningsFor = (type, content, length = 2048) =>
    choose(
      diskOf(4096 + length, {
        0: [
          [1, 2048, 2048],
          [type, 4096, length],
        ],
        2048: FAT,
        4096: content,
      }),
    ).warnings;

  it('is damage only where its type promises one', () => {
    expect(warningsFor(0x07, noise(1 << 20))).toEqual([
      'DAMAGE the partition at sector 4096, "NTFS / exFAT (0x07)", is not read: random-looking data, perhaps encrypted',
    ]);
    expect(warningsFor(0x7f, noise(1 << 20))).toEqual([expect.stringMatching(/^the partition at sector 4096/)]);
    expect(warningsFor(0x82, noise(1 << 20))).toEqual([]);
  });

  it('is normal where it is blank', () => {
    expect(warningsFor(0x07, Buffer.alloc(1 << 20, 0xff))).toEqual([]);
    expect(list(Buffer.alloc(8 << 20)).found).toEqual(['0 zeros wherever sampled']);
  });

  it('is not blank where only its start was wiped', () => {
    const ntfs = Buffer.from(sectors(mbr, 10240, 4096)).fill(0, 0, 1 << 20);
    expect(warningsFor(0x07, ntfs, 4096)).toEqual([
      expect.stringMatching(/^DAMAGE .*: damaged NTFS, known by its backup boot sector$/),
    ]);
  });
});

describe('an image without a file system', () => {
  it.each([
    ['all zeros', Buffer.alloc(4096)],
    ['text', Buffer.from('hello\n')],
    ['unknown data that starts 89 50 4e 47', Buffer.from('89504e47', 'hex')],
    ['an MBR without partitions', diskOf(100, { 0: [] })],
    ['a GPT without partitions', reseal(fixtureBytes('disk-gpt').fill(0, 1024))],
  ])('is said to hold %s', (found, image) => {
    expect(() => choose(image)).toThrow(new SorterError('usage', `no file system that can be read: found ${found}`));
  });
});

describe('-f', () => {
  it.each([
    ['ntfs', '10240 ntfs'],
    ['fat', '2048 fat12'],
    ['FAT12', '2048 fat12'],
    ['ext', '16384 ext2'],
    ['linux-ext2', '16384 ext2'],
  ])('%s picks from a whole disk', (fileSystem, found) => {
    expect(choose(mbr, { fileSystem })).toMatchObject({ found: [found], warnings: [] });
  });

  it('is corrected where it is wrong', () => {
    expect(() => choose(FAT, { fileSystem: 'fat32' })).toThrow('-f fat32 does not fit: found fat12; give -f fat12');
    expect(() => choose(mbr, { fileSystem: 'ext', offset: 10240 * 512 })).toThrow('found ntfs; give -f ntfs');
    expect(() => choose(mbr, { fileSystem: 'hfs' })).toThrow('file systems of type hfs are not read');
    expect(() => choose(mbr, { fileSystem: 'nfts' })).toThrow('unknown file system type "nfts"; the types are exfat,');
  });

  it('takes one ext for another, with a warning', () => {
    expect(choose(EXT, { fileSystem: 'ext2' }).warnings).toEqual([
      'the image holds ext4, not ext2, and is read as such',
    ]);
  });

  it('has a driver for every name', () => {
    expect(new Set(fileSystemNames().map(driverFor)).size).toBe(4);
    expect(driverFor('ext3')).toBe(extDriver);
  });
});

describe('-o', () => {
  it('takes the size from the table, or else the rest of the image', () => {
    expect(choose(mbr, { offset: 16384 * 512 }).volumes).toMatchObject([{ size: 1 << 20, partition: 'Linux (0x83)' }]);
    expect(choose(diskOf(4000, { 7: EXT }), { offset: 7 * 512 }).volumes).toMatchObject([
      { size: 3993 * 512, partition: null },
    ]);
  });

  it.each([
    [0, 'no file system that can be read at -o 0: found a partition table'],
    [63, 'no file system that can be read at -o 63: found unknown data after leading zeros'],
    [4096, 'no file system that can be read at -o 4096: found Linux swap'],
    [99999, '-o 99999 is past the end of the image (16777216 bytes)'],
  ])('%i is corrected', (sector, message) => {
    expect(() => choose(mbr, { offset: sector * 512 })).toThrow(`${message}; the image holds ${HOLDS}`);
  });

  it('is corrected in the units of -b', () => {
    const disk = fixtureBytes('disk-gpt-4k');
    expect(() => choose(disk, { offset: 256 * 512 })).toThrow('fat12 (-o 2048); ext4 (-o 4096)');
    expect(() => choose(disk, { offset: 4096, sectorSize: 4096 })).toThrow('fat12 (-o 256); ext4 (-o 512)');
  });
});

describe.skipIf(!hasPublicImages())('the public images', () => {
  it('have six FAT16 partitions in number 1', () => {
    const { found, warnings } = choose(readFileSync(publicImage('1-extend-part', 'ext-part-test-2.dd')));
    expect(found).toEqual([63, 52416, 104832, 157311, 209727, 262143].map((sector) => `${sector} fat16`));
    expect(warnings).toEqual([]);
  });

  it('have two file systems in each partition of number 10', () => {
    const disk = readFileSync(publicImage('10b-ntfs-autodetect', '10-ntfs-disk.dd'));
    expect(list(disk).found).toEqual(['63 ntfs', '63 ext2', '96390 ntfs', '96390 UFS']);
    expect(choose(disk, { offset: 63 * 512, fileSystem: 'ext' })).toMatchObject({
      found: ['63 ext2'],
      warnings: ['the partition at sector 63, "NTFS / exFAT (0x07)", holds ntfs and ext2 at once'],
    });
    expect(list(readFileSync(publicImage('10b-ntfs-autodetect', '10-ntfs-part3.dd'))).found).toEqual([
      '0 ntfs',
      '0 UFS',
    ]);
  });
});
