import { describe, expect, it } from 'vitest';
import { SorterError } from '../../src/base/errors.js';
import { extDriver } from '../../src/fs/ext/driver.js';
import { memoryReader } from '../../src/image/reader.js';
import { expectedFiles, fixtureBytes } from '../support/images.js';
import { content, openExt, patchable } from './support.js';

const SUPERBLOCK = 1024;
const I_BLOCK = 0x28;
const damage = (message) => [{ message, damage: true }];
const lostPaths = (sound, volume) => sound.paths.filter((path) => !volume.entries.has(path));

describe('the superblock', () => {
  it.each([
    [0x18, 9, 's_log_block_size is 9, expected 0 to 6'],
    [0x20, 0, 's_blocks_per_group is 0, expected 8 to 8192'],
    [0x28, 0, 's_inodes_per_group is 0, expected 1 to 8192'],
    [0x00, 0xffff_ffff, 's_inodes_count is 4294967295, expected 10 to 64'],
    [0x58, 100, 's_inode_size is 100, expected a power of two from 128 to 1024'],
  ])('refuses a bad value at %i', (offset, value, message) => {
    const bytes = fixtureBytes('ext2-basic');
    bytes.writeUInt32LE(value, SUPERBLOCK + offset);
    expect(extDriver.probe(memoryReader(bytes))).toBeNull();
    expect(() => openExt(bytes)).toThrow(`ext superblock: ${message}`);
  });

  it('is not found in data that is too short', () => {
    expect(extDriver.probe(memoryReader(fixtureBytes('ext2-basic').subarray(0, 1100)))).toBeNull();
  });

  it('names incompatible features that are not read, and vouches for no content', () => {
    const bytes = fixtureBytes('ext2-basic');
    bytes.writeUInt32LE(0x8000_0003, SUPERBLOCK + 0x60);
    const volume = openExt(bytes);
    const names = 'compression (0x1), FEATURE_I31 (0x80000000)';
    expect(volume.layout('small.txt')).toMatchObject({ integrity: 'guessed', note: expect.stringContaining(names) });
    expect(volume.warnings).toEqual(damage(expect.stringContaining(names)));
  });

  it.each([
    [0, 'was not unmounted'],
    [3, 'marked as having errors'],
  ])('warns of state %i', (state, message) => {
    const bytes = fixtureBytes('ext2-basic');
    bytes[SUPERBLOCK + 0x3a] = state;
    expect(openExt(bytes).warnings).toEqual([{ message: expect.stringContaining(message), damage: false }]);
  });

  it('names an external journal', () => {
    const bytes = fixtureBytes('ext2-basic');
    bytes[SUPERBLOCK + 0x60] |= 0x8;
    expect(() => openExt(bytes)).toThrow('external ext journal (journal_dev)');
  });
});

describe('checksums', () => {
  const places = {
    'ext superblock': () => SUPERBLOCK + 0x78,
    'descriptor of group 0 at byte 4096': (image) => image.descriptor + 0x10,
    'inode 20': (image) => image.inode('docs/large.txt') + 0x10,
    'directory 13: block \\d+': (image) => image.content('docs') + 4000,
    'inode bitmap of group 0 at block \\d+': (image) => image.bytes.readUInt32LE(image.descriptor + 4) * 4096 + 1,
  };

  it.each(Object.keys(places))('report a changed %s, and lose nothing', (what) => {
    const image = patchable('ext4-basic');
    image.bytes[places[what](image)] ^= 0x40;
    const volume = openExt(image.bytes);
    expect(volume.warnings).toEqual(damage(expect.stringMatching(`^${what}: checksum is 0x\\w+, expected 0x\\w+$`)));
    for (const file of expectedFiles('ext4-basic')) expect(volume.file(file.path)).toEqual(file);
    expect(volume.layout('docs/large.txt').integrity).toBe(what === 'inode 20' ? 'guessed' : 'intact');
  });

  it("do not vouch for a deleted file when the block bitmap's fails", () => {
    const { bytes, descriptor } = patchable('ext4-basic');
    bytes[bytes.readUInt32LE(descriptor) * 4096] = 0;
    expect(openExt(bytes).layout('docs/gone.txt')).toMatchObject({
      integrity: 'guessed',
      note: expect.stringContaining('bitmap'),
    });
  });

  it("tell a deleted file's extent block from another file's", () => {
    const { bytes, inode } = patchable('ext4-reused');
    const leaf = (path) => bytes.readUInt32LE(inode(path) + I_BLOCK + 16) * 1024;
    bytes.copy(bytes, leaf('e-untouched'), leaf('d-data-reused'), leaf('d-data-reused') + 1024);
    expect(openExt(bytes).layout('e-untouched')).toMatchObject({
      integrity: 'overwritten',
      note: expect.stringContaining('checksum'),
    });
  });
});

