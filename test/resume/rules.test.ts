import * as fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { md5 } from '../support/images.js';
import { scratch, warmSorter } from '../support/run.js';
import { EXAMPLE } from '../support/sort.js';
import { evidenceFolder, killedRun, newOutput, outcome, runFile, sortOnce, undisturbed } from './support.js';

function ruleFile(...rules) {
  const path = join(scratch(), 'rules.json');
  fs.writeFileSync(path, JSON.stringify({ rules: rules.map((rule, index) => ({ name: `r${index}`, ...rule })) }));
  return path;
}

describe.skipIf(process.platform !== 'linux')('a resumed run with rules', () => {
  test('counts ages from the time of the first', async () => {
    const args = ['--rules', ruleFile({ when: { modified: '> 1 day' }, do: { tag: 'at {{referenceTime}}' } }), EXAMPLE];
    const out = killedRun(args, 2);
    const { referenceTime, warnings } = runFile(out);
    await new Promise((resolve) => setTimeout(resolve, 1000));
    expect(warmSorter(['-d', out, '--resume', ...args]).status).toBe(0);
    expect(runFile(out)).toMatchObject({ referenceTime, warnings, resumed: [{ checkpoint: 'latest' }] });
    const tags = fs.readFileSync(join(out, 'files.jsonl'), 'utf8').match(/"at [^"]*"/g);
    expect(new Set(tags)).toEqual(new Set([`"at ${referenceTime}"`]));
  });

  test('reads a hard link as its first name was, for the sake of the names that share with that', () => {
    const folder = evidenceFolder(400);
    fs.writeFileSync(join(folder, 'a/+.key'), 'needle\n');
    for (const name of ['z/~1.other', 'z/~2.key']) fs.linkSync(join(folder, 'a/+.key'), join(folder, name));
    const rule = { when: { extension: 'key', content: 'needle' }, do: { export: 'keys/{{name}}' } };
    const args = ['--rules', ruleFile(rule), folder];
    const expected = undisturbed(args);
    expect(expected.files['keys/~2.key']).toBe(md5('needle\n'));
    const out = killedRun(args, 3);
    expect(outcome(out, warmSorter(['-d', out, '--resume', ...args]))).toEqual(expected);
    expect(runFile(out).resumed[0].records).toBeGreaterThan(0);
  });

  test('starts no program again for a file before the checkpoint', () => {
    const log = join(scratch(), 'log');
    const run = { command: ['sh', '-c', 'echo "$1" >> "$2"', 'sh', '{{path}}', log] };
    const args = ['--allow-exec', '--rules', ruleFile({ when: { extension: 'doc' }, do: { run } }), evidenceFolder()];
    const out = killedRun(args, 4);
    expect(warmSorter(['-d', out, '--resume', ...args]).status).toBe(0);
    const lines = fs.readFileSync(log, 'utf8').trim().split('\n');
    expect(lines.filter((line) => line === 'a/0.doc')).toHaveLength(1);
    expect(new Set(lines).size).toBe(runFile(out).actions.runs.ok);
  });

  test("after a power cut, replaces the exports that its log lost, and none of the user's files", () => {
    const exports = [{ export: 'flat/{{size}}/note.txt' }, { export: 'mine/note.txt' }];
    const args = [
      '--rules',
      ruleFile({ when: { extension: 'txt', size: 7 }, do: exports[0] }, { when: { name: '4.txt' }, do: exports[1] }),
      evidenceFolder(200),
    ];
    const [whole, out] = [newOutput(), newOutput()];
    for (const folder of [whole, out]) {
      fs.mkdirSync(join(folder, 'mine'), { recursive: true });
      fs.writeFileSync(join(folder, 'mine/note.txt'), '');
    }
    const expected = outcome(whole, warmSorter(['-d', whole, ...args]));
    expect(Object.keys(expected.files)).toEqual(expect.arrayContaining(['flat/7/note (2).txt', 'mine/note (2).txt']));
    sortOnce(['-d', out, ...args], { how: 'SIGKILL', path: 'files.csv', at: 1 });
    for (const name of fs.readdirSync(join(out, 'flat/7'))) fs.truncateSync(join(out, 'flat/7', name));
    fs.writeFileSync(join(out, 'exports.log.partial'), '"mine/note (2).txt"\n');
    expect(outcome(out, sortOnce(['-d', out, '--resume', ...args], { boot: 'another', clockStep: 6000 }))).toEqual(
      expected,
    );
  });
});
