import * as fs from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { prepareTable } from '../../dist/hashset/prepare.js';
import { SetSearch } from '../../dist/hashset/search.js';
import { RunCollector } from '../../dist/hashset/table/collector.js';
import { collectLocators } from '../../dist/hashset/table/records.js';
import { scratch } from '../support/run.js';
import { A, digestsOf, OTHER, prepare, saved, search } from './support.js';

const FILES = Array.from({ length: 3000 }, (_, number) => digestsOf(String(number)));
const LIST = FILES.map(({ md5 }, number) => `${md5}  ${number}\n`).join('');
const ignore = () => {};

/** Distinct hashes that are far from random. */
function counted(count) {
  return Array.from({ length: count }, (_, number) => number.toString(16).padStart(32, '0')).join('\n');
}

async function indexed(content, bounds) {
  const path = saved(content);
  const options = { indexDirectory: scratch(), mayWrite: true };
  const prepared = await prepareTable(
    { path, wanted: 'sha256', forceIndex: true, bounds },
    { ...options, warn: ignore },
  );
  return { path, options, prepared, index: prepared.table.index.path };
}

function flipByte(path, position, keepTime = false) {
  const { mtime } = fs.statSync(path);
  const file = fs.openSync(path, 'r+');
  const byte = Buffer.alloc(1);
  fs.readSync(file, byte, 0, 1, position);
  fs.writeSync(file, Buffer.of(byte[0] ^ 1), 0, 1, position);
  if (keepTime) fs.futimesSync(file, mtime, mtime);
  fs.closeSync(file);
}

it('finds every hash and its names, through many runs, repeats and algorithms', async () => {
  const algorithmOf = (number) => ['md5', 'sha1', 'sha256'][number % 3];
  const lines = FILES.map((file, number) => `${file[algorithmOf(number)]}  ${number}\n${A.md5}  copy ${number}\n`);
  const { prepared } = await indexed(lines.join(''), { runBytes: 4000 });
  const set = await SetSearch.open(prepared, true);
  expect(FILES.map((file, at) => set.names(algorithmOf(at), file[algorithmOf(at)]))).toEqual(
    FILES.map((_, at) => [`${at}`]),
  );
  expect(set.names('md5', A.md5)).toEqual(FILES.map((_, number) => `copy ${number}`));
  expect(FILES.some((file, at) => set.has(algorithmOf(at + 1), file[algorithmOf(at + 1)]))).toBe(false);
  set.close();
});

it('sorts keys that share most of their bits, and keeps locators past 4 GiB', () => {
  const key = fc.array(fc.constantFrom(0, 0, 0, 0, 1, 0x7f, 0x80, 0xff), { minLength: 16, maxLength: 16 });
  const property = fc.property(fc.array(key, { minLength: 1, maxLength: 40 }), fc.nat(2000), (keys, count) => {
    const runs = [];
    const collector = new RunCollector(2 ** 41, 24_000, (run) => runs.push({ ...run, words: run.words.slice() }));
    const expected = new Map(keys.map((bytes) => [String(bytes), []]));
    for (let number = 0; number < count; number++) {
      const bytes = keys[(number * number) % keys.length];
      collector.digest.set(bytes);
      collector.add('md5', number * (2 ** 30 + 1));
      expected.get(String(bytes)).push(number * (2 ** 30 + 1));
    }
    collector.finish();
    for (const bytes of keys) {
      const found = [];
      const words = new Int32Array(Uint8Array.from(bytes).buffer);
      for (const run of runs) collectLocators(run.words, run.words.length / run.width, run, words, found, count);
      expect(found).toEqual(expected.get(String(bytes)));
    }
  });
  fc.assert(property, { seed: 4, numRuns: 60 });
});

describe('a large set', () => {
  const path = saved(`${counted(300_000)}\ncut5hort\n${LIST}`);
  const files = [FILES[7], { md5: (299_999).toString(16).padStart(32, '0') }, OTHER];

  it('is indexed once, with progress, and reports the same each time', async () => {
    const options = { indexDirectory: join(scratch(), 'new/place'), mayWrite: true };
    const shares = [];
    const first = await search(path, files, { ...options, onProgress: ({ done, total }) => shares.push(done / total) });
    expect(first).toMatchObject({ held: [true, true, false], summary: { hashes: 303_000, badLineNumbers: [300_001] } });
    expect(shares).toEqual(shares.toSorted((a, b) => a - b));
    expect([shares.length > 5, shares.at(-1)]).toEqual([true, 1]);

    const [name, ...others] = fs.readdirSync(options.indexDirectory);
    const { ino } = fs.statSync(join(options.indexDirectory, name));
    expect(others).toEqual([]);
    expect(await search(path, files, options)).toEqual(first);
    expect(fs.statSync(join(options.indexDirectory, name)).ino).toBe(ino);
  });

  it('stays in memory when nothing may be written', async () => {
    const folder = scratch();
    expect((await search(path, files, { indexDirectory: join(folder, 'x') })).held).toEqual([true, true, false]);
    expect(fs.readdirSync(folder)).toEqual([]);
  });

  it('names the command that indexes it, once it is too large for memory', async () => {
    const named = { path, wanted: 'sha256', bounds: { memoryBytes: 2 ** 20 } };
    const options = { indexDirectory: join(scratch(), 'my cache'), mayWrite: false, warn: ignore };
    await expect(prepareTable(named, options)).rejects.toMatchObject({
      code: 'limit',
      message: expect.stringContaining(`sorter hfind -i auto --index-dir '${options.indexDirectory}' ${path}`),
    });
    await prepareTable(named, { ...options, mayWrite: true });
    expect((await prepareTable(named, options)).table.hashes).toBe(303_000);
  });

  it('falls back on memory where the index cannot be written', async () => {
    const { held, warnings } = await search(path, files, { indexDirectory: join(path, 'x'), mayWrite: true });
    expect(held).toEqual([true, true, false]);
    expect(warnings[0]).toMatch(/^cannot write index .*not a directory; reading SET into memory/);
  });

  it('leaves nothing behind when it is cancelled', async () => {
    const stopper = new AbortController();
    const indexDirectory = scratch();
    const onProgress = () => stopper.abort(new Error('enough'));
    const long = saved(counted(1_000_000));
    const options = { indexDirectory, mayWrite: true, signal: stopper.signal, onProgress };
    await expect(prepare(long, options)).rejects.toThrow('enough');
    expect(fs.readdirSync(indexDirectory)).toEqual([]);
  });
});