describe('directories', () => {
  it('lose only the record whose length is wrong, and its file comes back as an orphan', () => {
    const { bytes, sound, record, content: offsetOf } = patchable('ext2-basic');
    const at = record('docs', 'large.txt');
    bytes.writeUInt16LE(0, at + 4);
    const volume = openExt(bytes);
    const within = at - offsetOf('docs');
    const fault = `record at byte ${within}: rec_len is 0, expected a multiple of 4 from 20 to ${1024 - within}`;
    expect(volume.warnings).toEqual(damage(`directory 13: block ${offsetOf('docs') / 1024}: ${fault}`));
    expect(lostPaths(sound, volume)).toEqual(['docs/large.txt']);
    expect(volume.file('docs/naïve 文件 🙂.txt').deleted).toBe(false);
    expect(volume.read('$OrphanFiles/OrphanFile-20')).toEqual(content('large.txt', 300_001));
  });

  it('lose only the record whose inode is out of range', () => {
    const { bytes, sound, record } = patchable('ext2-basic');
    bytes.writeUInt32LE(999, record('docs', 'large.txt'));
    const volume = openExt(bytes);
    expect(volume.warnings).toEqual(damage(expect.stringContaining('inode is 999, expected at most 64')));
    expect(lostPaths(sound, volume)).toEqual(['docs/large.txt']);
  });

  it.each([
    ['block', 'docs', (image) => [image.content('docs'), 1024]],
    ['inode', 'docs', (image) => [image.inode('docs'), 128]],
    ['inode', '', (image) => [image.inode(''), 128]],
  ])('whose %s is wiped ("%s") give their files to the orphans', (_, path, range) => {
    const image = patchable('ext2-basic');
    const [start, length] = range(image);
    const volume = openExt(image.bytes.fill(0, start, start + length));
    const leaf = path === '' ? '$OrphanFiles/OrphanFile-13/deep/er/leaf.txt' : '$OrphanFiles/OrphanFile-15/er/leaf.txt';
    expect(volume.read(leaf)).toEqual(content('leaf.txt', 1500));
    expect(volume.file(leaf).deleted).toBe(false);
    expect(volume.warnings.some((warning) => warning.damage)).toBe(true);
  });

  it('that are live but marked free are reported, where the count of free inodes agrees', () => {
    const { bytes, descriptor } = patchable('ext2-basic');
    bytes[bytes.readUInt32LE(descriptor + 4) * 1024 + 1] &= ~0x80;
    bytes[descriptor + 14]++;
    const volume = openExt(bytes);
    expect(volume.warnings).toEqual(damage('inode 16 has a live name and links, but is marked free'));
    expect(volume.read('$OrphanFiles/OrphanFile-17')).toEqual(content('leaf.txt', 1500));
  });

  it('that contain themselves end', () => {
    const { bytes, record } = patchable('ext2-basic');
    bytes.writeUInt32LE(13, record('docs/deep', 'er'));
    expect(openExt(bytes).messages()).toEqual(['directory docs/deep/er is not entered: it contains itself']);
  });

  it('read a block once, however often it is mapped and whatever the size says', () => {
    const { bytes, sound, inode } = patchable('ext2-basic');
    for (let index = 1; index < 12; index++)
      bytes.copy(bytes, inode('docs') + I_BLOCK + index * 4, inode('docs') + I_BLOCK, inode('docs') + I_BLOCK + 4);
    bytes.writeUInt32LE(0xffff_fc00, inode('docs') + 4);
    const volume = openExt(bytes);
    expect(volume.paths).toEqual(sound.paths);
    expect(volume.messages()).toEqual(['directory 13: inode 13: its map has 12 blocks, expected 1 (and 11 more)']);
  });

  it('hide a deleted name that a live one repeats', () => {
    const { bytes, record, address } = patchable('ext2-basic');
    const deleted = record('docs', 'gone.txt');
    const live = record('docs', 'large.txt');
    bytes.writeUInt32LE(address('docs/large.txt'), deleted);
    bytes[live + 6] = 8;
    bytes.write('gone.txt', live + 8);
    const volume = openExt(bytes);
    expect(volume.paths.filter((path) => path === 'docs/gone.txt')).toHaveLength(1);
    expect(volume.file('docs/gone.txt')).toMatchObject({ deleted: false, size: 300_001 });
  });

  it('do not read a deleted record from four bytes too early', () => {
    const { bytes, sound, record } = patchable('ext2-revision0');
    // With this many inodes, the number 0x10010 also reads as a record of 16 bytes with a name of one.
    bytes.writeUInt32LE(0x2_0000, SUPERBLOCK);
    bytes.writeUInt32LE(8192, SUPERBLOCK + 0x28);
    bytes.writeUInt32LE(0x2_0001, SUPERBLOCK + 0x04);
    const at = record('docs/deep/er', 'leaf.txt') + 32;
    bytes.write('10000100' + '1000' + '0300' + '6f6c64', at, 'hex');
    expect(openExt(bytes).paths.filter((path) => !sound.entries.has(path) && path.startsWith('docs'))).toEqual([
      'docs/deep/er/old',
    ]);
  });
});

