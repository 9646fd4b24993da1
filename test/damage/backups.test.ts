import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { memoryReader } from '../../src/image/reader.js';
import { openExt } from '../ext/support.js';
import { fillWithNoise, mapOf } from '../fat/support.js';
import { openVolume, patchable } from '../ntfs/volume.js';
import { expectedFiles, fixtureBytes, hasPublicImages, md5, publicImage } from '../support/images.js';
import { sorter } from '../support/run.js';
import { choose, diskOf, EXT, FAT } from '../volume/disks.js';
import { imageOf, sortDamaged } from './support.js';

const MIB = 1 << 20;
const wiped = (name, start, end) => fixtureBytes(name).fill(0, start, end);
const liveFiles = (name) => expectedFiles(name).filter(({ deleted }) => !deleted);

/** A disk whose one partition starts at 1 MiB, and is followed by a MiB of nothing. */
const partitioned = (volume) =>
  diskOf(volume.length / 512 + 4096, { 0: [[0x83, 2048, volume.length / 512]], 2048: volume });

describe.each([
  ['ntfs-files', 'ntfs', 0, 512, 'NTFS boot sector: it is blank; its backup at byte 3145216 is used'],
  ['fat32-tree', 'fat32', 0, 512, 'the FAT32 boot sector is damaged, so its backup at byte 3072 is used'],
  ['exfat-tree', 'exfat', 0, 6144, 'the exFAT boot region is damaged, so its backup at byte 6144 is used'],
  ['ext4-groups', 'ext4', 0, 8192, 's_magic is 0x0, expected 0xef53; its backup at byte 1048576 is used'],
])('%s with its start wiped', (name, type, start, end, warning) => {
  it.each([
    ['bare', false, []],
    ['bare, with -f', false, ['-f', type]],
    ['in a partition', true, []],
    ['in a partition, with -f and -o', true, ['-f', type, '-o', 2048]],
  ])('gives every file %s', (_, isPartitioned, args) => {
    const volume = wiped(name, start, end);
    const { harm, stderr, run } = sortDamaged(name, isPartitioned ? partitioned(volume) : volume, args);
    expect(harm).toEqual({});
    expect(stderr).toContain(warning);
    expect(JSON.stringify(run.warnings)).toContain(warning);
  });
});

