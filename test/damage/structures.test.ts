/** Each kind of damage, through the command, against the files that went into the images. */
import { describe, expect, it } from 'vitest';
import { patchable as extImage, openExt } from '../ext/support.js';
import { fillWithNoise, mapOf, readVolume } from '../fat/support.js';
import { patchable as ntfsImage } from '../ntfs/volume.js';
import { expectedFiles, fixtureBytes, md5 } from '../support/images.js';
import { sorter } from '../support/run.js';
import { putMbr } from '../volume/disks.js';
import { imageOf, sortDamaged } from './support.js';

/** The same fate for each live file under a directory. */
const allUnder = (name, directory, fate) =>
  Object.fromEntries(
    expectedFiles(name)
      .filter(({ path, deleted }) => !deleted && path.startsWith(directory))
      .map(({ path }) => [path, fate]),
  );

/** The set of entries of an exFAT file, by the start of its name. */
const exfatSet = (bytes, name) => bytes.indexOf(name, 0, 'utf16le') - 66;

describe('a cut image', () => {
  // Lines of content are unique, so a search finds where each lies.
  it.each([
    ['ntfs-files', 'docs/report.txt', 'report\\S*'],
    ['fat16-tree', 'docs/fragmented.txt', md5('docs/fragmented.txt\n').slice(0, 22)],
    ['exfat-tree', 'chained.txt', '2 chained.txt'],
    ['ext2-basic', 'docs/large.txt', 'large.txt'],
    ['ext4-groups', 'a/inner/large.txt', 'large.txt'],
  ])('of %s keeps what lies before the cut in %s', (name, path, seed) => {
    const bytes = fixtureBytes(name);
    const line = new RegExp(`${seed} +00000100\n`).exec(bytes.toString('latin1'));
    const { harm, record, stderr } = sortDamaged(name, bytes.subarray(0, line.index));
    expect(record(path)).toMatchObject({
      integrity: 'truncated',
      note: expect.stringMatching(/^only \d+ of its \d+ bytes can be read/),
    });
    expect(record(path).md5).toBeUndefined();
    expect(Object.values(harm).filter((fate) => fate !== 'truncated')).toEqual([]);
    expect(stderr).toContain(`the file system is cut short: ${line.index} of its`);
  });

  it('that lacks only free space loses nothing, and says so', () => {
    const { harm, stderr } = sortDamaged('fat16-tree', fixtureBytes('fat16-tree').subarray(0, -65_536), [], 0);
    expect(harm).toEqual({});
    expect(stderr).toContain('the file system is cut short');
  });
});

