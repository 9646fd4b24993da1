import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { openTimeZone } from '../../src/base/time-zone.js';
import { memoryReader, readUpTo } from '../../src/image/reader.js';
import { Budget } from '../../src/recover/containers/budget.js';
import { archiveFormat, openArchive } from '../../src/recover/containers/open.js';
import { sortInto } from '../support/sort.js';
import { archive, byPath, folderOf, inside, zipOf } from './support.js';

const repeat = (count, wrap, first) => Array.from({ length: count }).reduce(wrap, first);
const copies = (data) => zipOf(Array.from({ length: 16 }, (_, index) => ({ name: `${index}.zip`, data })));
const { records, stderr } = sortInto([
  '--expand',
  folderOf({
    'deep.gz': repeat(20, (bytes) => gzipSync(bytes), Buffer.from('text')),
    'large.zip': zipOf([{ name: 'zeros', packed: Buffer.alloc(1 << 19), size: 2 ** 31 }, { name: 'after.txt' }]),
    'nested.zip': repeat(4, copies, zipOf([{ name: 'empty', data: Buffer.alloc(0) }])),
    'overlap.zip': zipOf([{ name: 'a', names: Array.from({ length: 500 }, (_, index) => `a${index}`) }]),
  }),
]);

function open(bytes, limits = {}) {
  const budget = Object.assign(new Budget(bytes.length), limits);
  const file = memoryReader(bytes);
  const format = archiveFormat(file);
  return format && openArchive(format, file, { budget, zone: openTimeZone(), codePage: undefined });
}

test.each([
  ['deep.gz', /^in one of its members, possible archive bomb: it is not opened, by the limit of 16 levels/],
  ['large.zip', /^possible archive bomb: 1 of its 2 members would pass the limit of \d+ bytes/],
  ['nested.zip', /^in one of its members, possible archive bomb: .* deeply nested archives/],
  ['overlap.zip', /^possible archive bomb: entry 1 overlaps another/],
])('%s says that it met a limit', (name, note) => {
  expect(byPath(records, name)).toMatchObject({ integrity: 'intact', note: expect.stringMatching(note) });
  expect(stderr).toContain(name);
});

test('a bomb costs only itself', () => {
  expect(inside(records, 'deep.gz')).toHaveLength(16);
  expect(inside(records, 'overlap.zip')).toHaveLength(1);
  expect(inside(records, 'large.zip').map(({ integrity }) => integrity)).toEqual(['unreadable', 'intact']);
  expect(inside(records, 'nested.zip/15.zip')).toHaveLength(16);
});

test('a gzip file of zeros is unpacked no further than the limit', () => {
  const zeros = open(Buffer.concat(Array(4096).fill(gzipSync(Buffer.alloc(1 << 20)))), { bytes: 500_000 });
  expect(zeros.limit).toMatch(/^possible archive bomb: it unpacks past the limit/);
  expect([...zeros.members()][0].open()).toMatchObject({ size: 500_000, fault: { code: 'limit' } });
});

test('members past the limit are not listed', () => {
  const zip = open(archive('plain.zip'), { members: 3 });
  expect(zip.limit).toMatch(/only its first 3 members are listed/);
  expect([...zip.members()]).toHaveLength(3);
});

test('a stream can be read in any order, until that has cost too much', () => {
  const data = Buffer.from(Uint32Array.from({ length: 700_000 }, (_, index) => index >> 4).buffer);
  const parts = Buffer.concat(
    [data.subarray(0, 1_500_000), data.subarray(1_500_000)].map((part) => gzipSync(part, { level: 1 })),
  );
  const { reader } = [...open(parts, { work: 5 * data.length }).members()][0].open();
  for (const at of [2_700_000, 0, 2_097_000, 1_048_570, 1_499_990, 262_140]) {
    expect(readUpTo(reader, at, 200_000).equals(data.subarray(at, at + 200_000))).toBe(true);
  }
  const thrash = () => {
    for (let turn = 0; turn < 50; turn++) readUpTo(reader, (turn % 3) * 1_000_000, 1);
  };
  expect(thrash).toThrow('the limit on inflating the same data again was reached');
});
