import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { extDriver } from '../../src/fs/ext/driver.js';
import { LayoutReader } from '../../src/fs/layout-reader.js';
import { memoryReader } from '../../src/image/reader.js';
import { fixtureBytes, md5, ROOT } from '../support/images.js';
import { content, openExt } from './support.js';

const BLOCK = 1024;
const MAGIC = Buffer.from('c03b3998', 'hex');
const [DESCRIPTOR, COMMIT] = [1, 2];
const truthOf = (name) => JSON.parse(readFileSync(join(ROOT, `fixtures/images/${name}.json`), 'utf8'));

function restore(bytes) {
  const volume = memoryReader(bytes);
  const warnings = [];
  const fs = extDriver.open(volume, { warn: (warning) => warnings.push(warning) });
  const files = fs.journalFiles().map(({ layout, ...file }) => ({
    ...file,
    ...layout,
    path: file.names.join('/'),
    read() {
      const target = Buffer.alloc(layout.size);
      new LayoutReader(volume, layout.runs, layout.size).read(target, 0);
      return target;
    },
  }));
  return { files, warnings, file: (path) => files.find((file) => file.path === path) };
}

/** A fixture's bytes, with views of its journal's blocks. */
function withJournal(name) {
  const bytes = fixtureBytes(name);
  const { runs } = extDriver
    .open(memoryReader(bytes), { warn() {} })
    .metadata(8)
    .streams[0].layout();
  const blocks = runs.flatMap(({ offset, length }) =>
    Array.from({ length: length / BLOCK }, (_, index) => bytes.subarray(offset + index * BLOCK).subarray(0, BLOCK)),
  );
  const headers = (type) => blocks.filter((block) => block.indexOf(MAGIC) === 0 && block.readUInt32BE(4) === type);
  return { bytes, blocks, headers };
}

/** Every name must be one that the file had, and all that is intact must be a content that it had. */
function expectNothingFalse(files, truth, part = (path) => path) {
  for (const file of files) {
    const { paths, md5s } = truth[file.address];
    if (file.names[0] !== '$OrphanFiles') expect(paths.map(part)).toContain(part(file.path));
    if (file.integrity === 'intact') expect(md5s, file.path).toContain(md5(file.read()));
    else expect(file.note).toBeTruthy();
  }
}

const exact = (files, truth) =>
  files.filter((file) => /intact|guessed/.test(file.integrity) && md5(file.read()) === truth[file.address].md5s.at(-1));

describe('many rounds of writing and deleting', () => {
  it.each([
    ['journal-ordered', 40, 20],
    ['journal-wrapped', 45, 40],
    ['journal-crashed', 5, 0],
  ])('%s gives at least %i files exactly, %i of them intact, and nothing false', (name, recovered, intact) => {
    const { files } = restore(fixtureBytes(name));
    const truth = truthOf(name);
    expectNothingFalse(files, truth);
    expect(exact(files, truth).length).toBeGreaterThanOrEqual(recovered);
    expect(files.filter(({ integrity }) => integrity === 'intact').length).toBeGreaterThanOrEqual(intact);
    expect(new Set(files.map(({ address }) => address)).size).toBe(files.length);
  });

  it('puts back the magic number of an escaped block', () => {
    const { files } = restore(fixtureBytes('journal-wrapped'));
    const escaped = exact(files, truthOf('journal-wrapped')).filter(({ runs }) => runs[0].kind === 'inline');
    expect(escaped[0].read().subarray(0, 4)).toEqual(MAGIC);
  });

  it('vouches for no space on a volume that was not unmounted', () => {
    const { files } = restore(fixtureBytes('journal-crashed'));
    expect(files.map(({ integrity }) => integrity)).not.toContain('intact');
    expect(files.map(({ note }) => note)).toContainEqual(expect.stringContaining('never committed'));
  });
});

