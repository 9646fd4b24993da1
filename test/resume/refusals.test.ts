import * as fs from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { sortToDirectory } from '../../dist/index.js';
import { md5 } from '../support/images.js';
import { scratch } from '../support/run.js';
import { EXAMPLE } from '../support/sort.js';
import { evidenceFolder, killedRun, newOutput, runFile, snapshot, sortOnce } from './support.js';

const home = scratch();
const [image, rules, set, list] = ['disk.dd', 'my.sort', 'bad.md5', 'list'].map((name) => join(home, name));
const options = { ruleFiles: [rules], alertSets: [set], select: list };
const out = join(home, 'out');

function layOut() {
  fs.copyFileSync(EXAMPLE, image);
  fs.utimesSync(image, 1000, 1000);
  fs.writeFileSync(rules, 'category notes ASCII text\n');
  fs.writeFileSync(set, `${md5('a')}\n`);
  fs.writeFileSync(list, 'Documents/budget.xls\n');
}

beforeAll(() => {
  layOut();
  const args = ['-d', out, '-c', rules, '-a', set, '--select', list, image];
  expect(sortOnce(args, { how: 'SIGKILL', path: 'sorter.sum', at: 1 }).signal).toBe('SIGKILL');
  // The lock of the killed run is the one thing that a refused run clears away.
  for (const name of fs.readdirSync(out)) if (name.startsWith('.sorter-lock')) fs.rmSync(join(out, name));
});

function patch(position) {
  const bytes = fs.readFileSync(image);
  bytes[position] ^= 1;
  fs.writeFileSync(image, bytes);
}

test.each([
  ['the option hashes (-md5, -sha1, -sha256) was not set, and is now ["sha1"]', () => ({ hashes: ['sha1'] })],
  ['the option save (-s) was not set, and is now false', () => ({ save: false })],
  ['the option alertSets (-a) was ["', () => ({ alertSets: [] })],
  [`the rule file ${rules} has changed`, () => fs.appendFileSync(rules, 'category pictures PNG\n')],
  [`the hash set ${set} has changed`, () => fs.writeFileSync(set, `${md5('b')}\n`)],
  [`the selection in ${list} has changed`, () => fs.appendFileSync(list, 'other\n')],
  ["the source's size was", () => fs.appendFileSync(image, Buffer.alloc(512))],
  [`the modification time of ${image} was 1970-01-01T00:16:40.000Z`, () => patch(fs.statSync(image).size / 2 + 5000)],
  [
    "the source's content has changed",
    () => {
      patch(fs.statSync(image).size - 1);
      fs.utimesSync(image, 1000, 1000);
    },
  ],
])('refuses: %s', async (difference, change) => {
  layOut();
  const before = snapshot(out);
  const resumed = sortToDirectory(image, out, { ...options, ...change(), resume: true });
  await expect(resumed).rejects.toMatchObject({ code: 'usage', message: expect.stringContaining(difference) });
  expect(snapshot(out)).toEqual(before);
});

test('refuses another source and another version, which --force then replaces', () => {
  const copy = newOutput();
  fs.cpSync(out, copy, { recursive: true });
  const run = runFile(copy);
  fs.writeFileSync(join(copy, 'run.json'), JSON.stringify({ ...run, inputs: { ...run.inputs, version: '0.0.1' } }));
  const { status, stderr } = sortOnce(['-d', copy, '--resume', EXAMPLE]);
  expect(status).toBe(1);
  expect(stderr).toContain(`the program's version was 0.0.1, and is now ${run.version}; the source was ${image}`);
  expect(sortOnce(['-d', copy, '--resume', '--force', EXAMPLE]).status).toBe(0);
  expect(runFile(copy)).toMatchObject({ complete: true, resumed: [], source: { name: EXAMPLE } });
});

test("the library resumes the command's run, with rules and sets that were only touched, and then guards it", async () => {
  layOut();
  const summary = await sortToDirectory(image, out, { ...options, save: true, journal: true, jobs: 3, resume: true });
  expect(summary).toMatchObject({ complete: true, counts: { records: 1 } });
  await expect(sortToDirectory(image, out, { ...options, carve: true, resume: true })).rejects.toThrow('carve');
});

test('names what has changed in a folder, also once the run is complete', async () => {
  const folder = evidenceFolder(200);
  const killed = killedRun([folder]);
  const resume = () => sortToDirectory(folder, killed, { resume: true });
  fs.writeFileSync(join(folder, 'a/00'), '');
  await expect(resume()).rejects.toThrow('the source has changed: it now has a/00 where it had a/1.txt.gz');
  fs.rmSync(join(folder, 'a/00'));
  expect((await resume()).complete).toBe(true);
  fs.appendFileSync(join(folder, 'm/199.log'), 'more');
  await expect(resume()).rejects.toThrow('the source has changed: m/199.log had 0 bytes, and now has 4');
});
