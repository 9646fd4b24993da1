import * as fs from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { sortToDirectory } from '../../dist/index.js';
import { patchable } from '../ext/support.js';
import { fixtureBytes, writeSparse } from '../support/images.js';
import { scratch, warmSorter } from '../support/run.js';
import { EXAMPLE, parseRecords } from '../support/sort.js';
import {
  checkpoint,
  evidenceFolder,
  killedRun,
  newOutput,
  outcome,
  runFile,
  snapshot,
  sortOnce,
  undisturbed,
} from './support.js';

const isLinux = process.platform === 'linux';
const savedFilesOf = (out, end) =>
  parseRecords(fs.readFileSync(join(out, 'files.jsonl.partial')).toString('utf8', 0, end)).flatMap(
    ({ savedAs }) => savedAs ?? [],
  );

describe.skipIf(!isLinux)('a killed run', () => {
  let args = [];
  let expected = {};
  let killed = '';
  beforeAll(() => {
    args = ['-s', '-md5', evidenceFolder()];
    expected = undisturbed(args);
    killed = killedRun(args, 6);
  });

  function copy() {
    const out = newOutput();
    fs.cpSync(killed, out, { recursive: true });
    return out;
  }

  function expectSameEnd(out, notice, sabotage) {
    const resume = ['-d', out, '--resume', ...args];
    const result = sabotage ? sortOnce(resume, sabotage) : warmSorter(resume);
    expect(result.stderr).toMatch(notice);
    expect(outcome(out, result)).toEqual(expected);
    return runFile(out).resumed[0];
  }

  test('does not look whole, and a second run says how to go on', () => {
    const out = copy();
    expect(runFile(out)).toMatchObject({ complete: false, finished: null });
    const files = fs.readdirSync(out).filter((name) => /^\w+\./.test(name));
    expect(files).toContain('files.csv.partial');
    expect(files.filter((name) => !name.endsWith('.partial'))).toEqual(['run.json']);
    expect(warmSorter(['-d', out, ...args])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('add --resume'),
    });
    expect(outcome(out, warmSorter(['-d', out, '--force', ...args]))).toEqual(expected);
  });

  test('goes on from its checkpoint, and leaves alone what was saved and what is not its own', () => {
    const out = copy();
    const first = join(out, savedFilesOf(out)[0]);
    fs.utimesSync(first, 1000, 1000);
    const mine = join(out, 'text/evidence-1 (my copy).txt');
    fs.writeFileSync(mine, 'mine');
    const { records } = checkpoint(out).sort.summary.counts;
    const result = warmSorter(['-d', out, '--resume', ...args]);
    expect(records).toBeGreaterThan(100);
    expect(result.stderr).toBe(`sorter: resuming after ${records} files\n`);
    expect(fs.statSync(first).mtimeMs).toBe(1_000_000);
    fs.rmSync(mine);
    expect(outcome(out, result)).toEqual(expected);
  });

  const latest = '.sorter-checkpoint/latest.json';
  const edit = (path, change) => fs.writeFileSync(path, change(fs.readFileSync(path, 'utf8')));
  test.each([
    ['there is no checkpoint', (out) => fs.rmSync(join(out, latest))],
    ['it is damaged', (out) => fs.truncateSync(join(out, latest), 100)],
    ['it is damaged', (out) => edit(join(out, latest), (text) => text.replace('"steps":', '"steps":1'))],
    ['text.txt has 10 bytes', (out) => fs.truncateSync(join(out, 'text.txt.partial'), 10)],
    ['records, expected', (out) => edit(join(out, 'files.jsonl.partial'), (text) => `\0${text.slice(1)}`)],
    ['is missing', (out) => fs.rmSync(join(out, savedFilesOf(out)[3]))],
    ['has 0 bytes', (out) => fs.truncateSync(join(out, savedFilesOf(out)[3]))],
  ])('starts over where %s', (notice, damage) => {
    const out = copy();
    damage(out);
    expect(expectSameEnd(out, notice)).toMatchObject({ checkpoint: null, records: 0 });
  });

  test('refuses a checkpoint of a later format, and a copied report', () => {
    const out = copy();
    fs.copyFileSync(join(out, 'files.csv.partial'), join(out, 'files.csv'));
    expect(warmSorter(['-d', out, '--resume', ...args]).stderr).toContain('files.csv is in the way');
    edit(join(out, latest), (text) => text.replace('"version":1', '"version":2'));
    expect(warmSorter(['-d', out, '--resume', ...args]).stderr).toContain('is of version 2, expected 1');
  });

  test('after a power cut, trusts only what was synced', () => {
    const out = copy();
    // As the run would have, had it lasted.
    fs.copyFileSync(join(out, latest), join(out, '.sorter-checkpoint/synced.json'));
    const { reports } = checkpoint(out);
    const kept = new Set(savedFilesOf(out, reports['files.jsonl']));
    const later = sortOnce(['-d', out, '--resume', ...args], { how: 'SIGKILL', path: 'latest.json', at: 5 });
    expect(later.signal).toBe('SIGKILL');
    const unsynced = savedFilesOf(out).filter((name) => !kept.has(name));
    expect(unsynced.length).toBeGreaterThan(10);
    // Sizes reached the disk, and content did not.
    for (const name of unsynced) edit(join(out, name), () => Buffer.alloc(fs.statSync(join(out, name)).size));
    fs.truncateSync(join(out, 'files.jsonl.partial'), reports['files.jsonl'] + 7);
    fs.truncateSync(join(out, 'run.json'));
    expectSameEnd(out, 'may not have reached the disk', { boot: 'another', clockStep: 6000 });
    expect(runFile(out).resumed.at(-1).checkpoint).toBe('synced');
  });

  test('does not throw away a long run for a file that was moved', () => {
    const out = copy();
    fs.copyFileSync(join(out, latest), join(out, '.sorter-checkpoint/synced.json'));
    const [saved] = savedFilesOf(out);
    fs.renameSync(join(out, saved), join(out, '../moved'));
    const stderr = expect.stringContaining(`${saved} is missing; put it back, or add --force to start over`);
    expect(warmSorter(['-d', out, '--resume', ...args])).toMatchObject({ status: 1, stderr });
    fs.renameSync(join(out, '../moved'), join(out, saved));
    expectSameEnd(out, 'resuming after');
  });

  test('writes a synced checkpoint once it has lasted', () => {
    const out = newOutput();
    sortOnce(['-d', out, ...args], { how: 'SIGKILL', path: 'sorter.sum', at: 1, clockStep: 16_000 });
    expect(checkpoint(out, 'synced').sort.summary.counts.records).toBeGreaterThan(0);
  });

  test('is finished off by --resume if it died while --force removed the run before', () => {
    const out = newOutput();
    warmSorter(['-d', out, '-s', EXAMPLE]);
    expect(sortOnce(['-d', out, '--force', ...args], { how: 'SIGKILL', path: 'sample.dd-', at: 3 }).signal).toBe(
      'SIGKILL',
    );
    expect(['run.json', 'sorter.sum'].filter((name) => fs.existsSync(join(out, name)))).toEqual([]);
    expectSameEnd(out, '');
  });
});

