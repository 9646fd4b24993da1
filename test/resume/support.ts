import { spawn, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { md5, ROOT } from '../support/images.js';
import { SORTER, scratch, warmSorter } from '../support/run.js';

const SABOTEUR = pathToFileURL(join(ROOT, 'test/resume/saboteur.mjs')).href;

function invocation(args, sabotage) {
  const env = {
    ...process.env,
    _: sabotage?.startedBy,
    SABOTAGE: JSON.stringify(sabotage),
  };
  return [process.execPath, [...(sabotage ? ['--import', SABOTEUR] : []), SORTER, ...args.map(String)], { env }];
}

/** Runs the command, under the saboteur if there is `sabotage`. */
export function sortOnce(args, sabotage) {
  const [program, all, options] = invocation(args, sabotage);
  return spawnSync(program, all, { ...options, encoding: 'utf8', maxBuffer: 1 << 30 });
}

/** Starts it. `ended` gives what `sortOnce` does. */
export function startSort(args, sabotage) {
  const child = spawn(...invocation(args, sabotage));
  const text = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (bytes) => (text[name] += bytes));
  const ended = new Promise((resolve) => child.on('close', (status, signal) => resolve({ status, signal, ...text })));
  return { child, ended };
}

export async function until(condition) {
  while (!condition()) await new Promise((resolve) => setTimeout(resolve, 5));
}

export const newOutput = () => join(scratch(), 'out');
export const runFile = (out) => JSON.parse(fs.readFileSync(join(out, 'run.json'), 'utf8'));
export const checkpoint = (out, kind = 'latest') =>
  JSON.parse(fs.readFileSync(join(out, `.sorter-checkpoint/${kind}.json`), 'utf8')).checkpoint;

/** Every name under a folder, with a digest of what is there. */
export function snapshot(folder) {
  const describe = (path) => {
    const stats = fs.lstatSync(path);
    return stats.isDirectory() ? 'folder' : stats.isFile() ? md5(fs.readFileSync(path)) : fs.readlinkSync(path);
  };
  const names = fs.readdirSync(folder, { recursive: true }).sort();
  return Object.fromEntries(names.map((name) => [name, describe(join(folder, name))]));
}

/** All that must not depend on interruptions. */
export function outcome(out, { status, stdout, stderr }) {
  const { started, resumed, finished, arguments: _, options, ...run } = runFile(out);
  const warnings = stderr.split('\n').filter((line) => line.includes('warning'));
  return { status, stdout: stdout.replace(out, 'OUT'), warnings, run, files: { ...snapshot(out), 'run.json': '' } };
}

/** The outcome of a run that is left alone. */
export function undisturbed(args) {
  const out = newOutput();
  const result = warmSorter(['-d', out, ...args]);
  expect([0, 2], result.stderr).toContain(result.status);
  const expected = outcome(out, result);
  fs.rmSync(out, { recursive: true });
  return expected;
}

/** Kills a run as it is about to replace its n-th checkpoint, so that reports and files reach past the one before. */
export function killedRun(args, checkpoints = 5, sabotage = {}) {
  const out = newOutput();
  const result = sortOnce(['-d', out, ...args], {
    how: 'SIGKILL',
    path: 'latest.json',
    at: 2 * checkpoints,
    ...sabotage,
  });
  expect(result.signal, result.stderr).toBe('SIGKILL');
  return out;
}

/** A folder of many steps: pictures, archives, wrong extensions, and hard links that lie far apart. */
export function evidenceFolder(count = 700) {
  const folder = join(scratch(), 'evidence');
  const samples = ['fixtures/pictures/colour.png', 'fixtures/pictures/colour.jpg'];
  const [png, jpeg] = samples.map((path) => fs.readFileSync(join(ROOT, path)));
  const kinds = [
    (n) => ['txt', `note ${n % 50}\n`],
    (n) => ['txt.gz', gzipSync(`packed ${n}\n`)],
    (n) => ['bin', Buffer.from(md5(`${n}`).repeat(9), 'hex')],
    () => ['log', ''],
  ];
  for (const part of ['a', 'm', 'z']) fs.mkdirSync(join(folder, part), { recursive: true });
  for (let n = 0; n < count; n++) {
    const [extension, content] = n % 97 === 0 ? ['doc', png] : n % 89 === 0 ? ['jpg', jpeg] : kinds[n % 4](n);
    const path = join(folder, n < count / 2 ? 'a' : 'm', `${n}.${extension}`);
    fs.writeFileSync(path, content);
    if (n % 7 === 0) fs.linkSync(path, join(folder, 'z', `${n}.${n % 2 ? extension : 'other'}`));
    if (n % 35 === 0) fs.linkSync(path, join(folder, 'm', `link-${n}.${extension}`));
  }
  // Listing a folder would move its access time, which the hits of a set record, unless that lies ahead.
  for (const part of ['a', 'm', 'z']) fs.utimesSync(join(folder, part), 4e9, 1e9);
  return folder;
}
