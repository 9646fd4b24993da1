import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sort } from '../../dist/index.js';
import { scratch, sorter } from '../support/run.js';
import { EXAMPLE, parseRecords, sortRecords } from '../support/sort.js';

const isTone = ({ path }) => path === 'Downloads/tone.wav';
const others = (records) => records.filter((record) => !isTone(record));
const sound = sortRecords(['-md5', '-sha1', EXAMPLE]);

// Loaded into every thread, it strikes the one that works out the SHA-1 of the WAV file.
const sabotage = (blow) => `import crypto from 'node:crypto';
  const real = crypto.hash;
  crypto.hash = (name, bytes, form) => { if (bytes.includes('WAVEfmt')) ${blow}; return real(name, bytes, form); };`;

test.each([
  ['ends', 'process.exit(3)', [], 'a worker thread ended'],
  ['stalls', 'for (;;)', ['--stall-timeout', 2], 'it made no progress for 2 s'],
])('a file that %s its thread is recorded, and no other file is lost', (_, blow, flags, cause) => {
  const script = join(scratch(), 'sabotage.mjs');
  writeFileSync(script, sabotage(blow));
  const result = sorter(['-l', '--format', 'jsonl', '-md5', '-sha1', ...flags, EXAMPLE], {
    env: { NODE_OPTIONS: `--import=${script}` },
  });
  const records = parseRecords(result.stdout);
  expect(records.find(isTone)).toMatchObject({ integrity: 'unreadable', note: `examining it failed: ${cause}` });
  expect(others(records)).toEqual(others(sound));
  expect(result.status).toBe(2);
});

test('a source that never answers for one file costs only that file', async () => {
  const disk = readFileSync(EXAMPLE);
  const tone = disk.indexOf('WAVEfmt') - 8;
  const read = (position, length) =>
    position === tone ? new Promise(() => {}) : disk.subarray(position, position + length);
  const records = [];
  for await (const record of sort({ size: disk.length, read }, { hashes: ['md5', 'sha1'], stallTimeout: 2 }))
    records.push(record);
  expect(records.find(isTone).note).toBe('examining it failed: it made no progress for 2 s');
  expect(others(records)).toEqual(others(sound));
});
