import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sortToDirectory } from '../../dist/index.js';
import { scratch } from '../support/run.js';
import { EXAMPLE } from '../support/sort.js';
import { newOutput, runFile, snapshot, sortOnce, startSort, until } from './support.js';

const ELSEWHERE = '.sorter-lock.lab-2.4242.17.another-boot.token';
const locksIn = (out) => fs.readdirSync(out).filter((name) => name.startsWith('.sorter-lock'));

/** A run of this process that stands still once it has begun to write, until `go` is called. */
async function heldRun(out) {
  const disk = fs.readFileSync(EXAMPLE);
  let go = () => {};
  const gate = new Promise((resolve) => (go = resolve));
  const hasBegun = () => fs.existsSync(join(out, 'run.json'));
  const read = async (position, length) => {
    if (hasBegun()) await gate;
    return disk.subarray(position, position + length);
  };
  const ended = sortToDirectory({ size: disk.length, read }, out, { save: true });
  await until(hasBegun);
  return { go, ended };
}

test('neither --force nor --resume gets into a directory that is in use', async () => {
  const out = newOutput();
  const { go, ended } = await heldRun(out);
  for (const flags of [[], ['--force'], ['--resume']]) {
    const { status, stderr } = await startSort(['-d', out, ...flags, EXAMPLE]).ended;
    expect([status, stderr]).toEqual([
      1,
      expect.stringContaining(`is in use by another run, process ${process.pid} on`),
    ]);
  }
  go();
  expect((await ended).complete).toBe(true);
  expect(locksIn(out)).toEqual([]);
});

test('of runs that start together, one does the work', async () => {
  const out = scratch();
  const results = await Promise.allSettled([1, 2, 3].map(() => sortToDirectory(EXAMPLE, out)));
  const failures = results.flatMap(({ reason }) => reason?.message ?? []);
  expect(failures).toEqual(Array(2).fill(expect.stringMatching(/is in use|holds an earlier run/)));
  expect(runFile(out).complete).toBe(true);
});

test.skipIf(process.platform !== 'linux')('a later process with the same number does not hold a lock', async () => {
  const [first, second] = [newOutput(), scratch()];
  const { go, ended } = await heldRun(first);
  const reused = locksIn(first)[0].replace(new RegExp(`\\.${process.pid}\\.\\d+\\.`), `.${process.pid}.1.`);
  fs.writeFileSync(join(second, reused), '');
  expect(await startSort(['-d', second, EXAMPLE]).ended).toMatchObject({ status: 0, stderr: '' });
  go();
  await ended;
});

test("another host's lock holds while it changes, whatever its time says, and is taken over when it stops", async () => {
  const out = scratch();
  const beat = () => {
    fs.writeFileSync(join(out, ELSEWHERE), `${Math.random()}`);
    fs.utimesSync(join(out, ELSEWHERE), 0, 0);
  };
  beat();
  const timer = setInterval(beat, 50);
  const refused = await startSort(['-d', out, '--force', EXAMPLE]).ended.finally(() => clearInterval(timer));
  expect(refused).toMatchObject({ status: 1, stderr: expect.stringContaining('process 4242 on lab-2') });
  expect(fs.readdirSync(out)).toEqual([ELSEWHERE]);
  const taken = sortOnce(['-d', out, EXAMPLE], { clockStep: 8000 });
  expect(taken).toMatchObject({ status: 0, stderr: expect.stringContaining('waiting 20 s for a sign of life') });
  expect(locksIn(out)).toEqual([]);
});

test('a run that was taken for dead stops, and writes nothing more', async () => {
  const out = newOutput();
  const { ended } = await heldRun(out);
  await until(() => fs.existsSync(join(out, '.sorter-checkpoint/latest.json')));
  fs.rmSync(join(out, locksIn(out)[0]));
  const before = snapshot(out);
  await expect(ended).rejects.toThrow('another run may have taken over');
  expect(snapshot(out)).toEqual(before);
});
