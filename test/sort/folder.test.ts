import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { sort } from '../../dist/index.js';
import { FolderFileSystem } from '../../src/fs/folder/folder.js';
import { LayoutReader } from '../../src/fs/layout-reader.js';
import { hasTool, md5 } from '../support/images.js';
import { run, SORTER, scratch, sorter } from '../support/run.js';
import { EXAMPLE, parseRecords, readTree, sortInto, sortRecords } from '../support/sort.js';

function folderOf(files) {
  const folder = join(scratch(), 'evidence');
  for (const [path, content] of Object.entries(files)) {
    fs.mkdirSync(join(folder, path, '..'), { recursive: true });
    fs.writeFileSync(join(folder, path), content);
  }
  return folder;
}

test('files copied out of an image sort as they do in it', () => {
  const image = sortInto(['-s', '-md5', EXAMPLE]);
  const saved = image.records.filter(({ savedAs }) => savedAs);
  const folder = folderOf(
    Object.fromEntries(saved.map(({ path, savedAs }) => [path, fs.readFileSync(join(image.out, savedAs))])),
  );
  const essence = (records) =>
    Object.fromEntries(
      records.map(({ path, size, md5, description, category, mismatch }) => [
        path,
        { size, md5, description, category, mismatch },
      ]),
    );
  const { records, run: facts } = sortInto(['-md5', folder]);
  expect(essence(records)).toEqual(essence(saved));
  expect(facts.source).toMatchObject({ name: folder, format: 'folder' });
});

describe('a folder with every kind of file', () => {
  const folder = folderOf({ 'b/one.txt': 'one\n', 'a.txt': 'a'.repeat(3 << 20), empty: '' });
  fs.linkSync(join(folder, 'b/one.txt'), join(folder, 'same.log'));
  fs.symlinkSync('..', join(folder, 'b/up'));
  fs.symlinkSync(EXAMPLE, join(folder, 'outside'));
  fs.writeFileSync(Buffer.concat([Buffer.from(`${folder}/caf`), Buffer.from([0xe9])]), 'latin\n');
  if (hasTool('mkfifo')) execFileSync('mkfifo', [join(folder, 'pipe')]);
  fs.utimesSync(join(folder, 'a.txt'), 1e9, 1e9 + 0.5);
  const { out, records } = sortInto(['-s', '-md5', folder]);
  const found = Object.fromEntries(records.map((record) => [record.path, record]));

  test('links are recorded and not followed, and pipes are not opened', () => {
    expect(Object.keys(found)).toEqual(['a.txt', 'b/one.txt', 'b/up', 'caf\udce9', 'empty', 'outside', 'same.log']);
    expect(found.outside).toMatchObject({ skipped: 'link', linkTarget: EXAMPLE, description: null });
    expect(found['caf\udce9'].md5).toBe(md5('latin\n'));
    expect(found['a.txt'].md5).toBe(md5('a'.repeat(3 << 20)));
  });

  test('hard links share an address and are each saved', () => {
    expect(found['same.log']).toMatchObject({ address: found['b/one.txt'].address, md5: md5('one\n') });
    for (const path of ['same.log', 'b/one.txt']) expect(readTree(out)[found[path].savedAs]).toBe('one\n');
  });

  test('times are recorded, and the access time stays', () => {
    expect(found['a.txt'].times).toMatchObject({
      accessed: '2001-09-09T01:46:40.000000000Z',
      modified: '2001-09-09T01:46:40.500000000Z',
    });
    expect(fs.statSync(join(folder, 'a.txt')).atimeMs).toBe(1e12);
  });

  test('fls, ils and icat work on it', () => {
    const { address } = found['b/one.txt'];
    expect(sorter(['fls', '-rp', folder]).stdout).toContain(`r/r ${address}:\tb/one.txt\n`);
    expect(sorter(['ils', '-a', folder]).stdout).toContain(`\n${address}|a|`);
    expect(sorter(['icat', folder, address]).stdout).toBe('one\n');
  });
});

test('an output directory inside the source is refused, also by way of a link', () => {
  const folder = folderOf({ 'a.txt': 'a\n' });
  fs.symlinkSync(folder, join(folder, '../door'));
  for (const out of [folder, join(folder, 'new/out'), join(folder, '../door/out')]) {
    expect(sorter(['-d', out, folder])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('is inside the source'),
    });
  }
  expect(fs.readdirSync(folder)).toEqual(['a.txt']);
});

test("--force does not remove saved files that are the new run's source", () => {
  const { out } = sortInto(['-s', EXAMPLE]);
  const before = readTree(out);
  expect(sorter(['-d', out, '--force', join(out, 'images')])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("this run's source"),
  });
  expect(readTree(out)).toEqual(before);
});

const isRoot = process.getuid() === 0;

test.skipIf(isRoot && !hasTool('setpriv'))('what may not be read is recorded, and the status is 2', () => {
  const folder = folderOf({ 'closed/a.txt': 'a\n', 'open.txt': 'open\n', 'secret.txt': 'secret\n' });
  for (const name of ['closed', 'secret.txt']) fs.chmodSync(join(folder, name), 0);
  const command = [process.execPath, SORTER, '-l', '--format', 'jsonl', '-md5', folder];
  // Root would read them all the same.
  const result = isRoot
    ? run('setpriv', ['--bounding-set=-dac_override,-dac_read_search', ...command])
    : run(command[0], command.slice(1));
  fs.chmodSync(join(folder, 'closed'), 0o700);
  const denied = { integrity: 'unreadable', note: expect.stringContaining('permission denied') };
  expect(parseRecords(result.stdout)).toMatchObject([
    { path: 'closed', ...denied },
    { path: 'open.txt', md5: md5('open\n') },
    { path: 'secret.txt', size: 7, ...denied },
  ]);
  expect(result.status).toBe(2);
});

test('a file that changes after it was listed is not read as if it had not', () => {
  const folder = folderOf({ 'a.log': 'first\n' });
  const files = new FolderFileSystem(folder, () => {});
  const [name] = files.names(files.metadata(files.rootAddress));
  const { runs } = files.resolve(name).streams[0].layout();
  fs.appendFileSync(join(folder, 'a.log'), 'second\n');
  expect(() => new LayoutReader(null, runs).read(Buffer.alloc(6), 0)).toThrow('it changed while it was being sorted');
});

test('the library takes a folder', async () => {
  const folder = folderOf({ 'a.txt': 'a\n' });
  const records = [];
  for await (const record of sort(folder)) records.push(record);
  expect(records).toEqual(sortRecords([folder]));
  expect(records).toMatchObject([{ path: 'a.txt', fileSystem: 'folder' }]);
});
