/** Sizes, counts and depths that lie cost little. */
import { describe, expect, it } from 'vitest';
import { blocksOf } from '../../src/fs/fat/shared/blocks.js';
import { BlockTable } from '../../src/fs/ntfs/block-table.js';
import { onceEach } from '../../src/fs/once-each.js';
import { ReadingBudget } from '../../src/fs/reading-budget.js';
import { pathOf } from '../../src/fs/tree.js';
import { walk } from '../../src/fs/walk.js';
import { BadRange } from '../../src/image/bad-range.js';
import { memoryReader } from '../../src/image/reader.js';
import { openExt, patchable } from '../ext/support.js';
import { fakeFileSystem } from '../fs/fake-file-system.js';
import { sorter } from '../support/run.js';
import { imageOf } from './support.js';

const [MIB, GIB] = [2 ** 20, 2 ** 30];

describe('the files of one volume', () => {
  const holes = (length) => [[{ kind: 'hole', length }], length];
  const data = (length, offset = 0) => [[{ kind: 'data', offset, length }], length];
  const allowed = (budget, file, count) =>
    Array.from({ length: count }).filter(() => !budget.refusalOf(...file)).length;

  it('have only so many zeros hashed, however they are shared out', () => {
    const budget = new ReadingBudget(MIB);
    expect(budget.refusalOf(...holes(17 * GIB))).toBe(`${17 * GIB} of its bytes are holes`);
    expect(allowed(budget, holes(15 * GIB), 1000)).toBe(4);
    expect(allowed(budget, holes(MIB), 10_000)).toBe(4097);
    expect([budget.refusalOf(...holes(4096)), budget.refusalOf(...data(MIB))]).toEqual([undefined, undefined]);
  });

  it('may be as sparse as it is large, but not as an image claims', () => {
    expect(allowed(new ReadingBudget(500 * GIB), holes(400 * GIB), 2)).toBe(1);
    expect(allowed(new ReadingBudget(2 ** 52), holes(2 ** 50), 1)).toBe(0);
  });

  it('may claim its space only so often', () => {
    const budget = new ReadingBudget(GIB);
    expect(allowed(budget, data(GIB), 1000)).toBe(128);
    expect(budget.refusalOf(...data(GIB))).toBe("the volume's files claim its space more than 64 times over");
  });

  it('are not charged for what a cut image lacks', () => {
    expect(allowed(new ReadingBudget(MIB), data(GIB, MIB), 1000)).toBe(1000);
  });
});

it('fls -h does not hash a size that lies', () => {
  const { bytes, inode } = patchable('ext4-64k');
  bytes.writeUInt32LE(1024, inode('small.txt') + 0x6c);
  const { stderr, stdout } = sorter(['fls', '-h', '-m', '/', imageOf(bytes)]);
  expect(stderr).toMatch(/small.txt has no MD5: \d{13} of its bytes are holes/);
  expect(stdout).toContain(`${'0'.repeat(32)}|/small.txt|`);
});

describe('terabytes that an E01 file lacks', () => {
  const size = 2 ** 42;
  const lacking = () => {
    const image = { size, reads: 0 };
    image.read = (_, position) => {
      image.reads++;
      throw new BadRange('truncated', 'it is cut', 0, size - position);
    };
    return image;
  };

  it("are stepped over by FAT's search for orphans", () => {
    const image = lacking();
    expect([...blocksOf(image, [{ offset: 0, length: size }], MIB, () => {})]).toEqual([]);
    expect(image.reads).toBe(1);
  });

  it('are one loss to the MFT', () => {
    const losses = [];
    const table = new BlockTable(lacking(), [{ kind: 'data', offset: 0, length: size }], 1024, 2 ** 32);
    expect([...table.batches(0, 2 ** 32, (...loss) => losses.push(loss))]).toEqual([]);
    expect(losses).toEqual([[0, 2 ** 32 - 1, 'it is cut']]);
  });
});

it('does not look past the end of the volume for the backups of groups that it does not have', () => {
  const { bytes } = patchable('ext2-basic');
  bytes.writeUInt32LE(64 * 4096, 1024);
  bytes.writeUInt32LE(8192 * 4096, 1028);
  const whole = memoryReader(bytes);
  let asked = 0;
  const volume = {
    read: whole.read,
    get size() {
      asked++;
      return whole.size;
    },
  };
  expect(openExt(volume).paths).toContain('docs/large.txt');
  expect(asked).toBeLessThan(8 * 4096);
});

describe('a chain of directories', () => {
  /** Each holds the one with the address before its own. */
  function chain(length, name, rootNames) {
    const table = { 1: { names: rootNames }, 2: { names: [] } };
    for (let address = 3; address <= length; address++) table[address] = { names: [[name, address - 1]] };
    const fs = fakeFileSystem(table);
    const result = { listings: 0, warnings: [] };
    const names = (directory) => {
      result.listings++;
      return fs.names(directory);
    };
    const entries = [...walk({ ...fs, names }, { recursive: true, warn: (warning) => result.warnings.push(warning) })];
    return { ...result, paths: entries.map(pathOf) };
  }

  it('that is lost is listed twice, not once for each of its links', () => {
    const { listings, paths } = chain(500, 'd', []);
    expect(paths.at(-1)).toBe(`$OrphanFiles/OrphanFile-500${'/d'.repeat(498)}`);
    expect(listings).toBeLessThanOrEqual(1000);
  });

  it('ends where its path grows too long, and the rest come back as orphans', () => {
    const { paths, warnings } = chain(300, 'n'.repeat(255), [['top', 300]]);
    expect(warnings).toEqual([
      { message: expect.stringMatching(/its path has more than 65536 characters$/), damage: true },
    ]);
    expect(paths.filter((path) => path.startsWith('$OrphanFiles/'))).toHaveLength(42);
  });
});

it("lists only so many of a volume's faults, and each once", () => {
  const messages = [];
  const warn = onceEach(({ message }) => messages.push(message));
  for (let number = 0; number < 4000; number++) warn({ message: `fault ${number >> 1}`, damage: true });
  expect(messages.slice(998)).toEqual([
    'fault 998',
    'fault 999',
    'more than 1000 structures are damaged: the rest are not listed',
  ]);
});
