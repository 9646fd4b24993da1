/** Backups that are left from an earlier use, and damage that passes for something sound. */
import { describe, expect, it } from 'vitest';
import { ContentLocator } from '../../src/fs/content.js';
import { imageEvidence, volumeReader } from '../../src/fs/evidence.js';
import { LayoutReader } from '../../src/fs/layout-reader.js';
import { memoryReader } from '../../src/image/reader.js';
import { mapOf } from '../fat/support.js';
import { expectedFiles, fixtureBytes, md5 } from '../support/images.js';
import { choose, diskOf, EXT, FAT, list, putMbr, sectors } from '../volume/disks.js';

const MIB = 1 << 20;
const NTFS = fixtureBytes('ntfs-files');
const GROUPS = fixtureBytes('ext4-groups');
const GPT = fixtureBytes('disk-gpt');
const copyOf = (bytes) => Buffer.from(bytes);
const liveFiles = (name) => expectedFiles(name).filter(({ deleted, size }) => !deleted && size > 0);

/** Opens the first volume of a type. `read` gives a path's integrity and digest. */
function open(bytes, fileSystem) {
  const damage = [];
  const warn = ({ message, damage: isDamage }) => isDamage && damage.push(message);
  const evidence = imageEvidence(memoryReader(bytes));
  const [volume] = evidence.chooseVolumes({ fileSystem }, warn);
  const fs = evidence.mount(volume, {}, warn);
  const listings = new Map();
  const child = (directory, text) => {
    if (!listings.has(directory.address)) listings.set(directory.address, [...fs.names(directory)]);
    return fs.resolve(listings.get(directory.address).find((name) => name.allocated && name.text === text));
  };
  const contentOf = (metadata) => {
    const stream = metadata.streams.find(({ role, name }) => role === 'data' && name === '');
    const { runs, size, integrity } = new ContentLocator(fs).locate(metadata, stream);
    const content = Buffer.alloc(size);
    new LayoutReader(volumeReader(evidence.image, volume), runs, size).read(content, 0);
    return [integrity, md5(content)];
  };
  const read = (path) => contentOf(path.split('/').reduce(child, fs.metadata(fs.rootAddress)));
  return { fs, damage, read, contentOf };
}

function expectFiles(volume, files, integrity) {
  expect(files.map(({ path }) => volume.read(path))).toEqual(files.map((file) => [integrity, file.md5]));
}

describe('a wiped extended table', () => {
  it.each([4096, 8192])('at sector %i loses no logical partition, however empty the rest is', (sector) => {
    const disk = diskOf(40_960, {
      0: [
        [0x01, 2048, 2048],
        [0x05, 4096, 36_864],
      ],
      2048: FAT,
      4096: [
        [0x83, 2048, 2048],
        [0x05, 4096, 4096],
      ],
      6144: EXT,
      8192: [[0x01, 2048, 2048]],
      10240: FAT,
    });
    sectors(disk, sector, 1).fill(0);
    expect(choose(disk)).toMatchObject({
      found: ['2048 fat12', '6144 ext4', '10240 fat12'],
      warnings: Array(2).fill(expect.stringMatching(/^DAMAGE/)),
    });
  });
});

it('does not call a large partition blank where only its first MiB is wiped', () => {
  const head = diskOf(20_480, { 0: [[0x0c, 2048, 2 ** 25]], 16384: Buffer.alloc(MIB, 'data') });
  const read = (target, position) => Math.max(memoryReader(head).read(target.fill(0), position), target.length);
  expect(list({ size: 2 ** 34 + MIB, read }).found).toEqual(['2048 unknown data after leading zeros']);
});

