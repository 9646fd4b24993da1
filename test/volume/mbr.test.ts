import { describe, expect, it } from 'vitest';
import { SorterError } from '../../src/base/errors.js';
import { memoryReader } from '../../src/image/reader.js';
import { fixtureBytes } from '../support/images.js';
import { choose, diskOf, EXT, FAT, list, putMbr, sectors } from './disks.js';

describe('an MBR', () => {
  it('gives primary and logical partitions', () => {
    const { found, volumes, warnings } = list(fixtureBytes('disk-mbr'));
    expect(found).toEqual(['2048 fat12', '4096 Linux swap', '10240 ntfs', '16384 ext2', '20480 all zeros']);
    expect(volumes.map(({ status }) => status)).toEqual(['readable', 'unused', 'readable', 'readable', 'unused']);
    expect(volumes[2]).toMatchObject({ size: 4096 * 512, sectorSize: 512, partition: 'NTFS / exFAT (0x07)' });
    expect(warnings).toEqual([]);
  });

  it('has its sector size probed', () => {
    const { found, volumes, warnings } = list(fixtureBytes('disk-mbr-4k'));
    expect([found, warnings]).toEqual([['2048 fat12', '6144 ext4', '16384 fat12'], []]);
    expect(volumes[1]).toMatchObject({ size: 512 * 4096, sectorSize: 4096 });
  });

  it('tells the sector sizes apart where each leads to one volume', () => {
    const large = diskOf(20480, {
      0: [
        [1, 256, 256],
        [0x83, 2048, 512],
      ],
      2048: FAT,
    });
    expect(list(large).found).toEqual(['2048 fat12', '16384 all zeros']);
    const small = diskOf(20480, {
      0: [
        [0x83, 256, 1024],
        [1, 2048, 2048],
      ],
      2048: FAT,
    });
    expect(list(small).found).toEqual(['256 all zeros', '2048 fat12']);
  });

  it('may hold several partitions and links in one extended table', () => {
    const first = [
      [1, 1, 2048],
      [5, 6000, 2100],
      [0x83, 3000, 2048],
    ];
    const disk = diskOf(9000, {
      0: [[5, 100, 8900]],
      100: first,
      101: FAT,
      3100: EXT,
      6100: [[1, 1, 2048]],
      6101: FAT,
    });
    expect(list(disk)).toMatchObject({ found: ['101 fat12', '3100 ext4', '6101 fat12'], warnings: [] });
  });

  it.each([0x15, 0x1f])('follows the whole chain of a hidden extended partition of type %i', (type) => {
    const disk = diskOf(9200, {
      0: [[type, 100, 9100]],
      100: [
        [1, 1, 2048],
        [5, 3000, 2100],
      ],
      101: FAT,
      3100: [
        [1, 1, 2048],
        [5, 6000, 2100],
      ],
      3101: FAT,
      6100: [[1, 1, 2048]],
      6101: FAT,
    });
    expect(list(disk)).toMatchObject({ found: ['101 fat12', '3101 fat12', '6101 fat12'], warnings: [] });
  });

  it('reads a volume under a hidden extended type, or under type 0 with a warning', () => {
    const disk = (type) => diskOf(4096, { 0: [[type, 100, 2048]], 100: FAT });
    expect(choose(disk(0x15))).toMatchObject({ found: ['100 fat12'], warnings: [] });
    const warnings = ['MBR entry 000:000 is marked as unused, but still lists sectors 100-2147'];
    expect(choose(disk(0))).toMatchObject({ found: ['100 fat12'], warnings });
  });

  it('ends a chain that loops, and keeps what it read', () => {
    const disk = diskOf(4096, {
      0: [[5, 100, 3000]],
      100: [
        [1, 1, 2048],
        [5, 2500, 9],
      ],
      101: FAT,
      2600: [[5, 0, 9]],
    });
    expect(list(disk)).toMatchObject({
      found: ['101 fat12'],
      warnings: ['DAMAGE the partition table at sector 2600 links back to sector 100: the chain ends there'],
    });
  });

  it('bounds an endless chain', () => {
    const disk = diskOf(6000, { 0: [[5, 1, 5999]] });
    for (let sector = 1; sector < 6000; sector++) putMbr(disk, sector, [[5, sector, 1]]);
    expect(list(disk).warnings).toEqual(['DAMAGE only the first 4096 MBR entries are read']);
  });

  it('is followed only so far where tables point into each other', () => {
    const disk = diskOf(4200, {});
    for (let sector = 0; sector < 4000; sector++)
      putMbr(disk, sector, [
        [0x83, 1, 9999],
        [5, sector + 1, 9999],
      ]);
    expect(list(disk).warnings.at(-1)).toBe(
      'DAMAGE the partitions are too many or too tangled: not all of them were examined',
    );
  });

  it('reports a wiped extended table, and finds what it listed', () => {
    const disk = fixtureBytes('disk-mbr');
    sectors(disk, 8192, 1).fill(0);
    expect(list(disk).warnings).toEqual([
      'DAMAGE the extended partition table at sector 8192 lacks the signature 55 AA: its logical partitions are lost',
      'DAMAGE in the extended partition, a search finds ntfs at sector 10240, ext2 at sector 16384, and may miss others',
    ]);
    disk.fill(0, 8192 * 512);
    expect(list(disk).warnings).toEqual([]);
  });

  it('reports overlaps, and gives a volume that is listed twice once', () => {
    const disk = diskOf(8192, {
      0: [
        [1, 2048, 1000],
        [1, 2048, 2049],
        [0x83, 4096, 2048],
      ],
      2048: FAT,
      4096: EXT,
    });
    const { volumes, warnings } = list(disk);
    expect(volumes.map(({ size }) => size / 512)).toEqual([2049, 2048]);
    expect(warnings).toEqual([
      'partitions 000:000 and 000:001 overlap in sectors 2048-3047',
      'partitions 000:001 and 000:002 overlap in sectors 4096-4096',
    ]);
  });

  it('keeps stated sizes in an image that is cut short', () => {
    const disk = diskOf(3000, {
      0: [
        [0x83, 2048, 2048],
        [7, 4096, 99],
        [0x82, 8192, 99],
      ],
      2048: EXT,
    });
    const { volumes, warnings } = choose(disk);
    expect(volumes).toMatchObject([{ fileSystem: 'ext4', size: 2048 * 512 }]);
    expect(warnings).toEqual([
      'the partition at sector 2048, "Linux (0x83)", is cut short: the image has 487424 of its 1048576 bytes',
      'DAMAGE the partition at sector 4096, "NTFS / exFAT (0x07)", is not read: past the end of the image',
    ]);
  });

  it('leads to a partition whose boot sector cannot be read, by its backup', () => {
    const whole = memoryReader(fixtureBytes('disk-mbr'));
    const read = (target, position) => {
      if (position === 10240 * 512) throw new SorterError('io', 'bad sector');
      return whole.read(target, position);
    };
    expect(choose({ size: whole.size, read })).toMatchObject({
      found: ['2048 fat12', '10240 ntfs', '16384 ext2'],
      warnings: [],
    });
  });

  it('may lie inside a partition', () => {
    expect(list(fixtureBytes('disk-nested'))).toMatchObject({
      found: ['2048 fat12', '6144 ext2', '8192 fat12'],
      warnings: [],
    });
  });

  it('is nested only so deep', () => {
    const disk = diskOf(100, {});
    for (let sector = 0; sector < 50; sector++) putMbr(disk, sector, [[0x83, 1, 99 - sector]]);
    expect(list(disk).warnings).toEqual([expect.stringMatching(/^DAMAGE .* sector 8, .* nested more than 8 deep/)]);
  });
});

