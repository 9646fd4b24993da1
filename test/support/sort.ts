import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect } from 'vitest';
import { ROOT } from './images.js';
import { scratch, warmSorter } from './run.js';

export const EXAMPLE = join(ROOT, 'examples/sample.dd');

export const parseRecords = (text) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/** The records of `sorter -l`, which must exit with `status`. */
export function sortRecords(args, status = 0) {
  const result = warmSorter(['-l', '--format', 'jsonl', ...args]);
  expect(result.status, result.stderr).toBe(status);
  return parseRecords(result.stdout);
}

/** Every file under a folder, by relative path. */
export function readTree(folder, encoding = 'latin1') {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = files.map((entry) => join(entry.parentPath, entry.name)).sort();
  return Object.fromEntries(paths.map((path) => [relative(folder, path), readFileSync(path, encoding)]));
}

/** Runs `sorter -d` into a new folder, which must exit with `status`. */
export function sortInto(args, status = 0) {
  const out = join(scratch(), 'out');
  const result = warmSorter(['-d', out, ...args]);
  expect(result.status, result.stderr).toBe(status);
  const text = (name) => readFileSync(join(out, name), 'utf8');
  return {
    out,
    text,
    stderr: result.stderr,
    records: parseRecords(text('files.jsonl')),
    run: JSON.parse(text('run.json')),
  };
}