describe('the stories of single files', () => {
  const { files, file, warnings } = restore(fixtureBytes('journal-stories'));

  it.each([
    ['plain.txt', 'plain.txt', 7000],
    ['kept/fresh.txt', 'fresh.txt', 1500],
    ['renamed/inner/new-name.txt', 'old-name.txt', 5000],
    ['second-owner.txt', 'second-owner.txt', 3100],
  ])('%s is intact', (path, seed, size) => {
    expect(file(path)).toMatchObject({ integrity: 'intact', replaces: Number.parseInt(file(path).address, 10) });
    expect(file(path).read()).toEqual(content(seed, size));
    expect(warnings).toEqual([]);
  });

  it('takes an extent block from the journal', () => {
    const expected = Buffer.alloc(6 * 2048 + 1000);
    for (let at = 0; at < expected.length; at += 2048) content(`at ${at}`, 1000).copy(expected, at);
    expect(file('fragments.bin').read()).toEqual(expected);
  });

  it('keeps apart two files that had one inode', () => {
    const [first, second] = [file('first-owner.txt'), file('second-owner.txt')];
    expect(first.address.split('-')[0]).toBe(second.address.split('-')[0]);
    expect(first).toMatchObject({ size: 3000, replaces: null, integrity: 'overwritten' });
  });

  it.each([
    ['shredded.txt', 'emptied before its deletion'],
    ['rewritten.txt', 'may not have reached the disk'],
    ['reserved.bin', 'holes may be data'],
  ])('%s is guessed', (path, note) => {
    expect(file(path)).toMatchObject({ integrity: 'guessed', note: expect.stringContaining(note) });
  });

  it('lists an encrypted file as such, and no live file', () => {
    expect(files.find(({ names }) => names[0] === 'vault')).toMatchObject({ integrity: 'encrypted', size: 5000 });
    expect(file('kept/kept.txt')).toBeUndefined();
  });

  it.each([
    ['discarded', (bytes, { offset }) => bytes.fill(0, offset, offset + 7 * BLOCK), 'all zeros'],
    ['cut short', (bytes, { offset }) => bytes.fill(0, offset + 1500, offset + 2 * BLOCK), 'cut short'],
    ['written past the end', (bytes, { offset }) => bytes.fill(1, offset + 7000, offset + 7001), 'past its end'],
  ])('doubts blocks that were %s', (_, change, note) => {
    const bytes = fixtureBytes('journal-stories');
    change(bytes, file('plain.txt').runs[0]);
    expect(restore(bytes).file('plain.txt')).toMatchObject({
      integrity: 'guessed',
      note: expect.stringContaining(note),
    });
  });
});

describe('a file that is older than the journal', () => {
  it('is an orphan whose indirect block is read from the volume', () => {
    const [file] = restore(fixtureBytes('journal-old-file')).files;
    expect(file).toMatchObject({ path: '$OrphanFiles/OrphanFile-12', replaces: 12, integrity: 'intact' });
    expect(file.read()).toEqual(content('old.txt', 30_000));
  });

  it('has its name where the kernel did not erase it', () => {
    const { bytes, blocks } = withJournal('journal-old-file');
    const root = blocks.find((block) => block.includes('lost+found'));
    root.set([12, 0, 0, 0, 0xd4, 3, 7, 1, ...Buffer.from('old.txt')], 44);
    expect(restore(bytes).files.map(({ path }) => path)).toEqual(['old.txt']);
  });
});

