import { rmSync } from 'node:fs';
import { deflateSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { locateImage } from '../../src/image/open.js';
import { expectedFiles, md5 } from '../support/images.js';
import { sorter } from '../support/run.js';
import { sortRecords } from '../support/sort.js';
import {
  CHUNK,
  chunkOffset,
  ewfFixture,
  flip,
  isFaithful,
  MEDIA,
  patchVolume,
  readMedia,
  section,
} from './ewf-support.js';
import { seal } from './ewf-writer.mjs';

// docs/large.txt, inode 20, starts in chunk 131, which it shares with small.txt. Chunk 129 has the directory docs.
const LARGE_START = 1050 * 4096;

/** Reads a patched set, and expects no wrong byte. */
function damaged(name, patch) {
  const result = readMedia(ewfFixture(name, patch)[0]);
  expect(isFaithful(result)).toBe(true);
  return result;
}

const extents = ({ faults }) => faults.map(([code, start, length]) => [code, start / CHUNK, length / CHUNK]);
const breakChunk = (number) => (bytes) => flip(bytes, chunkOffset(bytes, number) + 20);

describe('a bad chunk', () => {
  it('that is plain costs only itself', () => {
    const message = /^chunk 133 \(sectors 8512-8575\) at byte \d+ of plain.E01 is bad: it fails its checksum$/;
    const { faults } = damaged('plain', breakChunk(133));
    expect(faults).toEqual([['corrupt', 133 * CHUNK, CHUNK, expect.stringMatching(message)]]);
  });

  it.each([
    ['it does not inflate', Buffer.from('xx')],
    ['it holds 100 bytes, expected 32768', deflateSync(Buffer.alloc(100))],
    ['it inflates to more than 32768 bytes', deflateSync(Buffer.alloc(CHUNK + 1))],
    ['it inflates to more than 32768 bytes', deflateSync(Buffer.alloc(1 << 20))],
  ])('that is compressed says why: %s', (reason, stream) => {
    const { faults } = damaged('best', (bytes) => stream.copy(bytes, chunkOffset(bytes, 133)));
    expect(faults).toEqual([['corrupt', 133 * CHUNK, CHUNK, expect.stringContaining(reason)]]);
  });

  it.each(['best', 'plain'])('of %s whose checksum alone is wrong is given as stored, with a warning', (name) => {
    const paths = ewfFixture(name, (bytes) => flip(bytes, chunkOffset(bytes, 134) - 1));
    expect(extents(readMedia(paths))).toEqual([['corrupt', 133, 1]]);
    const warnings = [];
    const { bytes, spec } = readMedia(paths, { asStored: true, warn: (warning) => warnings.push(warning) });
    expect(md5(bytes)).toBe(spec.acquisition.storedHashes.md5);
    expect(warnings).toEqual([{ message: expect.stringMatching(/^chunk 133 .* fails its checksum$/), damage: true }]);
  });

  it.each([[['-md5']], [[]]])('marks the file in it and no other, with flags %j', (flags) => {
    const records = sortRecords([...flags, ...ewfFixture('best', breakChunk(140))], 2);
    const note = `only ${140 * CHUNK - LARGE_START} of its 300001 bytes can be read: chunk 140 (sectors 8960-9023)`;
    expect(records.find(({ path }) => path === 'docs/large.txt')).toMatchObject({
      integrity: 'unreadable',
      note: expect.stringContaining(note),
    });
    const small = records.find(({ path }) => path === 'small.txt');
    expect(small).toMatchObject({ integrity: 'intact', ...(flags[0] && { md5: 'a6bcc0f27e4760c5cc65ff96c1c3a0d3' }) });
  });

  it('stops icat, after the bytes before it', () => {
    const { status, bytes, stderr } = sorter(['icat', ...ewfFixture('best', breakChunk(133)), 20]);
    expect(stderr).toContain(`20 stops after ${133 * CHUNK - LARGE_START} of 300001 bytes: chunk 133`);
    expect([status, bytes.equals(MEDIA.subarray(LARGE_START, 133 * CHUNK))]).toEqual([2, true]);
  });

  it('under a directory does not end the run', () => {
    const records = sortRecords(['-md5', ...ewfFixture('best', breakChunk(129))], 2);
    const sparse = expectedFiles('ext4-basic').find(({ path }) => path === 'sparse.bin');
    expect(records).toContainEqual(expect.objectContaining({ ...sparse, integrity: 'intact' }));
  });
});

describe('sectors that the imager could not read', () => {
  // As ewfinfo lists them.
  const message = 'sectors 8576-8607 could not be read when the image was acquired';

  it('fail exactly, but count for the stored hash', () => {
    const { faults, spec, warnings } = damaged('errors');
    expect(faults).toEqual([['io', 8576 * 512, 32 * 512, message]]);
    expect(warnings).toEqual(['32 of the sectors could not be read when the image was acquired']);
    expect(spec.acquisition.unreadableRanges).toBe(1);
    expect(md5(readMedia(spec.segments[0].path, { asStored: true }).bytes)).toBe(spec.acquisition.storedHashes.md5);
  });

  it('mark the file that has them', () => {
    const records = sortRecords(['-md5', ...ewfFixture('errors')], 2);
    expect(records.filter(({ deleted, integrity }) => !deleted && integrity !== 'intact')).toMatchObject([
      { path: 'docs/large.txt', note: `only 90112 of its 300001 bytes can be read: ${message}` },
    ]);
  });

  it('are still refused where their list is damaged', () => {
    const { faults, warnings } = damaged('errors', (bytes) => flip(bytes, section(bytes, 'error2').start));
    expect(faults).toHaveLength(1);
    expect(warnings[0]).toMatch(/^the error2 section .* is damaged: sectors that the imager could not read may pass/);
  });
});

describe('damage that costs no chunk', () => {
  const inSections =
    (offset, ...types) =>
    (bytes) =>
      flip(bytes, ...types.map((type) => section(bytes, type).start + offset));
  const descriptor = (type) => inSections(-40, type);

  it.each([
    ["a table's entries", 'best', inSections(500, 'table'), 0],
    ["a table's header", 'best', inSections(1, 'table'), 1],
    ["both tables' entries", 'best', inSections(500, 'table', 'table2'), 0],
    ["both tables' headers", 'plain', inSections(1, 'table', 'table2'), 2],
    ["the entries of EnCase 1's only table", 'encase1', inSections(500, 'table'), 0],
    ['the volume section', 'best', inSections(9, 'volume'), 1],
    ['a hash section', 'best', inSections(0, 'hash'), 1],
    ['the first header', 'best', inSections(30, 'header2'), 1],
    ...['header2', 'volume', 'sectors', 'table', 'table2', 'hash'].map((type) => [
      `the descriptor of ${type}`,
      'best',
      descriptor(type),
      1,
    ]),
    ['the descriptor of a table in every segment', 'split', descriptor('table'), 4],
  ])('is in %s', (_, name, patch, warningCount) => {
    const { faults, warnings, spec } = damaged(name, patch);
    expect([faults, warnings.length]).toEqual([[], warningCount]);
    expect(spec.acquisition).toMatchObject({ details: { caseNumber: '2021-17' }, storedHashes: { md5: md5(MEDIA) } });
  });

  it('is got around by table2, where walking the chunks would stop early', () => {
    const result = damaged('best', (bytes) => {
      breakChunk(133)(bytes);
      flip(bytes, section(bytes, 'table').start + 100);
    });
    expect(extents(result)).toEqual([['corrupt', 133, 1]]);
  });
});

describe('a cut segment', () => {
  it.each(['best', 'plain', 'encase1', 'smart'])('of %s gives the chunks before the cut', (name) => {
    const { faults, warnings } = damaged(name, (bytes) => bytes.subarray(0, chunkOffset(bytes, 133) + 30));
    expect(faults[0]).toEqual([
      'truncated',
      133 * CHUNK,
      expect.any(Number),
      expect.stringContaining('is cut short at byte'),
    ]);
    expect(faults.reduce((sum, [, , length]) => sum + length, 0)).toBe(MEDIA.length - 133 * CHUNK);
    expect(warnings).toEqual([
      expect.stringContaining('its stored hashes and its list of unreadable sectors may be lost'),
    ]);
  });

  it('makes the files past it truncated', () => {
    const paths = ewfFixture('best', (bytes) => bytes.subarray(0, chunkOffset(bytes, 133)));
    const integrity = Object.fromEntries(
      sortRecords(['-md5', ...paths], 2).map((record) => [record.path, record.integrity]),
    );
    expect(integrity).toMatchObject({ 'small.txt': 'intact', 'docs/large.txt': 'truncated' });
  });

  it.each([0, 5, 13, 500])('may be the last of a set, with %i bytes', (size) => {
    const result = damaged('split', (bytes, number) => (number === 4 ? bytes.subarray(0, size) : bytes));
    expect(extents(result)).toEqual([['truncated', 381, 3]]);
  });

  it('in the middle of a set does not shift the later ones', () => {
    const cut = (bytes, number) => (number === 2 ? bytes.subarray(0, chunkOffset(bytes, 6) + 1) : bytes);
    expect(extents(damaged('split', cut))).toEqual([['truncated', 133, 121]]);
    const paths = ewfFixture('split', cut);
    rmSync(paths[2]);
    expect(() => locateImage([paths[0]])).toThrow(`segment ${paths[2]} is missing: the image goes on in ${paths[3]}`);
  });

  it('and another lose what lies between them, whose place is not known', () => {
    const cut = (bytes, number) => (number % 2 === 1 ? bytes.subarray(0, chunkOffset(bytes, 6)) : bytes);
    expect(extents(damaged('split', cut))).toEqual([['truncated', 6, 375]]);
  });

  it('of a stream whose imager was killed has as many sectors as it holds', () => {
    const paths = ewfFixture('best', (bytes) => {
      const [end, { at, start }] = [chunkOffset(bytes, 140) + 9, section(bytes, 'sectors')];
      patchVolume(bytes, (volume) => volume.fill(0, 4, 8).fill(0, 16, 24));
      bytes.writeUInt32LE(start, at + 16);
      bytes.writeUInt32LE(76, at + 24);
      seal(bytes.subarray(at, at + 72)).copy(bytes, at);
      return bytes.subarray(0, end);
    });
    expect(readMedia(paths).bytes.equals(MEDIA.subarray(0, 140 * CHUNK))).toBe(true);
  });
});

describe('a volume section that lies', () => {
  const stating = (offset, value) => (bytes) => patchVolume(bytes, (volume) => volume.writeUInt32LE(value, offset));

  it.each([
    [8, 0, 'states chunks of 0 bytes'],
    [8, 2 ** 30, 'states chunks of 549755813888 bytes; the limit is 134217728'],
    [20, 2 ** 30, 'sectors of 512 bytes, which no disk has'],
    [16, 640, 'list 384 chunks, expected 10'],
  ])('at byte %i with %i is refused', (offset, value, message) => {
    expect(() => locateImage(ewfFixture('best', stating(offset, value)))).toThrow(message);
  });

  it('about sectors that were never acquired gives a cut image', () => {
    const result = readMedia(ewfFixture('best', stating(16, 400 * 64)));
    expect(extents(result)).toEqual([['truncated', 384, 16]]);
    expect(result.warnings[0]).toContain('list 384 chunks, expected 400: the acquisition was not completed');
  });
});