test.skipIf(!isLinux)('hard links on both sides of a checkpoint share the refusal to hash their holes', () => {
  // This file has 280 names, and now claims 20 GiB.
  const { bytes, inode } = patchable('ext4-large-dir');
  bytes.writeUInt32LE(5, inode('folder/target') + 0x6c);
  const image = join(scratch(), 'disk.dd');
  writeSparse(image, bytes);
  const out = killedRun(['-md5', image], 4);
  expect(warmSorter(['-d', out, '--resume', '-md5', image]).status).toBe(0);
  const [{ records: kept }] = runFile(out).resumed;
  expect(kept).toBeGreaterThan(0);
  expect(kept).toBeLessThan(280);
  const links = parseRecords(fs.readFileSync(join(out, 'files.jsonl'), 'utf8')).filter(({ deleted }) => !deleted);
  const refused = { md5: undefined, note: expect.stringMatching(/not hashed or saved: \d{11} of its bytes are holes/) };
  expect(links.map(({ md5, note }) => ({ md5, note }))).toEqual(Array(280).fill(refused));
});

test('a complete run is left as it is, and gives its status and warnings again', () => {
  const [image, out] = [join(scratch(), 'disk.dd'), newOutput()];
  fs.writeFileSync(image, fs.readFileSync(EXAMPLE));
  const args = ['-d', out, '--resume', '-s', '--verify-hash', '0'.repeat(32), image];
  const first = warmSorter(args);
  const before = [snapshot(out), fs.statSync(out).mtimeMs];
  const again = warmSorter(args);
  expect(first.status).toBe(2);
  expect(again.stderr).toContain('is complete, so there is nothing to do');
  expect(outcome(out, again)).toEqual(outcome(out, first));
  expect([snapshot(out), fs.statSync(out).mtimeMs]).toEqual(before);
});

test('the library reads neither finished files nor searched space again', async () => {
  const disk = Buffer.concat([fixtureBytes('ntfs-files'), Buffer.alloc(80 << 20)]);
  const options = { hashes: ['md5'], carve: true, jobs: 1 };
  const [whole, out] = [newOutput(), newOutput()];
  const stopper = new AbortController();
  let bytesRead = 0;
  const sourceThat = (stopsAt) => ({
    size: disk.length,
    async read(position, length) {
      bytesRead += length;
      if (position < stopsAt || length < 65_536) return disk.subarray(position, position + length);
      const records = () => parseRecords(fs.readFileSync(join(out, 'files.jsonl.partial'), 'utf8'));
      await vi.waitFor(() => expect(checkpoint(out).sort.position.search && records()).toBeTruthy(), 60_000);
      stopper.abort(new Error('enough'));
      return disk.subarray(position, position + length);
    },
  });
  const expected = await sortToDirectory(sourceThat(disk.length), whole, options);
  const interrupted = sortToDirectory(sourceThat(disk.length - (8 << 20)), out, { ...options, signal: stopper.signal });
  await expect(interrupted).rejects.toThrow('enough');
  expect(runFile(out)).toMatchObject({ complete: false, error: 'enough' });
  bytesRead = 0;
  const notices = [];
  const onNotice = (notice) => notices.push(notice);
  expect(await sortToDirectory(sourceThat(disk.length), out, { ...options, resume: true, onNotice })).toEqual(expected);
  expect(notices).toEqual([`resuming after ${expected.counts.records} files`]);
  expect(bytesRead).toBeLessThan(48 << 20);
  expect({ ...snapshot(out), 'run.json': '' }).toEqual({ ...snapshot(whole), 'run.json': '' });
});
