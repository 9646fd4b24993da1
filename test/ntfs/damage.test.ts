import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ntfsDriver } from '../../src/fs/ntfs/driver.js';
import { fileTime } from '../../src/fs/ntfs/fields.js';
import { memoryReader } from '../../src/image/reader.js';
import { openVolume, patchable } from './volume.js';

describe('the boot sector', () => {
  test.each([
    [11, [0, 3], 'sector size is 768, expected a power of two from 256 to 4096'],
    [13, [0], 'cluster size is 0, expected a power of two from 256 to 2097152'],
    [64, [0xe0], 'MFT record size is 4294967296, expected a power of two from 512 to 65536'],
    [40, [0, 0, 0], 'volume size is 0, expected one cluster to 8 PiB'],
  ])('byte %i is checked', (at, patch, fault) => {
    const { bytes, open } = patchable('ntfs-files');
    bytes.set(patch, at);
    expect(ntfsDriver.probe(memoryReader(bytes))).toBeNull();
    expect(open().damage).toEqual([expect.stringContaining(`NTFS boot sector: ${fault}`)]);
  });
});

describe('one bad record', () => {
  test.each([
    [0, 'BAAD', 'signature is "BAAD", expected "FILE"'],
    [0, '\0'.repeat(1024), 'has no signature'],
    [6, '\x09', 'fix-up count is 9, expected 3'],
    [48, '\x07\x07', /fix-up at byte 510 is \d+, expected 1799/],
  ])('loses only its own content (byte %i)', (at, patch, fault) => {
    const { bytes, before, record, addressOf, open } = patchable('ntfs-files');
    bytes.write(patch, record('resident.txt') + at, 'latin1');
    const { livePaths, damage, file } = open();
    expect(livePaths).toEqual(before.livePaths);
    expect(file('resident.txt').metadata).toBeNull();
    expect(damage).toHaveLength(1);
    expect(damage[0]).toContain(`MFT record ${addressOf('resident.txt')} at byte ${record('resident.txt')}: `);
    expect(damage[0]).toMatch(fault);
  });

  test('with another sequence number is not given the name, and comes back as an orphan', () => {
    const { bytes, before, record, open } = patchable('ntfs-files');
    bytes[record('resident.txt') + 16] = 9;
    const { file, damage } = open();
    expect(file('resident.txt').metadata).toBeNull();
    expect(file('$OrphanFiles/resident.txt').read()).toEqual(before.file('resident.txt').read());
    expect(damage).toEqual([expect.stringMatching(/: sequence number is 9, expected 1$/)]);
  });

  test('of a deleted file is no damage', () => {
    const { bytes, record, open } = patchable('ntfs-files');
    bytes.write('BAAD', record('gone/small.txt'));
    expect(open().warnings).toEqual([]);
  });

  test('of a directory makes orphans of its files, and a bad one among them is reported', () => {
    const { bytes, before, record, open } = patchable('ntfs-files');
    for (const path of ['docs', 'docs/Ünïcödé 日本語 😀.txt']) bytes.write('BAAD', record(path));
    const { file, damage } = open();
    expect(file('$OrphanFiles/report.txt').deleted).toBe(false);
    expect(file('$OrphanFiles/report.txt').read()).toEqual(before.file('docs/report.txt').read());
    expect(file('$OrphanFiles/old/second-link.txt')).toBeDefined();
    expect(damage).toHaveLength(2);
  });

  test('of the root loses no path', () => {
    const { bytes, before, record, open } = patchable('ntfs-files');
    bytes.fill(0, record(5), record(5) + 1024);
    const { livePaths, damage } = open();
    expect(livePaths.toSorted()).toEqual(before.livePaths.toSorted());
    expect(damage[0]).toBe(
      `MFT record 5 at byte ${record(5)}: has no signature; the root's names are taken from its files`,
    );
  });

  test('of $MFT is taken from $MFTMirr', () => {
    const { bytes, before, record, content, open } = patchable('ntfs-files');
    const mirror = content(1, 128);
    bytes.write('BAAD', record(0));
    const fault = `MFT record 0 at byte ${record(0)}: signature is "BAAD", expected "FILE"`;
    expect(open()).toMatchObject({ livePaths: before.livePaths, damage: [`${fault}; using its copy in $MFTMirr`] });
    bytes.fill(0, mirror, mirror + 1024);
    expect(open).toThrow(`${fault}; and in $MFTMirr, MFT record 0 at byte ${mirror}: has no signature`);
  });
});