describe('sector 0', () => {
  it('is no table where boot messages fill the entries', () => {
    const volume = Buffer.from(FAT);
    volume.write('Remove disks or other media.\xff\r\nDisk error\xff\r\nPress any key to restart', 446, 64, 'latin1');
    expect(list(volume)).toMatchObject({ found: ['0 fat12'], warnings: [] });
  });

  it('is no table where a boot sector lists itself', () => {
    const volume = putMbr(Buffer.from(FAT), 0, [[1, 0, 2048, 0x80]]);
    expect(list(volume)).toMatchObject({ found: ['0 fat12'], warnings: [] });
    volume.fill(0, 11, 24);
    expect(() => choose(volume)).toThrow('no file system that can be read: found damaged FAT');
  });

  it('is a table where only the front of an old boot sector is left', () => {
    const disk = fixtureBytes('disk-mbr');
    FAT.copy(disk, 0, 0, 62);
    disk.fill(0, 11, 24);
    expect(choose(disk)).toMatchObject({ found: ['2048 fat12', '10240 ntfs', '16384 ext2'], warnings: [] });
  });

  it.each([
    ['fat12', FAT],
    ['ext4', EXT],
  ])('may have both a table and %s', (type, volume) => {
    const disk = putMbr(diskOf(8192, { 0: volume, 4096: EXT }), 0, [[0x83, 4096, 2048]]);
    expect(choose(disk)).toMatchObject({
      found: [`0 ${type}`, '4096 ext4'],
      warnings: [`the image holds both a partition table and ${type}`],
    });
    disk.fill(1, 4096 * 512);
    expect(choose(disk)).toMatchObject({
      found: [`0 ${type}`],
      warnings: [`the image holds ${type}; a partition table there leads to nothing known, and is passed over`],
    });
  });
});
