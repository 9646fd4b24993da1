import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { run, SORTER, scratch } from '../support/run.js';
import { EXAMPLE, parseRecords } from '../support/sort.js';
import {
  checkpoint,
  evidenceFolder,
  newOutput,
  outcome,
  runFile,
  sortOnce,
  startSort,
  undisturbed,
  until,
} from './support.js';

// It takes no room, and hashing it would outlast any test's time limit.
const ENDLESS = 2 ** 40;

function endless(path, start = '') {
  fs.writeFileSync(path, start);
  fs.truncateSync(path, ENDLESS);
  return path;
}

const hasCheckpoint = (out) => fs.existsSync(join(out, '.sorter-checkpoint/latest.json'));

describe.skipIf(process.platform !== 'linux')('a signal', () => {
  test.each(['SIGINT', 'SIGTERM', 'SIGHUP'])('%s stops verification, and the process dies of it', async (signal) => {
    const out = newOutput();
    const image = endless(join(scratch(), 'huge.dd'), fs.readFileSync(EXAMPLE));
    const { child, ended } = startSort(['-d', out, '-s', '--verify', image], {});
    await until(() => hasCheckpoint(out) && checkpoint(out).sort.position.volume === 1);
    child.kill(signal);
    const result = await ended;
    expect(result).toMatchObject({ signal, stdout: '' });
    expect(result.stderr).toContain(`sorter: interrupted by ${signal}; the same command with --resume goes on\n`);
    expect(runFile(out)).toMatchObject({ complete: false, error: `interrupted by ${signal}` });
    expect(fs.readdirSync(out).filter((name) => /^\.sorter-(lock|spool)|\.(txt|sum)$/.test(name))).toEqual([]);
  });

  test('SIGHUP is ignored under nohup', () => {
    const sabotage = { how: 'SIGHUP', path: 'run.json', at: 1, startedBy: '/usr/bin/nohup' };
    expect(sortOnce(['-d', newOutput(), EXAMPLE], sabotage)).toMatchObject({ status: 0, stderr: '' });
  });

  test('stops a listing inside a huge file, and the listing says so', async () => {
    const folder = evidenceFolder(40);
    endless(join(folder, 'zz'));
    const { child, ended } = startSort(['-l', '-sha256', folder]);
    await once(child.stdout, 'data');
    child.kill('SIGINT');
    const { signal, stdout, stderr } = await ended;
    expect([signal, stderr]).toEqual(['SIGINT', 'sorter: interrupted by SIGINT; the listing is not complete\n']);
    expect(stdout).toMatch(/\nTHIS LISTING IS NOT COMPLETE: interrupted by SIGINT\n$/);
    expect(stdout).not.toContain('Files Skipped');
  });

  test('leaves only whole records in a listing of JSON', async () => {
    const folder = evidenceFolder(40);
    endless(join(folder, 'zz'));
    const { child, ended } = startSort(['-l', '--format', 'jsonl', '-sha256', folder]);
    await once(child.stdout, 'data');
    child.kill('SIGTERM');
    const { signal, stdout } = await ended;
    expect([signal, parseRecords(stdout)[0].path]).toEqual(['SIGTERM', 'a/0.doc']);
  });

  test('is heard although nothing reads the listing', async () => {
    const child = spawn(process.execPath, [SORTER, '-l', '--format', 'jsonl', evidenceFolder(2500)]);
    await until(() => child.stdout.readableLength > 0 || child.stdout.read(0) !== null);
    // By now the pipe is full, or soon will be.
    await new Promise((resolve) => setTimeout(resolve, 300));
    child.kill('SIGINT');
    expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
    child.stdout.destroy();
  });

  test('in the HTML pass leaves no page to open, and no file is sorted again', () => {
    const [args, out] = [['-s', '-h', EXAMPLE], newOutput()];
    expect(sortOnce(['-d', out, ...args], { how: 'SIGINT', path: 'html-parts', at: 2 }).signal).toBe('SIGINT');
    expect(fs.readdirSync(out).filter((name) => /\.(html|sum)$/.test(name))).toEqual([]);
    const result = sortOnce(['-d', out, '--resume', ...args]);
    expect(result.stderr).toBe('sorter: resuming after 10 files\n');
    expect(outcome(out, result)).toEqual(undisturbed(args));
  });
});

describe.skipIf(process.platform !== 'linux')('with few open files allowed', () => {
  const args = [SORTER, '-l', '--format', 'jsonl', '--jobs', 8, '--expand', '--carve', EXAMPLE];
  const limited = (limit) => run('sh', ['-c', `ulimit -n ${limit}; exec "$@"`, 'sh', process.execPath, ...args]);

  test('fewer threads give the same records', () => {
    expect(limited(72)).toMatchObject({ status: 0, stdout: run(process.execPath, args).stdout });
  });

  test.each([22, 40])('%i is refused with the remedy', (limit) => {
    expect(limited(limit)).toMatchObject({ status: 1, stdout: '', stderr: expect.stringContaining('raise ulimit -n') });
  });
});