describe('a backup GPT alone', () => {
  it('is passed over behind a file system that was made on the whole disk', () => {
    const disk = copyOf(GPT);
    FAT.copy(disk);
    const { found, warnings } = choose(disk);
    expect(found).toEqual(['0 fat12']);
    expect(warnings.join('\n')).toMatch(/^the image holds fat12; a backup GPT is left.*ext4 at sector 8192 is in no/s);
    expect(warnings.join()).not.toContain('DAMAGE');
  });

  it('does not cut short the volume of a later table', () => {
    const disk = diskOf(GPT.length / 512, { 2048: NTFS });
    GPT.copy(disk, GPT.length - 33 * 512, GPT.length - 33 * 512);
    const volume = open(disk, 'ntfs');
    expectFiles(
      volume,
      liveFiles('ntfs-files').filter(({ path }) => path === 'docs/report.txt'),
      'intact',
    );
    expect(volume.damage).toContainEqual(expect.stringMatching(/does not fit ntfs at sector 2048/));
  });
});

it.each([0, 1024])("takes swap for swap over exFAT's backup, with %i bytes of its boot sector cleared", (cleared) => {
  const bytes = fixtureBytes('exfat-tree').fill(0, 0, cleared).fill(0, 1024, 4096);
  bytes.write('SWAPSPACE2', 4086);
  expect(list(bytes).found).toEqual(['0 Linux swap']);
});

describe('volumes that no table vouches for', () => {
  const files = liveFiles('ext4-groups').slice(0, 3);

  it('are all found where they overlap, and their files are guesses', () => {
    const disk = diskOf(32_768, { 63: NTFS, 2048: GROUPS });
    expect(choose(disk).found).toEqual(['63 ntfs', '2048 ext4']);
    expectFiles(open(disk, 'ext4'), files, 'guessed');
  });

  it('are searched for behind the backup of a file system on the whole disk', () => {
    const disk = diskOf(32_768, { 0: copyOf(NTFS).fill(0, 0, 512), 2048: GROUPS });
    expect(choose(disk).found).toEqual(['0 ntfs', '2048 ext4']);
    expectFiles(open(disk, 'ext4'), files, 'guessed');
  });

  it('are in doubt under a later partition table, whose own volumes are not', () => {
    const disk = putMbr(diskOf(32_768, { 0: GROUPS, 4096: FAT }), 0, [[0x01, 4096, 2048]]);
    expect(choose(disk).volumes.map(({ note }) => note)).toEqual([expect.stringMatching(/^overlaps fat12/), null]);
  });

  it('are in doubt with the files that their journal restores', () => {
    const bytes = fixtureBytes('journal-ordered');
    const restored = (disk) => open(disk, 'ext').fs.journalFiles();
    const sure = restored(bytes).filter(({ layout }) => layout.integrity === 'intact' && layout.size > 0);
    expect(sure.length).toBeGreaterThan(0);
    // A later table, with a partition in the volume's last sectors.
    const start = bytes.length / 512 - 64;
    const disk = putMbr(diskOf(start + 2048, { 0: bytes, [start]: FAT }), 0, [[0x01, start, 2048]]);
    const layouts = new Map(restored(disk).map(({ address, layout }) => [address, layout]));
    const doubted = { integrity: 'guessed', note: expect.stringMatching(/^its volume overlaps fat12/) };
    for (const { address } of sure) expect(layouts.get(address)).toMatchObject(doubted);
  });

  it('are in doubt under the FAT of a later format', () => {
    const bytes = copyOf(NTFS);
    FAT.copy(bytes, 0, 0, 8192);
    const { warnings } = choose(bytes.fill(0, 0, 512));
    expect(warnings).toEqual([expect.stringMatching(/^DAMAGE ntfs at sector 0 has a FAT written over its start/)]);
  });

  it.each([0, 2048])('are in doubt at sector %i under a FAT that follows many reserved sectors', (sector) => {
    const bytes = copyOf(NTFS).fill(0, 0, 512);
    FAT.copy(bytes, 128 * 512, FAT.readUInt16LE(14) * 512, (FAT.readUInt16LE(14) + 1) * 512);
    const { volumes } = choose(diskOf(sector + NTFS.length / 512, { [sector]: bytes }));
    expect(volumes.map(({ note }) => note)).toEqual([expect.stringMatching(/^has a FAT written over its start/)]);
  });

  it("are searched for under a whole disk's ext superblock", () => {
    const disk = diskOf(32_768, { 0: GROUPS, 2048: FAT, 4096: FAT });
    const { found, volumes, warnings } = choose(disk);
    expect(found).toEqual(['0 ext4', '2048 fat12', '4096 fat12']);
    expect(volumes[0].note).toMatch(/^overlaps fat12/);
    expect(warnings[0]).toMatch(/^DAMAGE the partition table is missing/);
  });

  it("are not seen in the copy of ext's superblock that its journal holds", () => {
    const bytes = copyOf(GROUPS);
    GROUPS.copy(bytes, MIB, 0, 4096);
    expect(choose(bytes)).toMatchObject({ found: ['0 ext4'], warnings: [] });
  });

  it.each([4096, 20_480])('are in doubt after LVM at sector %i, which may hold them in pieces', (sector) => {
    const disk = diskOf(32_768, { 2048: FAT, [sector + 2048]: EXT });
    disk.write('LABELONE\x01', (sector + 1) * 512);
    disk.write('LVM2 001', (sector + 1) * 512 + 24);
    expect(choose(disk).volumes.map(({ note }) => note)).toEqual([
      null,
      `may lie inside LVM at sector ${sector}, and not in one piece`,
    ]);
  });

  it('are in doubt where ext has neither superblock nor root', () => {
    const { fs: sound } = open(GROUPS, 'ext4');
    const { address } = [...sound.scan({ first: 12, last: 999, allocated: true })].find(
      ({ kind, size }) => kind === 'file' && size > 0,
    );
    const table = GROUPS.readUInt32LE(4096 + 8) * 4096;
    const { fs, contentOf } = open(
      copyOf(GROUPS)
        .fill(0, 0, 4096)
        .fill(0, table, table + 512),
      'ext4',
    );
    expect(contentOf(fs.metadata(address))[0]).toBe('guessed');
  });
});

