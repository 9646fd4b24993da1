import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect, it, vi } from 'vitest';
import { sortToDirectory } from '../../dist/index.js';
import { ROOT } from '../support/images.js';
import { scratch, sorter } from '../support/run.js';
import { parseRecords, readTree, sortInto } from '../support/sort.js';
import { folderOf, node, ruleArgs } from './support.js';

const runOn = (files, ...actions) => sortInto(['--allow-exec', ...ruleArgs(actions), folderOf(files)]);
const shell = (script, ...args) => ['sh', '-c', script, ...args];
const lettered = (count) => Object.fromEntries([...'abcdefghijkl'.slice(0, count)].map((name) => [name, name]));

/** A process that nobody has waited for yet is dead too. */
function isAlive(pid) {
  try {
    process.kill(pid, 0);
    return !existsSync(`/proc/${pid}`) || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

it('gives the content or the exported path, and records the result as the schema says', () => {
  const { records } = runOn(
    { a: 'content', empty: '' },
    { run: ['cat'] },
    { export: 'x/{{name}}' },
    { run: shell('cat "$0" - >&2; exit 3', '{{exported}}') },
  );
  expect(records.map(({ runs }) => runs)).toEqual([
    [
      { rule: 'r', program: 'cat', status: 'ok', exitCode: 0, stdout: 'content' },
      { rule: 'r', program: 'sh', status: 'failed', exitCode: 3, stderr: 'content' },
    ],
    [
      { rule: 'r', program: 'cat', status: 'ok', exitCode: 0 },
      { rule: 'r', program: 'sh', status: 'failed', exitCode: 3 },
    ],
  ]);
  const isValid = new Ajv2020({ strict: false }).compile(
    JSON.parse(readFileSync(join(ROOT, 'share/schemas/record.schema.json'), 'utf8')),
  );
  for (const record of records) expect(isValid(record), JSON.stringify(isValid.errors)).toBe(true);
});

it('makes a name one argument, and never an option', () => {
  const files = { '$(a) ; "b" *': 'x', '--help': 'x', '@list': 'x' };
  const { records } = runOn(files, { run: ['printf', '%s|', '{{name}}', '--name={{name}}', '{{folder}}{{name}}'] });
  expect(records.map(({ runs }) => runs[0].stdout)).toEqual([
    '$(a) ; "b" *|--name=$(a) ; "b" *|$(a) ; "b" *|',
    './--help|--name=--help|./--help|',
    './@list|--name=@list|./@list|',
  ]);
});

it('keeps the start of a long output, and warns once of failures', () => {
  const { records, stderr } = runOn(lettered(2), { run: shell('yes | head -c 1000000; kill -TERM $$') });
  expect(records[0].runs[0]).toMatchObject({
    status: 'failed',
    stdout: 'y\n'.repeat(8192),
    note: 'it was ended by SIGTERM; its output is cut at 16384 bytes',
  });
  expect(stderr).toMatch(/^sorter: warning: 2 of 2 programs failed.*\n$/);
});

it("ends a program's children with it at the time limit", async () => {
  const { records } = runOn(
    { a: 'a' },
    { run: { command: shell('trap "" TERM; sleep 500 & echo $!; wait'), timeout: 2 } },
  );
  expect(records[0].runs[0]).toMatchObject({ status: 'timeout', note: 'it was ended after 2 s' });
  await vi.waitFor(() => expect(isAlive(Number(records[0].runs[0].stdout))).toBe(false), 30_000);
});

it('runs as many at once as it may and no more, and records them in order', () => {
  const log = join(scratch(), 'log');
  // The first cannot end before the last has, and none before three have started.
  const script = `echo + >>"$0"; until [ $(grep -c + "$0") -ge 3 ]; do sleep 0.02; done
    [ $1 = a ] && until [ $(grep -c - "$0") = 7 ]; do sleep 0.02; done; echo - >>"$0"; cat`;
  const { records } = runOn(lettered(8), { run: { command: shell(script, log, '{{name}}'), parallel: 3 } });
  expect(records.map(({ runs }) => runs[0].stdout).join('')).toBe('abcdefgh');
  let running = 0;
  expect(
    Math.max(
      ...readFileSync(log, 'utf8')
        .trim()
        .split('\n')
        .map((sign) => (running += sign === '+' ? 1 : -1)),
    ),
  ).toBe(3);
});

it('runs before and after once, and stops at a failure if told to, for --resume to go on', () => {
  const place = scratch();
  const [log, out] = [join(place, 'log'), join(place, 'out')];
  const run = {
    command: shell('echo $1 >>"$0"; [ $1 != b ] || [ -e "$0.mended" ]', log, '{{name}}'),
    before: shell('echo before >>"$0"', log),
    after: shell('echo after >>"$0"; wc -l <"$1"', log, join(out, 'files.jsonl')),
    onFailure: 'stop',
  };
  const args = ['-d', out, '--allow-exec', ...ruleArgs([{ export: 'x/same' }, { run }]), folderOf(lettered(3))];
  const stopped = sorter(args);
  expect([stopped.status, stopped.stderr]).toEqual([1, 'sorter: rule r stopped the run: b: sh ended with status 1\n']);
  expect(readFileSync(log, 'utf8')).toBe('before\na\nb\n');
  expect(
    parseRecords(readFileSync(join(out, 'files.jsonl.partial'), 'utf8')).map(({ runs }) => runs[0].status),
  ).toEqual(['ok', 'failed']);
  folderOf({ 'log.mended': '', log: '' }, place);
  expect(sorter([...args, '--resume']).status).toBe(0);
  expect(readFileSync(log, 'utf8')).toBe('before\na\nb\nc\nafter\n');
  expect(readTree(join(out, 'x'))).toEqual({ same: 'a', 'same (2)': 'b', 'same (3)': 'c' });
  expect(JSON.parse(readFileSync(join(out, 'run.json'), 'utf8')).actions.commands[1].stdout.trim()).toBe('3');
});

it('lets a program change an export, but not the saved copy', () => {
  const actions = [{ export: 'x/{{name}}' }, { run: shell('echo changed >"$0"', '{{exported}}') }];
  const { out, records } = sortInto(['-s', '--allow-exec', ...ruleArgs(actions), folderOf({ a: 'original\n' })]);
  expect(readFileSync(join(out, records[0].savedAs), 'utf8')).toBe('original\n');
});

it.each([
  [[], ['cat'], '--allow-exec'],
  [['--allow-exec'], ['no-such-program-here'], 'cannot find the program "no-such-program-here"'],
  [['--dry-run'], ['no-such-program-here'], 'cannot find the program'],
  [['--allow-exec'], ['wc -c'], 'give each argument as an item of the list'],
])('is refused before the sort: %j %j', (flags, command, message) => {
  const out = join(scratch(), 'out');
  const { status, stderr } = sorter(['-d', out, ...flags, ...ruleArgs([{ run: command }]), folderOf({ a: 'a' })]);
  expect([status, stderr, existsSync(out)]).toEqual([1, expect.stringContaining(message), false]);
});

it('ends its programs on an abort, and records no failure for them', async () => {
  const place = scratch();
  const stopper = new AbortController();
  const run = node(
    'fs.writeFileSync(process.argv[1], String(child_process.spawn("sleep", ["500"]).pid))',
    join(place, 'pid'),
  );
  const options = {
    rules: [{ name: 'r', when: { name: 'a' }, do: [{ run }] }],
    allowExec: true,
    signal: stopper.signal,
  };
  const sorting = sortToDirectory(folderOf({ a: 'a' }), join(place, 'out'), options);
  await vi.waitFor(() => expect(readFileSync(join(place, 'pid'), 'utf8')).not.toBe(''), 60_000);
  stopper.abort(new Error('enough'));
  await expect(sorting).rejects.toThrow('enough');
  await vi.waitFor(() => expect(isAlive(Number(readFileSync(join(place, 'pid'), 'utf8')))).toBe(false), 30_000);
  expect(readFileSync(join(place, 'out/files.jsonl.partial'), 'utf8')).toBe('');
});
