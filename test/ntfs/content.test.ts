import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { expectedFiles, fixture, fixtureBytes, fixtureNames, md5, ROOT } from '../support/images.js';
import { warmSorter } from '../support/run.js';
import { sortRecords } from '../support/sort.js';
import { openVolume, patchable } from './volume.js';

test.each(fixtureNames('ntfs-'))('%s gives back the files that went in', (name) => {
  const records = sortRecords(['-md5', fixture(name)]);
  expect(expectedFiles(name).length).toBeGreaterThan(3);
  for (const file of expectedFiles(name)) {
    const matches = records.filter(({ path }) => path === file.path);
    const { md5: digest, ...facts } = file;
    expect(matches, file.path).toMatchObject([
      { ...facts, integrity: 'intact', ...(file.size > 0 && { md5: digest }) },
    ]);
  }
});

test.each([
  ['ntfs-512', 512],
  ['ntfs-4kn', 4096],
  ['ntfs-64k', 65536],
  ['ntfs-2m', 2097152],
])('%s has clusters of %i bytes, its label, and nothing to warn of', (name, blockSize) => {
  const { fs, warnings } = openVolume(fixtureBytes(name));
  expect([fs.blockSize, fs.label, warnings]).toEqual([blockSize, name.slice(5), []]);
});

describe('attribute lists', () => {
  const { bytes, before, attribute } = patchable('ntfs-lists');

  test('a $MFT with its own list reaches every file', () => {
    expect(before.fs.attribute(before.fs.metadata(0), 32)).toBeDefined();
    for (let number = 100; number < 800; number++) expect(`${before.file(`many/${number}`).read()}`).toBe(`${number}`);
    expect(before.warnings).toEqual([]);
  });

  test('thousands of runs join across extension records', () => {
    expect(before.file('scattered.bin').layout.runs.length).toBeGreaterThan(2000);
  });

  test('a resident list is read', () => {
    expect(bytes[attribute('resident-list.txt', 32) + 8]).toBe(0);
    expect(before.file('resident-list.txt').metadata.hardLinks).toBe(2);
  });

  test('every hard link is listed', () => {
    const { address, metadata } = before.file('linked.txt');
    expect([before.files.filter((file) => file.address === address).length, metadata.hardLinks]).toEqual([15, 15]);
  });
});

describe('compression', () => {
  test('a compressed file mixes compressed, sparse and plain units', () => {
    const { runs } = openVolume(fixtureBytes('ntfs-lznt1')).file('packed/every-kind.bin').layout;
    expect(runs.map(({ kind }) => kind)).toEqual(['compressed', 'hole', 'data', 'compressed']);
  });

  test.each([
    ['ntfs-lznt1', 'packed/mixed.bin'],
    ['ntfs-wof', 'xpress4k.bin'],
    ['ntfs-wof', 'lzx.bin'],
  ])('%s %s reads from any position, and through icat', (name, path) => {
    const file = openVolume(fixtureBytes(name)).file(path);
    const whole = warmSorter(['icat', fixture(name), file.address]).bytes;
    expect(md5(whole)).toBe(expectedFiles(name).find((each) => each.path === path).md5);
    for (const start of [1, 4095, 32767, 65000])
      expect(file.read(start, 999)).toEqual(whole.subarray(start, start + 999));
  });
});

describe('special files', () => {
  const records = sortRecords(['-md5', fixture('ntfs-special')]);
  const record = (path) => records.find((each) => each.path === path);

  test('links and junctions show their target and are not followed', () => {
    const links = records.filter(({ linkTarget }) => linkTarget).map(({ path, linkTarget }) => [path, linkTarget]);
    expect(Object.fromEntries(links)).toEqual({
      'absolute.lnk': 'C:\\target\\inside.txt',
      'relative.lnk': '.\\target\\inside.txt',
      'wsl.lnk': 'target/inside.txt',
      'interix.lnk': 'target/inside.txt',
      junction: 'C:\\target',
    });
    expect(records.filter(({ path }) => path.endsWith('inside.txt'))).toHaveLength(1);
  });

  test('content cannot hide behind a link', () => {
    const { bytes, value, open } = patchable('ntfs-special');
    bytes.writeUInt32LE(0xa000001d, value('fetched.txt', 192));
    expect(open().file('fetched.txt').metadata).toMatchObject({ linkTarget: undefined, size: 6000 });
  });

  test.each([
    ['cloud.jpg', 300000, 'absent', 'its content is in cloud storage'],
    ['deduplicated.docx', 300000, 'absent', 'its content is in the deduplication store'],
    ['secret.jpg', 1000, 'encrypted', 'encrypted with EFS'],
  ])('%s is neither typed, hashed nor judged by its extension', (path, size, integrity, note) => {
    expect(record(path)).toMatchObject({ size, integrity, note, description: null, mismatch: false });
    expect(record(path).md5).toBeUndefined();
  });

  test('bytes past the initialised size are zeros, although the disk holds others', () => {
    const image = fixture('ntfs-special');
    const { address } = record('part-written.bin');
    expect(warmSorter(['icat', image, address]).bytes.subarray(5000)).toEqual(Buffer.alloc(35000));
    expect(warmSorter(['icat', '-s', image, address]).stdout).toContain('########');
  });

  test('times before 1970 and after 2038 keep all seven decimals', () => {
    expect(record('1901.txt').times).toMatchObject({
      created: '1901-02-03T04:05:06.1234567Z',
      modified: '1901-02-03T04:05:07.1234567Z',
      accessed: '1901-02-03T04:05:08.1234567Z',
    });
    expect(record('2107.txt').times.created).toBe('2107-08-09T10:11:12.1234567Z');
  });

  test('an unpaired surrogate survives in a name', () => {
    expect(record('lone-\ud800.txt').size).toBe(10);
  });
});

describe('a volume of 5 TiB', () => {
  const rows = brotliDecompressSync(readFileSync(join(ROOT, 'fixtures/images/ntfs-huge.blocks.br')));
  const { file, warnings } = openVolume({
    size: 5 * 2 ** 40,
    read(target, position) {
      target.fill(0);
      for (let row = 0; row < rows.length; row += 4104) {
        const at = Number(rows.readBigUInt64LE(row)) - position;
        if (at > -4096 && at < target.length)
          rows.copy(target, Math.max(0, at), row + 8 + Math.max(0, -at), row + 4104);
      }
      return target.length;
    },
  });

  test('clusters past 2 TiB are exact', () => {
    expect(file('far.txt').layout.runs[0].offset).toBeGreaterThan(2 ** 41);
    expect(md5(file('far.txt').read())).toBe(expectedFiles('ntfs-huge')[0].md5);
    expect(warnings).toEqual([]);
  });

  test('positions past 4 GiB and 2 TiB in a file are exact', () => {
    expect(file('sparse.bin').layout.size).toBe(3000 * 2 ** 30 + 64);
    expect(`${file('sparse.bin').read(5 * 2 ** 30 - 1, 13)}`).toBe('\0beyond-4-GiB');
    expect(`${file('sparse.bin').read(3000 * 2 ** 30 - 1, 13)}`).toBe('\0beyond-2-TiB');
  });
});