describe('NTFS', () => {
  it('loses only the file of a bad record', () => {
    const { bytes, record } = ntfsImage('ntfs-files');
    bytes.write('BAAD', record('resident.txt'));
    const { harm, record: recordOf } = sortDamaged('ntfs-files', bytes);
    expect(harm).toEqual({ 'resident.txt': 'unreadable' });
    expect(recordOf('resident.txt').note).toMatch(/^MFT record \d+ at byte \d+: signature is "BAAD"/);
  });

  it('loses nothing to a bad index block', () => {
    const { bytes, content } = ntfsImage('ntfs-index');
    fillWithNoise(bytes, content('new', 160), content('new', 160) + 4096);
    expect(sortDamaged('ntfs-index', bytes).harm).toEqual({});
  });

  it("gives a lost directory's files as orphans", () => {
    const { bytes, record } = ntfsImage('ntfs-index');
    const { harm, records } = sortDamaged('ntfs-index', bytes.fill(0, record('new'), record('new') + 1024));
    expect(harm).toEqual(allUnder('ntfs-index', 'new/', 'orphan'));
    expect(records).toContainEqual(
      expect.objectContaining({ path: expect.stringMatching(/^\$OrphanFiles\/file-/), deleted: false }),
    );
  });

  it('sees zeros in the middle of a compression unit', () => {
    const { bytes, before } = ntfsImage('ntfs-lznt1');
    const [{ offset }] = before.file('packed/one-unit.txt').layout.runs[0].stored;
    // The last bytes of the first chunk: what comes before them still decodes.
    const end = offset + 3 + (bytes.readUInt16LE(offset) & 0xfff);
    expect(sortDamaged('ntfs-lznt1', bytes.fill(0, end - 200, end)).harm).toEqual({
      'packed/one-unit.txt': 'unreadable',
    });
  });

  it('loses nothing to the boot sector and the attribute list of a fragmented $MFT', () => {
    const { bytes, content } = ntfsImage('ntfs-lists');
    const list = content(0, 32);
    expect(sortDamaged('ntfs-lists', bytes.fill(0, 0, 512).fill(0, list, list + 512)).harm).toEqual({});
  });

  it('loses only the file of a bad compression unit', () => {
    const { bytes, before } = ntfsImage('ntfs-lznt1');
    const [{ offset }] = before.file('packed/one-unit.txt').layout.runs[0].stored;
    expect(sortDamaged('ntfs-lznt1', bytes.fill(0xff, offset, offset + 512)).harm).toEqual({
      'packed/one-unit.txt': 'unreadable',
    });
  });

  it('ends a directory that holds its parent', () => {
    const { bytes, value, addressOf } = ntfsImage('ntfs-files');
    const entry = bytes.indexOf('second-link.txt', value('docs/old', 144), 'utf16le') - 82;
    bytes.writeUInt32LE(addressOf('docs'), entry);
    bytes.writeUInt16LE(0, entry + 6);
    const { harm, stderr } = sortDamaged('ntfs-files', bytes);
    expect(harm).toEqual({});
    expect(stderr).toContain('is not entered: it contains itself');
  });

  it.each(['itself', 'its own record'])('ends an attribute list that names %s', (what) => {
    const { bytes, content, addressOf } = ntfsImage('ntfs-lists');
    const list = content('scattered.bin', 32);
    for (let at = list; bytes.readUInt32LE(at) !== 0; at += bytes.readUInt16LE(at + 4)) {
      if (at > list && what === 'itself') bytes.writeUInt32LE(32, at);
      bytes.writeUInt32LE(addressOf('scattered.bin'), at + 16);
    }
    const { harm } = sortDamaged('ntfs-lists', bytes);
    expect(harm).toEqual({});
  });

  it('reads no more than there is of a size that lies', () => {
    const { bytes, attribute } = ntfsImage('ntfs-files');
    for (const field of [40, 48]) bytes.writeBigUInt64LE(2n ** 50n, attribute('docs/report.txt', 128) + field);
    expect(sortDamaged('ntfs-files', bytes).harm).toEqual({ 'docs/report.txt': 'unreadable' });
  });
});