describe('an index is built again', () => {
  /** Other metadata, under a checksum that is right. */
  const forged = (pattern, text) => (index) => {
    const bytes = fs.readFileSync(index);
    const json = bytes.toString('utf8', bytes.readUInt32LE(16)).replace(pattern, text);
    bytes.writeUInt32LE(crc32(json), 12);
    fs.writeFileSync(index, Buffer.concat([bytes.subarray(0, bytes.readUInt32LE(16)), Buffer.from(json)]));
  };
  const DAMAGE = {
    'metadata that is no JSON': forged('{', '['),
    'metadata without its facts': forged('"facts"', '"other"'),
    'a count of records that lies': forged('"records":', '"records":99999999'),
    signature: (index) => flipByte(index, 0),
    version: (index) => flipByte(index, 9),
    'position of the metadata': (index) => flipByte(index, 22),
    'a block in the middle': (index) => flipByte(index, 30_000, true),
    directory: (index) => flipByte(index, 24 + 3000 * 20 + 45),
    metadata: (index) => flipByte(index, fs.statSync(index).size - 9),
    'cut short': (index) => fs.truncateSync(index, 30_000),
    emptied: (index) => fs.truncateSync(index, 0),
  };

  it.each(Object.entries(DAMAGE))('after damage: %s', async (_, damage) => {
    const { path, options, index } = await indexed(LIST);
    damage(index);
    const damaged = fs.readFileSync(index);
    const listing = await search(path, FILES, { ...options, mayWrite: false });
    expect(listing.held).not.toContain(false);
    expect(listing.warnings).toEqual([expect.stringMatching(/reading the set itself$/)]);
    expect(fs.readFileSync(index).equals(damaged)).toBe(true);

    const { held, warnings } = await search(path, FILES, options);
    expect(held).not.toContain(false);
    expect(warnings).toEqual([expect.stringMatching(/building it again$/)]);
    expect((await search(path, FILES, options)).warnings).toEqual([]);
  });

  it.each([
    ['damaged', (index) => flipByte(index, 30_000, true), 1],
    ['removed', (index) => fs.rmSync(index), 0],
  ])('when it is %s during a run', async (_, damage, warningCount) => {
    const { prepared, index } = await indexed(LIST);
    const warnings = [];
    const sets = await Promise.all([1, 2].map(() => SetSearch.open(prepared, false, (text) => warnings.push(text))));
    damage(index);
    for (const set of sets) {
      expect(FILES.filter(({ md5 }) => !set.has('md5', md5))).toEqual([]);
      set.close();
    }
    expect(warnings).toHaveLength(warningCount);
  });

  it('when the set changes but keeps its size and time', async () => {
    const content = `${counted(300_000)}\n${A.md5}\n${counted(7000)}`;
    const path = saved(content);
    const options = { indexDirectory: scratch(), mayWrite: true };
    fs.utimesSync(path, 1e9, 1e9);
    expect((await search(path, [A, OTHER], options)).held).toEqual([true, false]);
    fs.writeFileSync(path, content.replace(A.md5, OTHER.md5));
    fs.utimesSync(path, 1e9, 1e9);
    const { held, warnings } = await search(path, [A, OTHER], options);
    expect(held).toEqual([false, true]);
    expect(warnings[0]).toContain('is out of date: building it again');
  });
});

it('removes what a killed build left long ago, and not what a running one has', async () => {
  const { path, options, index } = await indexed(LIST);
  for (const name of ['old', 'new']) fs.writeFileSync(`${index}.${name}.partial`, '');
  fs.utimesSync(`${index}.old.partial`, 1e9, 1e9);
  await prepareTable({ path, wanted: 'sha256', forceIndex: true }, { ...options, warn: ignore });
  expect(['old', 'new'].map((name) => fs.existsSync(`${index}.${name}.partial`))).toEqual([false, true]);
});
