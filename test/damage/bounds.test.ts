/** Sizes, counts and depths that lie cost little. */

import { deflateSync } from 'node:zlib';
import { describe, expect, it, vi } from 'vitest';
import { blocksOf } from '../../src/fs/fat/shared/blocks.js';
import { BlockTable } from '../../src/fs/ntfs/block-table.js';
import { ntfsDriver } from '../../src/fs/ntfs/driver.js';
import { onceEach } from '../../src/fs/once-each.js';
import { ReadingBudget } from '../../src/fs/reading-budget.js';
import { pathOf } from '../../src/fs/tree.js';
import { walk } from '../../src/fs/walk.js';
import { BadRange } from '../../src/image/bad-range.js';
import { unpackChunk } from '../../src/image/ewf/chunk-codec.js';
import { memoryReader } from '../../src/image/reader.js';
import { unpackAtOnce } from '../../src/recover/containers/content.js';
import { openExt, patchable } from '../ext/support.js';
import { mapOf, readVolume } from '../fat/support.js';
import { fakeFileSystem } from '../fs/fake-file-system.js';
import { patchable as ntfsImage } from '../ntfs/volume.js';
import { fixtureBytes } from '../support/images.js';
import { sorter } from '../support/run.js';
import { imageOf } from './support.js';

const [MIB, GIB] = [2 ** 20, 2 ** 30];

function countingReader(bytes) {
  const reader = { size: bytes.length, bytesRead: 0 };
  reader.read = (target, position) => {
    reader.bytesRead += target.length;
    return memoryReader(bytes).read(target, position);
  };
  return reader;
}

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

it('keeps nothing of damaged chunks and members in a pass that never yields', () => {
  const damaged = deflateSync(Buffer.alloc(32_768, 1)).fill(0, 20);
  const room = Buffer.alloc(32_772);
  const tick = vi.spyOn(process, 'nextTick');
  expect(unpackChunk(damaged, true, room, 32_768).fault).not.toBeNull();
  expect(unpackAtOnce(damaged.subarray(2, 12), 32_768)).toBeNull();
  // A failed zlib call leaves its buffers in a callback for the next tick.
  expect(tick).not.toHaveBeenCalled();
  tick.mockRestore();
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

describe('structures that all files are made to share', () => {
  const SHARED = /claim its space more than 4 times over/;

  it('end for ext directories', () => {
    const { bytes, inode } = patchable('ext2-basic');
    // Each of 2,000 inodes in a table at block 1000 is a directory, whose first indirect block names 256 more.
    const directory = Buffer.from(bytes.subarray(inode('docs'), inode('docs') + 128));
    directory.writeUInt32LE(268 * 1024, 0x04);
    directory.fill(0, 0x28, 0x58).writeUInt32LE(1500, 0x58);
    for (let block = 0; block < 256; block++) bytes.writeUInt32LE(1600 + block, 1500 * 1024 + 4 * block);
    bytes.fill(directory, 1000 * 1024, 1000 * 1024 + 2000 * 128);
    for (const at of [1024, 1024 + 0x28]) bytes.writeUInt32LE(2000, at);
    bytes.writeUInt32LE(1000, 2048 + 8);
    const bitmap = bytes.readUInt32LE(2048 + 4) * 1024;
    const counted = countingReader(bytes.fill(0xff, bitmap, bitmap + 1024));
    expect(openExt(counted).messages().join('\n')).toMatch(SHARED);
    expect(counted.bytesRead).toBeLessThan(200 * MIB);
  });

  it('end for ext inode tables', () => {
    const { bytes } = patchable('ext2-basic');
    bytes.writeUInt32LE(8192 * 1000, 1024);
    bytes.writeUInt32LE(8192 * 1000, 1028);
    bytes.writeUInt32LE(8192, 1024 + 0x28);
    bytes.fill(Buffer.from(bytes.subarray(2048, 2080)), 2048, 2048 + 32 * 30);
    expect(openExt(bytes).messages()).toContain(`inodes ${5 * 8192 + 1} to ${8192 * 1000} cannot be found`);
  });

  it('end for FAT chains', () => {
    const bytes = fixtureBytes('fat16-tree');
    const { link, entry, offsetOf } = mapOf(bytes);
    // A directory of 32,000 files in clusters 1000 to 1999, each of which has the chain from 2000 to 5999.
    for (let cluster = 1000; cluster < 6000; cluster++)
      link(cluster, [1999, 5999].includes(cluster) ? 0xffff : cluster + 1);
    const file = Buffer.from(bytes.subarray(entry('UPPER   TXT'), entry('UPPER   TXT') + 32));
    file.writeUInt16LE(2000, 26);
    file.writeUInt32LE(offsetOf(6000) - offsetOf(2000), 28);
    bytes.fill(file, offsetOf(1000), offsetOf(2000));
    bytes.writeUInt16LE(1000, entry('DEEPER     ') + 26);
    const { files, file: named } = readVolume(bytes);
    expect(files.filter(({ note }) => SHARED.test(note)).length).toBeGreaterThan(20_000);
    expect(named('lower.txt').integrity).toBe('intact');
  });

  it('end for NTFS indexes, and lose no name', () => {
    const { bytes, before } = ntfsImage('ntfs-index');
    const warnings = [];
    const fs = ntfsDriver.open(memoryReader(bytes), { warn: ({ message }) => warnings.push(message) });
    fs.mft.indexRation.charge(0, 2 ** 30);
    const live = [...walk(fs, { recursive: true, warn() {} })].filter(({ name }) => name.allocated).map(pathOf);
    expect(live).toEqual(expect.arrayContaining(before.livePaths.filter((path) => path.startsWith('new/'))));
    expect(warnings[0]).toMatch(SHARED);
  });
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