describe('NTFS', () => {
  const expectWhole = (name, volume) => {
    for (const file of liveFiles(name).slice(0, 12))
      expect(md5(volume.file(file.path).read()), file.path).toBe(file.md5);
  };

  it.each(['ntfs-4kn', 'ntfs-512', 'ntfs-64k', 'ntfs-2m'])(
    '%s is read from its backup, and from its MFT alone',
    (name) => {
      const bytes = wiped(name, 0, 4096);
      const fromBackup = openVolume(bytes);
      expectWhole(name, fromBackup);
      expect(fromBackup.damage).toEqual([expect.stringMatching(/its backup at byte \d+ is used$/)]);
      const fromMft = openVolume(bytes.fill(0, bytes.length - 4096));
      expectWhole(name, fromMft);
      expect(fromMft.damage).toEqual([expect.stringMatching(/no backup is found, so the MFT at byte \d+ stands in/)]);
    },
  );

  it.each([
    ['cluster size', 13, [16]],
    ['record size', 64, [0xf4]],
    ['volume size', 40, [64, 0]],
  ])('leaves a boot sector whose %s is legal but wrong', (_, at, patch) => {
    const bytes = fixtureBytes('ntfs-files');
    bytes.set(patch, at);
    const volume = openVolume(bytes);
    expectWhole('ntfs-files', volume);
    expect(volume.damage).toEqual([expect.stringMatching(/leads to no MFT within the volume; its backup/)]);
  });

  it.skipIf(!hasPublicImages()).each([
    ['7-undel-ntfs', '7-ntfs-undel.dd'],
    ['8-jpeg-search', '8-jpeg-search.dd'],
  ])('%s, which Windows made and which has no backup, lists as before', (archive, member) => {
    const bytes = readFileSync(publicImage(archive, member));
    const listing = ({ files }) => files.map(({ path, deleted, layout }) => ({ path, deleted, layout }));
    const before = listing(openVolume(bytes));
    expect(listing(openVolume(bytes.fill(0, 0, 512)))).toEqual(before);
  });

  it.each([-32, 16])(
    'is not made up from an MFT that a wrong -o puts at another usual place (%i sectors off)',
    (error) => {
      const disk = diskOf(10_000, { 0: [[0x07, 2048, 6144]], 2048: fixtureBytes('ntfs-files') });
      expect(() => choose(disk, { offset: (2048 + error) * 512 })).toThrow('no file system that can be read at -o');
    },
  );

  it('is found with -o where there is no table, and more follows it', () => {
    const disk = diskOf(20_000, { 77: wiped('ntfs-files', 0, 512) });
    expect(sortDamaged('ntfs-files', disk, ['-o', 77]).harm).toEqual({});
  });

  it('loses nothing with its boot sector and the first four records, and serves fls and icat', () => {
    const { bytes, record } = patchable('ntfs-files');
    const { harm, stderr, record: recordOf } = sortDamaged('ntfs-files', bytes.fill(0, 0, record(4)));
    expect(harm).toEqual({});
    expect(stderr).toContain('using its copy in $MFTMirr');
    const { address, md5: digest } = recordOf('docs/report.txt');
    const copied = sorter(['icat', imageOf(bytes), address]);
    expect([copied.status, md5(copied.bytes)]).toEqual([2, digest]);
    expect(sorter(['fls', '-rp', imageOf(bytes)])).toMatchObject({
      status: 2,
      stdout: expect.stringContaining(address),
    });
  });

  it.each([
    [1024, 'it has room for 1 records, expected at least 16'],
    [40 * 1024, 'its size is 40960, expected at least the'],
  ])('takes the map from $MFTMirr where $MFT is said to have %i bytes', (size, fault) => {
    const { bytes, before, attribute, open } = patchable('ntfs-files');
    bytes.writeUInt32LE(size, attribute(0, 128) + 48);
    expect(open()).toMatchObject({ livePaths: before.livePaths, damage: [expect.stringContaining(fault)] });
  });
});

describe('ext', () => {
  const expectWhole = (name, volume) => {
    const files = liveFiles(name);
    expect(files.map(({ path }) => volume.file(path))).toEqual(files);
    // Nothing of an earlier file system comes back.
    expect(volume.paths).toEqual(openExt(name).paths);
  };

  describe.each([
    ['ext3-groups', 1024],
    ['ext4-groups', 4096],
    ['ext4-odd-groups', 1024],
    ['ext4-meta-bg', 2048],
  ])('%s', (name, blockSize) => {
    const table = Math.max(2048, blockSize);

    it('is whole without its superblock', () => {
      const volume = openExt(wiped(name, 1024, 2048));
      expectWhole(name, volume);
      expect(volume.messages()).toEqual([
        expect.stringMatching(/^ext superblock: s_magic .* backup at byte \d+ is used$/),
      ]);
    });

    it.each(['zeros', 'noise'])('is whole with %s for descriptors', (filling) => {
      const bytes = wiped(name, table, table + blockSize);
      if (filling === 'noise') fillWithNoise(bytes, table, table + blockSize);
      const volume = openExt(bytes);
      expectWhole(name, volume);
      expect(volume.messages()).toEqual([
        expect.stringMatching(/^descriptor of group 0 .* backups of the descriptors are used$/),
      ]);
    });
  });

  it('goes on to a later backup', () => {
    const volume = openExt(wiped('ext4-groups', 0, 8192).fill(0, MIB, MIB + 8192));
    expectWhole('ext4-groups', volume);
    expect(volume.messages()[0]).toContain(`its backup at byte ${3 * MIB} is used`);
  });

  it.each([
    ['ext4-groups', 0x28, 'checksum is'],
    ['ext3-groups', 0x29, 's_inodes_count is'],
  ])('leaves the superblock of %s where a field is legal but wrong', (name, field, fault) => {
    const bytes = fixtureBytes(name);
    bytes[1024 + field] += 8;
    const volume = openExt(bytes);
    expectWhole(name, volume);
    expect(volume.messages()).toEqual([expect.stringMatching(`${fault} .*; its backup`)]);
  });

  it('is listed, although empty, where the only descriptor is lost', () => {
    const { records, stderr } = sortDamaged('ext2-basic', wiped('ext2-basic', 2048, 3072));
    expect(records).toEqual([]);
    expect(stderr).toContain('inode table of group 0 is at blocks 0 to 7');
  });
});