it("prefers NTFS's own backup to that of a larger volume before it", () => {
  const bytes = Buffer.concat([NTFS, Buffer.alloc(MIB / 2)]);
  // Twice the cluster size puts the MFT in the same place.
  const old = copyOf(NTFS.subarray(0, 512));
  old[13] *= 2;
  old.writeUInt32LE(old.readUInt32LE(48) / 2, 48);
  old.writeUInt32LE(bytes.length / 512 - 1, 40);
  old.copy(bytes, bytes.length - 512);
  const volume = open(bytes.fill(0, 0, 512));
  expectFiles(
    volume,
    liveFiles('ntfs-files').filter(({ path }) => path === 'docs/report.txt'),
    'intact',
  );
  expect(volume.damage).toEqual([expect.stringContaining(`its backup at byte ${NTFS.length - 512} is used`)]);
});

describe('FAT32', () => {
  const bytes = fixtureBytes('fat32-tree');
  const files = liveFiles('fat32-tree');
  const patched = (start, end, change) => {
    const before = copyOf(bytes.subarray(start, end));
    change(bytes.subarray(start, end));
    try {
      const volume = open(bytes);
      expectFiles(volume, files, 'intact');
      return volume.damage;
    } finally {
      before.copy(bytes, start);
    }
  };

  it.each([
    ['cluster size', 13],
    ['FAT size', 36],
    ['root cluster', 44],
  ])('takes the right one of two boot sectors that differ in the %s', (_, at) => {
    const addOne = (field) => field[0]++;
    expect(patched(at, at + 1, addOne)).toEqual([expect.stringContaining('its backup at byte 3072 is used')]);
    expect(patched(3072 + at, 3073 + at, addOne)).toEqual([]);
  });

  it('does not end directories at a first FAT that reads as erased flash memory', () => {
    const { fat, fatSize } = mapOf(bytes);
    const damage = patched(fat, fat + fatSize, (table) => table.fill(0xff));
    expect(damage).toEqual([expect.stringContaining('the first FAT is damaged')]);
  });
});