describe('block maps', () => {
  const original = content('large.txt', 300_001);
  const indirect = (image, level) =>
    image.bytes.readUInt32LE(image.inode('docs/large.txt') + I_BLOCK + (11 + level) * 4);
  const expectLoss = (bytes, first, end, note) => {
    const volume = openExt(bytes);
    expect(volume.layout('docs/large.txt')).toMatchObject({ integrity: 'unreadable', note: `inode 20: ${note}` });
    expect(volume.read('docs/large.txt', 0, first * 1024)).toEqual(original.subarray(0, first * 1024));
    expect(() => volume.read('docs/large.txt', first * 1024, 1)).toThrow(note);
    if (end) expect(volume.read('docs/large.txt', end * 1024)).toEqual(original.subarray(end * 1024));
  };

  it('lose one block to one bad pointer', () => {
    const image = patchable('ext2-basic');
    image.bytes.writeUInt32LE(99_999, indirect(image, 1) * 1024 + 8);
    expectLoss(image.bytes, 14, 15, 'content at byte 14336 is at block 99999, expected 2 to 2047');
  });

  it('do not take a wiped indirect block for a hole', () => {
    const image = patchable('ext2-basic');
    const block = indirect(image, 1);
    expectLoss(image.bytes.fill(0, block * 1024, (block + 1) * 1024), 12, 268, `indirect block ${block} is all zeros`);
  });

  it('do not take a wiped pointer for a hole', () => {
    const image = patchable('ext2-basic');
    image.bytes.writeUInt32LE(0, indirect(image, 1) * 1024 + 8);
    const volume = openExt(image.bytes);
    const note = 'inode 20: its map has 295 blocks, expected 296';
    expect(volume.layout('docs/large.txt')).toMatchObject({ integrity: 'guessed', note });
    expect(volume.warnings).toEqual(damage(note));
  });

  it('that loop end', () => {
    const image = patchable('ext2-basic');
    const block = indirect(image, 2);
    for (let index = 0; index < 256; index++) image.bytes.writeUInt32LE(block, block * 1024 + index * 4);
    image.bytes.writeUInt32LE(block, image.inode('docs/large.txt') + I_BLOCK + 14 * 4);
    expectLoss(image.bytes, 268, undefined, `indirect block ${block} is in its map twice`);
  });

  it('do not make up zeros for an impossible size', () => {
    const image = patchable('ext2-basic');
    image.bytes.writeUInt32LE(0x100, image.inode('docs/large.txt') + 0x6c);
    const { runs, integrity, note } = openExt(image.bytes).layout('docs/large.txt');
    expect([integrity, note]).toEqual([
      'unreadable',
      'inode 20: its size is 1099511927777, expected at most 17247252480',
    ]);
    expect(runs.at(-1).kind).toBe('missing');
  });

  it('say that a deleted file with a size but no map is absent', () => {
    const { bytes, inode } = patchable('ext2-basic');
    bytes.fill(0, inode('docs/gone.txt') + I_BLOCK, inode('docs/gone.txt') + I_BLOCK + 60);
    expect(openExt(bytes).layout('docs/gone.txt')).toMatchObject({ size: 20_000, integrity: 'absent' });
  });
});

