import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { memoryReader } from '../../src/image/reader.js';
import { readTable } from '../../src/volume/table.js';
import { tableListing } from '../../src/volume/table-listing.js';
import * as images from '../support/images.js';
import { run, scratch, sorter, warmSorter } from '../support/run.js';
import { diskOf, FAT, putMbr } from './disks.js';

const { fixture, fixtureBytes, hasTool } = images;
const mmls = (...args) => warmSorter(['mmls', ...args]);
const rows = (...args) =>
  mmls(...args)
    .stdout.split('\n')
    .filter((line) => /^\d/.test(line));

function fileOf(bytes) {
  const path = join(scratch(), 'disk.dd');
  images.writeSparse(path, bytes);
  return path;
}

describe.skipIf(!hasTool('mmls'))("mmls equals The Sleuth Kit's", () => {
  function same(...args) {
    const theirs = run('mmls', args);
    expect(theirs.status).toBe(0);
    expect(mmls(...args)).toMatchObject({ status: 0, stdout: theirs.stdout });
  }

  it.each(['disk-mbr', 'disk-gpt', 'disk-gpt-4k', 'disk-hybrid', 'disk-nested', 'disk-foreign'])('on %s', (name) =>
    same('-B', fixture(name)),
  );

  it.each(['-a', '-A', '-m', '-M', '-mM', '-aM', '-Am', '-r', '-tdos', '-iraw'])('with %s', (flag) =>
    same(flag, fixture('disk-mbr')),
  );

  it('with a stated sector size, type or offset', () => {
    same('-b', 4096, fixture('disk-mbr-4k'));
    same('-t', 'dos', fixture('disk-hybrid'));
    same('-a', '-o', 4096, fixture('disk-nested'));
    same('-ra', fixture('disk-nested'));
    same('-rm', fixture('disk-nested'));
  });

  it('from the backup GPT, and on a cut image', () => {
    const wiped = fileOf(fixtureBytes('disk-gpt').fill(0, 0, 1024));
    expect(mmls(wiped)).toMatchObject({ status: 2, stdout: run('mmls', [wiped]).stdout });
    same(fileOf(fixtureBytes('disk-gpt').subarray(0, 3 << 20)));
  });

  it('for every partition type', () => {
    const all = { allocated: true, unallocated: true, meta: true, sizes: false };
    for (let first = 0; first < 256; first += 4) {
      const disk = diskOf(100, { 0: [0, 1, 2, 3].map((slot) => [first + slot, 10 + slot * 20, 10]) });
      const ours = tableListing(readTable(memoryReader(disk), { scheme: 'dos' }), 0, disk.length, all);
      expect(ours).toBe(run('mmls', ['-t', 'dos', fileOf(disk)]).stdout);
    }
  });

  it.skipIf(!images.hasPublicImages())('on the public images', () => {
    same('-rB', images.publicImage('1-extend-part', 'ext-part-test-2.dd'));
    same(images.publicImage('10b-ntfs-autodetect', '10-ntfs-disk.dd'));
  });

  it.skipIf(!images.hasPublicImages() || !hasTool('ewfexport'))('on an exported E01', () => {
    const stem = join(scratch(), 'disk');
    run('ewfexport', ['-u', '-q', '-t', stem, images.publicFile('imageformat_mmls_1.E01')]);
    same(`${stem}.raw`);
  });

  it.skipIf(!images.hasSamples()).each(['ntfs', 'vfat', 'exfat', 'ext2', 'ext4', 'multiple'])('on fs.%s', (name) =>
    same(images.sample(name)),
  );
});

describe('mmls', () => {
  it('probes the sector size of an MBR', () => {
    expect(mmls(fixture('disk-mbr-4k')).stdout).toBe(mmls('-b', 4096, fixture('disk-mbr-4k')).stdout);
  });

  it('numbers GPT entries past 127', () => {
    expect(rows('-a', fixture('disk-gpt-256'))[1]).toBe(
      '005:  199       0000004096   0000006143   0000002048   two hundredth',
    );
  });

  it('calls nothing unallocated that an overlapping partition covers', () => {
    const result = mmls(
      '-A',
      fileOf(
        diskOf(1000, {
          0: [
            [7, 100, 900],
            [7, 200, 10],
          ],
        }),
      ),
    );
    expect(result.stdout.match(/Unallocated/g)).toHaveLength(1);
    expect(result.stderr).toBe('sorter: warning: partitions 000:000 and 000:001 overlap in sectors 200-209\n');
  });

  it('ends a nested table with its partition', () => {
    expect(rows('-r', fixture('disk-nested')).at(-1)).toBe(
      '004:  -------   0000006144   0000010239   0000004096   Unallocated',
    );
  });

  it('exits with 2 where partitions are lost', () => {
    const result = sorter(['mmls', fileOf(putMbr(fixtureBytes('disk-mbr'), 8192, [[5, 0, 9]]))]);
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining('links back to sector 8192') });
  });

  it.each([
    [[], FAT, 'no partition table: found a bare FAT file system'],
    [['-t', 'gpt'], diskOf(99, { 0: [[7, 9, 9]] }), 'no gpt partition table: give -t dos'],
    [['-t', 'mac'], FAT, 'partition tables of type mac are not read; the types are dos, gpt'],
    [['-o', '2048'], FAT, '-o 2048 is past the end of the image'],
    [
      ['-o', '6912'],
      fixtureBytes('disk-foreign'),
      'no partition table at -o 6912: found Apple partition map, which is not read',
    ],
  ])('fails in one line with %j', (flags, bytes, message) => {
    expect(mmls(...flags, fileOf(bytes))).toMatchObject({ status: 1, stdout: '', stderr: `sorter: ${message}\n` });
  });
});