describe('FAT', () => {
  const image = () => {
    const bytes = fixtureBytes('fat16-tree');
    return { bytes, ...mapOf(bytes) };
  };

  it('gives the files of a directory whose entry is lost as orphans', () => {
    const { bytes, entry } = image();
    fillWithNoise(bytes, entry('DOCS       '), entry('DOCS       ') + 32);
    expect(sortDamaged('fat16-tree', bytes).harm).toEqual(allUnder('fat16-tree', 'docs/', 'orphan'));
  });

  it("gives the chains of a wiped directory's files, which icat reads too", () => {
    const { bytes, offsetOf, clusterOf } = image();
    const start = offsetOf(clusterOf('DOCS       '));
    const { harm, records } = sortDamaged('fat16-tree', bytes.fill(0, start, offsetOf(clusterOf('DOCS       ') + 1)));
    expect(harm).toEqual({
      'docs/deeper/nested.txt': 'orphan',
      'docs/fragmented.txt': 'missing',
      'docs/high.txt': 'missing',
    });
    const chains = records.filter(
      ({ note }) => note === 'its directory entry is lost, so its size is that of its chain',
    );
    expect(chains).toMatchObject([{ origin: 'orphan', integrity: 'guessed', deleted: false }, { origin: 'orphan' }]);
    const contents = chains.map(({ address }) => sorter(['icat', imageOf(bytes), address]).bytes);
    for (const file of expectedFiles('fat16-tree').filter(({ path }) => harm[path] === 'missing')) {
      expect(contents.map((content) => md5(content.subarray(0, file.size)))).toContain(file.md5);
    }
  });

  it('ends a chain that loops, and a size that lies', () => {
    const { bytes, link, clusterOf, entry } = image();
    link(clusterOf('NESTED  TXT') + 1, clusterOf('NESTED  TXT'));
    bytes.writeUInt32LE(2 ** 32 - 1, entry('UPPER   TXT') + 28);
    expect(sortDamaged('fat16-tree', bytes).harm).toEqual({
      'docs/deeper/nested.txt': 'unreadable',
      'UPPER.TXT': 'unreadable',
    });
  });

  it('ends a directory that holds its parent', () => {
    const { bytes, clusterOf, entry } = image();
    bytes.writeUInt16LE(clusterOf('DOCS       '), entry('DEEPER     ') + 26);
    expect(sortDamaged('fat16-tree', bytes).harm).toEqual({ 'docs/deeper/nested.txt': 'orphan' });
  });

  it.each([0x00, 0xff])('makes no chains of one copy of the FAT that is filled with %i', (byte) => {
    const { bytes, fat, fatSize } = image();
    expect(readVolume(bytes.fill(byte, fat, fat + fatSize)).paths.filter((path) => /OrphanFile-/.test(path))).toEqual(
      [],
    );
  });
});

describe('exFAT', () => {
  it('gives the files of a directory whose entry is lost as orphans', () => {
    const bytes = fixtureBytes('exfat-tree');
    fillWithNoise(bytes, exfatSet(bytes, 'docs'), exfatSet(bytes, 'docs') + 96);
    expect(sortDamaged('exfat-tree', bytes).harm).toEqual({ 'docs/deeper/nested.txt': 'orphan' });
  });

  it("gives the clusters of a wiped directory's files", () => {
    const bytes = fixtureBytes('exfat-tree');
    const set = exfatSet(bytes, 'nested.txt');
    const { harm, records } = sortDamaged('exfat-tree', bytes.fill(0, set, set + 96));
    expect(harm).toEqual({ 'docs/deeper/nested.txt': 'missing' });
    const [{ address }] = records.filter(({ origin, deleted }) => origin === 'orphan' && !deleted);
    const { size, md5: digest } = expectedFiles('exfat-tree').find(({ path }) => path in harm);
    expect(md5(sorter(['icat', imageOf(bytes), address]).bytes.subarray(0, size))).toBe(digest);
  });

  it('ends a chain that loops, a directory that holds its parent, and a size that lies', () => {
    const bytes = fixtureBytes('exfat-tree');
    const field = (name, at) => exfatSet(bytes, name) + 32 + at;
    const first = bytes.readUInt32LE(field('chained.txt', 20));
    bytes.writeUInt32LE(first, bytes.readUInt32LE(80) * 512 + 4 * first);
    bytes.writeUInt32LE(bytes.readUInt32LE(field('docs', 20)), field('deeper', 20));
    bytes.writeBigUInt64LE(2n ** 60n, field('small.txt', 24));
    expect(sortDamaged('exfat-tree', bytes).harm).toEqual({
      'chained.txt': 'unreadable',
      'docs/deeper/nested.txt': 'orphan',
      'small.txt': 'unreadable',
    });
  });
});