it("reads FAT32's files from the second FAT", () => {
  const bytes = fixtureBytes('fat32-tree');
  const { fat, fatSize } = mapOf(bytes);
  const { harm, stderr } = sortDamaged('fat32-tree', bytes.fill(0, fat, fat + fatSize));
  expect(harm).toEqual({});
  expect(stderr).toContain('the first FAT is damaged');
});

it.each(['ntfs-files', 'ext4-groups'])('does not take the backups of %s for a volume after formatting', (name) => {
  const bytes = wiped(name, 0, 8192);
  FAT.copy(bytes, 0, 0, 8192);
  expect(choose(bytes)).toMatchObject({ found: ['0 fat12'], warnings: [] });
});

describe('a wiped partition table', () => {
  it.each([
    ['disk-gpt', 34 * 512, 'the primary GPT is missing: the backup at sector 16383 is used'],
    [
      'disk-mbr',
      512,
      'the partition table is missing: a search finds fat12 at sector 2048, Linux swap at sector 4096, ntfs',
    ],
  ])('of %s loses no file', (name, end, warning) => {
    const { harm, stderr } = sortDamaged(name, wiped(name, 0, end));
    expect(harm).toEqual({});
    expect(stderr).toContain(warning);
  });

  it('is no damage to a volume that -o names', () => {
    expect(choose(wiped('disk-mbr', 0, 512), { offset: 2048 * 512 })).toMatchObject({
      found: ['2048 fat12'],
      warnings: [],
    });
  });

  const NTFS = fixtureBytes('ntfs-files');
  it.each([
    ['after a long gap', { 2048: FAT, 30720: EXT }, ['2048 fat12', '30720 ext4']],
    ['on cylinders', { 63: NTFS, 16065: FAT, 32193: EXT }, ['63 ntfs', '16065 fat12', '32193 ext4']],
    ['right behind NTFS', { 63: NTFS, 6207: FAT }, ['63 ntfs', '6207 fat12']],
    [
      'by their backups',
      { 2048: wiped('ext4-groups', 0, 8192), 32768: wiped('ntfs-files', 0, 512) },
      ['2048 ext4', '32768 ntfs'],
    ],
    ['but not their backups', { 20480: fixtureBytes('ext4-odd-groups'), 34816: NTFS }, ['20480 ext4', '34816 ntfs']],
  ])('leaves partitions that are found %s', (_, contents, found) => {
    expect(choose(diskOf(45_056, contents))).toMatchObject({
      found,
      warnings: [expect.stringMatching(/^DAMAGE the partition table is missing/)],
    });
  });

  it('names a format that is not read', () => {
    const { found, warnings } = choose(diskOf(8192, { 2048: Buffer.from('LUKS\xba\xbe\0\x01', 'latin1'), 4096: FAT }));
    expect(found).toEqual(['4096 fat12']);
    expect(warnings.at(-1)).toBe('DAMAGE the volume at sector 2048 holds LUKS, which is not read');
  });

  it('is searched for only so far, and the warning says where', () => {
    const head = memoryReader(diskOf(4096, { 2048: FAT }));
    const read = (target, position) => Math.max(head.read(target.fill(0), position), target.length);
    const { found, warnings } = choose({ size: 2 ** 42, read });
    expect(found).toEqual(['2048 fat12']);
    expect(warnings).toEqual([expect.stringMatching(/may miss others, having stopped at sector \d{8}$/)]);
  });
});