describe('a damaged journal', () => {
  it.each([
    ['the last commit is torn', ({ headers }) => headers(COMMIT).at(-1).fill(0)],
    ['the last commit fails its checksum', ({ headers }) => headers(COMMIT).at(-1).fill(1, 100, 101)],
    ['the last descriptor fails its checksum', ({ headers }) => headers(DESCRIPTOR).at(-1).fill(1, 1000, 1001)],
    [
      'the last copies fail their checksums',
      ({ blocks, headers }) => {
        const [from, to] = [DESCRIPTOR, COMMIT].map((type) => blocks.indexOf(headers(type).at(-1)));
        for (const block of blocks.slice(from + 1, to)) block[1000] ^= 1;
      },
    ],
  ])('still gives the content, as a guess, when %s', (_, damage) => {
    const journal = withJournal('journal-stories');
    damage(journal);
    const file = restore(journal.bytes).file('plain.txt');
    expect(file).toMatchObject({ integrity: 'guessed', note: expect.stringContaining('lacks the time up to') });
    expect(file.read()).toEqual(content('plain.txt', 7000));
  });

  it('uses no transaction whose sum is wrong', () => {
    const { bytes, headers } = withJournal('journal-crashed');
    for (const commit of headers(COMMIT)) commit[0x10] ^= 1;
    expect(restore(bytes).files).toEqual([]);
  });

  it('reads a transaction that wraps, unless a header lies among its copies', () => {
    const { bytes, blocks } = withJournal('journal-wrapped');
    const intact = () => restore(bytes).files.filter(({ integrity }) => integrity === 'intact');
    const before = intact().length;
    expect(blocks[1].indexOf(MAGIC)).not.toBe(0);
    blocks[1].fill(0).set([...MAGIC, 0, 0, 0, DESCRIPTOR]);
    expect(intact().length).toBeLessThan(before);
    expectNothingFalse(restore(bytes).files, truthOf('journal-wrapped'));
  });

  it('is not led astray by a block that only looks like a header', () => {
    const { bytes, blocks, headers } = withJournal('journal-stories');
    const before = restore(bytes).files.map(({ address, integrity }) => [address, integrity]);
    const unused = blocks.indexOf(headers(COMMIT).at(-1)) + 1;
    blocks[unused].fill(7).set(headers(COMMIT).at(-1).subarray(0, 12));
    expect(restore(bytes).files.map(({ address, integrity }) => [address, integrity])).toEqual(before);
  });

  it.each([
    [0x00, 0, 'h_magic is 0x0, expected 0xc03b3998'],
    [0x0c, 4096, 's_blocksize is 4096, expected 1024'],
    [0x10, 2 ** 31, 's_maxlen is 2147483648, expected 2 to 1024'],
    [0x14, 0, 's_first is 0, expected 1 to 1023'],
    [0x28, 0x101, 'it has unknown features (0x100)'],
  ])('is named when its superblock is wrong at %i', (offset, value, reason) => {
    const { bytes, blocks } = withJournal('journal-wrapped');
    blocks[0].writeUInt32BE(value, offset);
    const message = `the ext journal is not searched for deleted files: ${reason}`;
    expect(restore(bytes)).toMatchObject({ files: [], warnings: [{ message, damage: false }] });
  });

  it('calls nothing false intact, whichever blocks are lost', () => {
    const truth = truthOf('journal-ordered');
    const { bytes, blocks } = withJournal('journal-ordered');
    const sound = Buffer.from(bytes);
    const property = fc.property(fc.array(fc.integer({ min: 1, max: 600 }), { minLength: 1 }), (positions) => {
      bytes.set(sound);
      for (const position of positions) blocks[position].fill(0);
      // A directory whose name at the time is lost goes by a later one.
      expectNothingFalse(restore(bytes).files, truth, (path) => basename(path));
    });
    fc.assert(property, { seed: 1, numRuns: 20 });
  });
});

describe('what is not read', () => {
  it('names an external journal', () => {
    const bytes = fixtureBytes('journal-wrapped');
    bytes.writeUInt32LE(0, 1024 + 0xe0);
    expect(restore(bytes).warnings).toEqual([{ message: expect.stringContaining('on another device'), damage: false }]);
  });

  it('names fast commits, and then vouches for nothing', () => {
    const bytes = fixtureBytes('journal-wrapped');
    bytes[1024 + 0x5d] |= 0x4;
    const { files, warnings } = restore(bytes);
    expect(warnings).toEqual([{ message: expect.stringContaining('fast commits'), damage: false }]);
    expect(new Set(files.map(({ integrity }) => integrity))).toEqual(new Set(['guessed', 'overwritten']));
  });

  it('does not vouch for a live file that a replay would change', () => {
    const volume = openExt('journal-pending');
    const integrities = ['same.txt', 'grown.txt', 'replaced.txt'].map((path) => volume.layout(path).integrity);
    expect(integrities).toEqual(['intact', 'guessed', 'guessed']);
    expect(volume.fs.journalFiles()).toEqual([]);
  });
});