describe.each(['ext2-basic', 'ext4-basic'])('%s', (name) => {
  it('loses only the file of a wiped inode', () => {
    const { bytes, inode } = extImage(name);
    const { harm } = sortDamaged(name, bytes.fill(0, inode('docs/large.txt'), inode('docs/large.txt') + 128));
    expect(harm).toEqual({ 'docs/large.txt': 'unreadable' });
  });

  it("gives a lost directory's files as orphans", () => {
    const { bytes, content, blockSize } = extImage(name);
    const { harm } = sortDamaged(name, bytes.fill(0, content('docs'), content('docs') + blockSize));
    // Its hard link to small.txt was only a name.
    expect(harm).toEqual({ ...allUnder(name, 'docs/', 'orphan'), 'docs/hard-link.txt': 'missing' });
  });

  it('ends a directory that holds the root, and does not hash a size that lies', () => {
    const { bytes, record, inode } = extImage(name);
    bytes.writeUInt32LE(2, record('docs/deep', 'er'));
    bytes.writeUInt32LE(1024, inode('docs/block.txt') + 0x6c);
    const { harm, record: recordOf } = sortDamaged(name, bytes);
    expect(harm).toEqual({
      'docs/deep/er/leaf.txt': 'orphan',
      'docs/block.txt': name === 'ext2-basic' ? 'unreadable' : 'guessed',
    });
    expect(recordOf('docs/block.txt').md5).toBeUndefined();
  });
});

it.each([
  ['docs/block.txt', 0o140644, 'its type is socket, expected file as its name says'],
  ['docs/deep', 0o100644, 'its type is file, expected directory as its name says'],
])('does not lose %s in silence to an ext2 inode of another type', (path, mode, warning) => {
  const { bytes, inode } = extImage('ext2-basic');
  bytes.writeUInt16LE(mode, inode(path));
  expect(sortDamaged('ext2-basic', bytes).stderr).toContain(warning);
});

it('lists a name as unreadable where its ext2 inode has become a device', () => {
  const { bytes, inode } = extImage('ext2-basic');
  bytes.writeUInt16LE(0o060644, inode('docs/block.txt'));
  expect(sortDamaged('ext2-basic', bytes).harm).toEqual({ 'docs/block.txt': 'unreadable' });
});

it.each([0, 0xff])('tells live from deleted where an ext2 inode bitmap begins with bytes of %i', (filling) => {
  const { bytes, descriptor, sound } = extImage('ext2-basic');
  const bitmap = bytes.readUInt32LE(descriptor + 4) * 1024;
  const { entries, messages } = openExt(bytes.fill(filling, bitmap, bitmap + 512));
  const states = (all) => [...all].map(([path, { metadata }]) => [path, metadata?.allocated]);
  expect(states(entries)).toEqual(states(sound.entries));
  expect(messages()).toEqual([expect.stringMatching(/^inode bitmap of group 0: .* contradicts it$/)]);
});

it("keeps files live where the sector with the entry of exFAT's bitmap is wiped", () => {
  const bytes = fixtureBytes('exfat-tree');
  const root = (bytes.readUInt32LE(88) + ((bytes.readUInt32LE(96) - 2) << bytes[109])) * 512;
  const { records } = sortDamaged('exfat-tree', bytes.fill(0, root, root + 512));
  const live = records.filter(({ deleted, integrity }) => !deleted && integrity === 'intact').map((one) => one.md5);
  const below = expectedFiles('exfat-tree').filter(({ path, deleted, size }) => path.includes('/') && !deleted && size);
  expect(live).toEqual(expect.arrayContaining(below.map((file) => file.md5)));
});

it('ends an extent tree that loops', () => {
  const { bytes, inode, blockSize } = extImage('ext4-kernel');
  const node = bytes.readUInt32LE(inode('fragments.bin') + 0x28 + 16);
  bytes.writeUInt32LE(node, node * blockSize + 16);
  const { harm, record } = sortDamaged('ext4-kernel', bytes);
  expect(harm).toEqual({ 'fragments.bin': 'unreadable' });
  expect(record('fragments.bin').note).toContain(`extent block ${node} is in its map twice`);
});

it('ends extended partitions that loop', () => {
  const disk = putMbr(fixtureBytes('disk-mbr'), 14336, [
    [0x83, 2048, 2048],
    [0x05, 0, 8192],
  ]);
  const { harm, stderr } = sortDamaged('disk-mbr', disk);
  expect(harm).toEqual({});
  expect(stderr).toContain('links back to sector 8192');
});
