import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch, sorter } from '../support/run.js';
import { EXAMPLE, parseRecords, sortRecords } from '../support/sort.js';

// Loaded into every thread, it ends the one that works out the SHA-1 of the WAV file.
const SABOTAGE = `import crypto from 'node:crypto'; import { syncBuiltinESMExports } from 'node:module';
  const real = crypto.hash;
  crypto.hash = (name, bytes, form) => (bytes.includes('WAVEfmt') ? process.exit(3) : real(name, bytes, form));
  syncBuiltinESMExports();`;

test('a file that ends its thread is recorded, and no other file is lost', () => {
  const script = join(scratch(), 'sabotage.mjs');
  writeFileSync(script, SABOTAGE);
  const result = sorter(['-l', '--format', 'jsonl', '-md5', '-sha1', EXAMPLE], {
    env: { NODE_OPTIONS: `--import=${script}` },
  });
  const isTone = ({ path }) => path === 'Downloads/tone.wav';
  const others = (records) => records.filter((record) => !isTone(record));
  const records = parseRecords(result.stdout);
  expect(records.find(isTone)).toMatchObject({
    integrity: 'unreadable',
    note: 'examining it failed: a worker thread ended',
  });
  expect(others(records)).toEqual(others(sortRecords(['-md5', '-sha1', EXAMPLE])));
  expect(result.status).toBe(2);
});