describe('a bad attribute', () => {
  test('does not make a file pass for empty', () => {
    const { bytes, attribute, open } = patchable('ntfs-files');
    bytes.writeUInt32LE(0, attribute('hidden.txt', 128) + 4);
    const { file, damage } = open();
    expect(file('hidden.txt').layout.integrity).toBe('unreadable');
    expect(damage).toEqual([expect.stringMatching(/attribute at byte \d+: length is 0, expected 24 to \d+$/)]);
  });

  test('a run outside the volume is not read', () => {
    const { bytes, runList, open } = patchable('ntfs-files');
    bytes.set([0x21, 2, 0xff, 0x7f], runList('first-link.txt', 128));
    expect(open().file('first-link.txt').read).toThrow('its run list names clusters 32767 to 32768, expected 0 to 766');
  });

  test('a size beyond the runs gives no zeros', () => {
    const { bytes, attribute, open } = patchable('ntfs-files');
    bytes.writeBigUInt64LE(2n ** 50n, attribute('first-link.txt', 128) + 48);
    expect(() => open().file('first-link.txt').read(0, 10000)).toThrow(`its run list lacks bytes 8192 to ${2 ** 50}`);
  });

  test('a vast $MFT is walked only where it has clusters', () => {
    const { bytes, before, attribute, open } = patchable('ntfs-files');
    bytes.writeBigUInt64LE(2n ** 40n, 40);
    bytes.writeBigUInt64LE(2n ** 40n, attribute(0, 128) + 48);
    expect(open().damage).toEqual([expect.stringMatching(/^MFT record 0: its run list lacks .*copy in \$MFTMirr$/)]);
    const mirror = bytes.readUInt32LE(56) * before.fs.blockSize;
    const { livePaths, damage } = openVolume(bytes.fill(0, mirror, mirror + 1024));
    expect(livePaths).toEqual(before.livePaths);
    expect(damage.at(-1)).toMatch(/^MFT records \d+ to 1073741823: its run list lacks bytes/);
  });

  test('a lost extension record loses only its own stretch', () => {
    const { bytes, before, record, addressOf, open } = patchable('ntfs-lists');
    const { size } = before.file('scattered.bin').layout;
    const tail = before.file('scattered.bin').read(size - 5000, 5000);
    bytes.write('BAAD', record(addressOf('scattered.bin') + 3));
    const file = open().file('scattered.bin');
    expect(file.read).toThrow(/its run list lacks bytes \d+ to \d+/);
    expect(file.read(size - 5000, 5000)).toEqual(tail);
  });

  test('an attribute list that never advances ends, and the extensions are found without it', () => {
    const { bytes, before, content, open } = patchable('ntfs-lists');
    bytes.writeUInt16LE(0, content('streams.txt', 32) + 32 + 4);
    const { livePaths, damage } = open();
    expect(livePaths.toSorted()).toEqual(before.livePaths.toSorted());
    expect(damage).toEqual([
      expect.stringMatching(/attribute list entry at byte 32: length is 0, expected 26 to \d+$/),
    ]);
  });
});

describe('a bad index', () => {
  test.each([
    [0, 'XXXX', 'signature is "XXXX", expected "INDX"'],
    [28, '\xff\xff', 'entries span bytes 64 to 65559, expected within 40 to 4096'],
    [64 + 8, '\0\0', 'entry at byte 64: length is 0'],
  ])('block loses no live name (byte %i)', (at, patch, fault) => {
    const { bytes, before, content, addressOf, open } = patchable('ntfs-index');
    bytes.write(patch, content('new', 160) + at, 'latin1');
    const { livePaths, damage } = open();
    expect(livePaths.toSorted()).toEqual(before.livePaths.toSorted());
    expect(damage).toEqual([expect.stringContaining(`directory ${addressOf('new')}: index block 0: ${fault}`)]);
  });

  test('bitmap makes no deleted name live', () => {
    const { bytes, before, attribute, addressOf, open } = patchable('ntfs-index');
    bytes[attribute('new', 176)] = 177;
    const { livePaths, damage } = open();
    expect(livePaths.toSorted()).toEqual(before.livePaths.toSorted());
    expect(damage).toEqual([`directory ${addressOf('new')}: has no index bitmap`]);
  });

  test('entry that leads to an ancestor ends', () => {
    const { bytes, value, addressOf, open } = patchable('ntfs-files');
    bytes.writeUInt32LE(addressOf('docs'), value('docs/old', 144) + 32);
    expect(open().damage).toEqual(['directory docs/old/second-link.txt is not entered: it contains itself']);
  });
});

describe('bad compressed content', () => {
  test('an LZNT1 unit loses only itself, and a wiped one is not zeros', () => {
    const { bytes, before, open } = patchable('ntfs-lznt1');
    const { layout, read } = before.file('packed/mixed.bin');
    const second = read(65536, 1000);
    bytes.fill(0, layout.runs[0].stored[0].offset, layout.runs[0].stored[0].offset + 512);
    const file = open().file('packed/mixed.bin');
    expect(file.read).toThrow('LZNT1 data holds no chunk');
    expect(file.read(65536, 1000)).toEqual(second);
  });

  test('a WOF chunk table that runs backwards loses only the chunks beside the entry', () => {
    const { bytes, before, open } = patchable('ntfs-wof');
    const { layout, read } = before.file('xpress4k.bin');
    const later = read(20000, 9000);
    bytes.writeUInt32LE(0, layout.runs[0].stored[0].offset);
    const file = open().file('xpress4k.bin');
    expect(file.read).toThrow('compressed chunk 0: length is 0, expected 1 to 4096');
    expect(file.read(20000, 9000)).toEqual(later);
  });

  test('an unknown WOF algorithm is named', () => {
    const { bytes, value, open } = patchable('ntfs-wof');
    bytes[value('lzx.bin', 192) + 20] = 9;
    const note = 'its reparse point: WOF algorithm is 9, expected 0 to 3';
    expect(open().file('lzx.bin').layout).toMatchObject({ integrity: 'unreadable', note });
  });
});

test('a cut image keeps what lies before the cut', () => {
  const { bytes, before, content } = patchable('ntfs-files');
  const { file } = openVolume(bytes.subarray(0, content('first-link.txt', 128) + 100));
  expect(file('resident.txt').read()).toEqual(before.file('resident.txt').read());
  expect(file('first-link.txt').read).toThrow(expect.objectContaining({ code: 'truncated', filled: 100 }));
});

test('every FILETIME converts exactly', () => {
  const convertsExactly = (ticks) => {
    const bytes = Buffer.alloc(8);
    bytes.writeBigUInt64LE(ticks);
    const [seconds, nanoseconds] = [Number(ticks / 10n ** 7n) - 11644473600, Number(ticks % 10n ** 7n) * 100];
    expect(fileTime(bytes, 0)).toEqual({ seconds, nanoseconds, digits: 7 });
  };
  fc.assert(fc.property(fc.bigInt(1n, 2n ** 64n - 1n), convertsExactly), { seed: 1, numRuns: 2000 });
});