describe('extent trees', () => {
  // The tree is two levels deep, and its second leaf maps pieces 84 to 167.
  const tree = () => {
    const { bytes, inode } = patchable('ext4-kernel');
    const index = bytes.readUInt32LE(inode('fragments.bin') + I_BLOCK + 16);
    const leaf = bytes.readUInt32LE(index * 1024 + 28);
    return { bytes, index, leaf, at: leaf * 1024 };
  };

  it.each([
    ['signature', ({ bytes, at }) => bytes.writeUInt16LE(0, at), 'eh_magic is 0x0, expected 0xf30a'],
    ['count', ({ bytes, at }) => bytes.writeUInt16LE(500, at + 2), 'eh_entries is 500, expected at most 84'],
    ['depth', ({ bytes, at }) => bytes.writeUInt16LE(1, at + 6), 'eh_depth is 1, expected 0'],
    [
      'order',
      ({ bytes, at }) => bytes.writeUInt32LE(5, at + 24),
      'entry 2 starts at logical block 5, expected 169 to 335',
    ],
    ['loop', ({ bytes, index }) => bytes.writeUInt32LE(index, index * 1024 + 28), 'is in its map twice'],
  ])('lose one leaf to a bad %s', (_, patch, note) => {
    const image = tree();
    patch(image);
    const volume = openExt(image.bytes);
    const piece = (number) =>
      volume
        .read('fragments.bin', number * 2048, 9)
        .toString()
        .trim();
    expect(volume.layout('fragments.bin')).toMatchObject({
      integrity: 'unreadable',
      note: expect.stringContaining(note),
    });
    expect([piece(83), piece(168), piece(899)]).toEqual(['piece 83', 'piece 168', 'piece 899']);
    expect(() => piece(84)).toThrow(note);
  });
});

describe('the medium', () => {
  it('that is cut short keeps what lies before the cut', () => {
    const { bytes, content: offsetOf } = patchable('ext2-basic');
    const volume = openExt(bytes.subarray(0, offsetOf('docs/large.txt') + 12 * 1024));
    expect(volume.read('docs/large.txt', 0, 12 * 1024)).toEqual(content('large.txt', 12 * 1024));
    expect(volume.layout('docs/large.txt')).toMatchObject({
      integrity: 'truncated',
      note: expect.stringMatching(/^inode 20: indirect block at byte \d+ lies past the end of the data$/),
    });
  });

  it('with a bad sector in an inode table loses only the inodes in it', () => {
    const { bytes, inode } = patchable('ext4-basic');
    const bad = inode('docs/large.txt') & ~511;
    const whole = memoryReader(bytes);
    const volume = openExt({
      size: whole.size,
      read(target, position) {
        if (position < bad + 512 && position + target.length > bad) throw new SorterError('io', 'bad sector');
        return whole.read(target, position);
      },
    });
    const failed = [...volume.entries].filter(([, entry]) => entry.failure !== null);
    expect(failed.map(([path]) => path)).toEqual(['docs/hard-link.txt', 'docs/large.txt', 'small.txt']);
    expect(volume.read('docs/deep/er/leaf.txt')).toEqual(content('leaf.txt', 1500));
  });
});
