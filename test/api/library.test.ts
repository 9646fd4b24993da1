import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { openImage, SorterError, sort, sortToDirectory } from '../../dist/index.js';
import { expectedFiles, fixtureBytes, md5, ROOT } from '../support/images.js';
import { run, scratch } from '../support/run.js';
import { EXAMPLE, parseRecords, sortRecords } from '../support/sort.js';

const BYTES = readFileSync(EXAMPLE);
const inMemory = (bytes) => ({ size: bytes.length, read: (at, length) => bytes.subarray(at, at + length) });

async function all(items) {
  const list = [];
  for await (const item of items) list.push(item);
  return list;
}

test.each([
  [{ alertSet: ['bad.md5'] }, 'unknown option "alertSet"'],
  [{ carve: 'false' }, 'carve must be of type boolean, not string'],
  [{ select: null }, 'select must be of type string, not null'],
  [{ alertSets: 'bad.md5' }, 'alertSets must be an array'],
  [{ alertSets: [0] }, 'alertSets must hold only strings'],
  [null, 'the options must be an object'],
])('the options %j are refused by every function', async (options, message) => {
  const error = { code: 'usage', message };
  await expect(all(sort(EXAMPLE, options))).rejects.toMatchObject(error);
  await expect(sortToDirectory(EXAMPLE, scratch(), options)).rejects.toMatchObject(error);
  await expect(openImage(EXAMPLE, options)).rejects.toMatchObject(error);
});

test('options in the place of the directory are refused', async () => {
  await expect(sortToDirectory(EXAMPLE, { save: true })).rejects.toThrow('no output directory was given');
});

test("sort gives the command's records, a summary and progress", async () => {
  const progress = [];
  const sorting = sort(EXAMPLE, { hashes: ['md5'], onProgress: (state) => progress.push(state) });
  const records = await all(sorting);
  expect(records).toStrictEqual(sortRecords(['-md5', EXAMPLE]));
  expect(sorting.summary).toMatchObject({ complete: true, counts: { records: records.length, deleted: 2 } });
  const bytes = expectedFiles('example').reduce((sum, { size }) => sum + size, 0);
  expect(progress.at(-1)).toEqual({ phase: 'files', files: records.length, bytesDone: bytes, bytesTotal: bytes });
});

test('sortToDirectory writes those records', async () => {
  const out = scratch();
  expect((await sortToDirectory(EXAMPLE, out)).complete).toBe(true);
  expect(parseRecords(readFileSync(join(out, 'files.jsonl'), 'utf8'))).toEqual(await all(sort(EXAMPLE)));
});

test("a caller's source may be slow and give short reads", async () => {
  const read = async (at, length) => sleep(0, BYTES.subarray(at, at + Math.min(length, 3000)));
  expect(await all(sort({ size: BYTES.length, read }, { hashes: ['md5'] }))).toEqual(
    await all(sort(EXAMPLE, { hashes: ['md5'] })),
  );
});

test('a source that fails costs only the file that needed those bytes', async () => {
  const bad = BYTES.indexOf('WAVEfmt') + 2000;
  const read = (at, length) => {
    if (at <= bad && at + length > bad) throw new Error('medium error');
    return BYTES.subarray(at, at + length);
  };
  const sorting = sort({ size: BYTES.length, read }, { hashes: ['md5'] });
  const failed = (await all(sorting)).filter(({ integrity }) => integrity === 'unreadable');
  expect(failed).toMatchObject([{ path: 'Downloads/tone.wav', note: expect.stringContaining('medium error') }]);
  expect(failed[0].md5).toBeUndefined();
  expect(sorting.summary.damaged).toBe(true);
});

test('an abort ends a sort that is stuck in a read', async () => {
  const controller = new AbortController();
  const read = () => new Promise(() => controller.abort(new Error('enough')));
  await expect(all(sort({ size: BYTES.length, read }, { signal: controller.signal }))).rejects.toThrow('enough');
});

test('no record comes after an abort', async () => {
  const controller = new AbortController();
  const sorting = sort(inMemory(fixtureBytes('ext4-basic')), { signal: controller.signal });
  let count = 0;
  const loop = async () => {
    for await (const _ of sorting) if (++count === 3) controller.abort();
  };
  await expect(loop()).rejects.toMatchObject({ name: 'AbortError' });
  expect([count, sorting.summary.complete]).toEqual([3, false]);
});

test('an abandoned sort and an unclosed image let the process end', () => {
  const script = `import { openImage, sort } from 'disk-sorter';
    await openImage(process.argv[1]);
    console.log((await sort(process.argv[1])[Symbol.asyncIterator]().next()).value.volumeOffset);`;
  expect(run(process.execPath, ['--input-type=module', '-e', script, EXAMPLE], { cwd: ROOT })).toMatchObject({
    status: 0,
    stdout: '0\n',
  });
});

test('failures are typed, also those from a thread', async () => {
  await expect(all(sort(EXAMPLE, { fileSystem: 'ntfs' }))).rejects.toSatisfy(
    (error) => error instanceof SorterError && error.code === 'usage',
  );
  await expect(all(sort(EXAMPLE, { hashes: ['crc'] }))).rejects.toThrow('unknown hash "crc"');
  await expect(openImage('missing.dd')).rejects.toMatchObject({ code: 'io' });
  await expect(openImage(BYTES)).rejects.toMatchObject({ code: 'usage' });
});

test('an image can be browsed, and its files streamed side by side', async () => {
  const image = await openImage(inMemory(BYTES));
  const [volume] = await image.volumes();
  const fs = await image.openFileSystem(volume);
  expect([image.size, fs.type, fs.label]).toEqual([BYTES.length, 'fat12', 'SAMPLE']);
  const entries = await all(fs.walk());
  await Promise.all(
    expectedFiles('example').map(async ({ path, size, deleted, md5: digest }) => {
      const entry = entries.find((candidate) => candidate.path === path);
      expect(entry).toMatchObject({ kind: 'file', size, deleted });
      expect(md5(await buffer(fs.createReadStream(entry.address)))).toBe(digest);
    }),
  );
  const startAddress = Number(entries.find(({ path }) => path === 'Pictures').address);
  expect((await all(fs.walk({ startAddress }))).map(({ path }) => path)).toEqual(['chess board.png', 'sunset.png']);
  await expect(buffer(fs.createReadStream('999999'))).rejects.toThrow('there is no address 999999');
  await image.close();
  await expect(image.volumes()).rejects.toThrow('the image is closed');
});

test('a stream fails rather than end short', async () => {
  const image = await openImage(inMemory(BYTES.subarray(0, BYTES.indexOf('WAVEfmt') + 1016)));
  await expect(buffer((await image.openFileSystem()).createReadStream('808'))).rejects.toMatchObject({
    code: 'truncated',
  });
  await image.close();
});
