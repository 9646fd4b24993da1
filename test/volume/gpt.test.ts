import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { SorterError } from '../../src/base/errors.js';
import { locateImage, openImageReader } from '../../src/image/open.js';
import { memoryReader } from '../../src/image/reader.js';
import { fixtureBytes, writeSparse } from '../support/images.js';
import { scratch } from '../support/run.js';
import { choose, EXT, FAT, list, putMbr, reseal, sectors } from './disks.js';

const BOTH = ['2048 fat12', '8192 ext4'];
const LAST = 16383;

function patched(patch, name = 'disk-gpt') {
  const disk = fixtureBytes(name);
  patch(disk);
  return disk;
}
const wipe = (disk, ...numbers) => numbers.map((sector) => sectors(disk, sector, 1).fill(0));

describe('a GPT', () => {
  it.each(['disk-gpt', 'disk-hybrid'])('gives the partitions of %s', (name) => {
    const { volumes, warnings } = list(fixtureBytes(name));
    expect(volumes.map(({ partition, status }) => [partition, status])).toEqual([
      ['EFI system partition', 'readable'],
      ['Microsoft reserved partition', 'unused'],
      ['Données 💾', 'readable'],
      ['Microsoft basic data', 'unused'],
    ]);
    expect(warnings).toEqual([]);
  });

  it('falls back on the backup behind a protective entry with an odd boot flag', () => {
    const { found, warnings } = choose(patched((disk) => wipe(disk.fill(1, 446, 447), 1)));
    expect([found, warnings]).toEqual([
      BOTH,
      [`DAMAGE the primary GPT is missing: the backup at sector ${LAST} is used`],
    ]);
  });

  it('reads an entry whose type is cleared, with a warning', () => {
    const { found, warnings } = choose(patched((disk) => reseal(disk.fill(0, 1024, 1040))));
    expect([found, warnings[0]]).toEqual([BOTH, 'GPT entry 0 is marked as unused, but still lists sectors 2048-4095']);
  });

  it('may have more than 128 entries', () => {
    expect(list(fixtureBytes('disk-gpt-256')).found).toEqual(['2048 fat12', '4096 ext2']);
  });

  it('has its sector size probed, from either copy', () => {
    const disk = fixtureBytes('disk-gpt-4k');
    expect(list(disk).volumes).toMatchObject([{ offset: 256 * 4096, sectorSize: 4096 }, { size: 512 * 4096 }]);
    expect(list(disk.fill(0, 0, 8192)).found).toEqual(['2048 fat12', '4096 ext4']);
  });

  it.each([
    ['header', 512 + 56],
    ['entries', 1024 + 33],
  ])('falls back on the backup when the CRC of its %s is wrong', (what, at) => {
    const { found, warnings } = choose(patched((disk) => disk[at]++));
    expect(found).toEqual(BOTH);
    expect(warnings).toEqual([
      expect.stringMatching(
        `^DAMAGE the primary GPT is damaged \\(the CRC of its ${what} is .*backup at sector ${LAST} is used$`,
      ),
    ]);
  });

  it.each([
    [80, 0xffffffff, 'its 4294967295 entries of 128 bytes exceed the limit of 8388608 bytes'],
    [84, 0, 'its entry size is 0, expected a multiple of 8 from 128 up'],
    [72, 0xffffffff, 'its entries at sector 4294967295 run past the end of the image'],
  ])('survives a sealed header whose field at %i lies', (at, value, fault) => {
    const disk = reseal(patched((bytes) => bytes.writeUInt32LE(value, 512 + at)));
    expect(choose(disk)).toMatchObject({ found: BOTH, warnings: [expect.stringContaining(fault)] });
  });

  it('finds the backup of a disk that was copied to a larger one', () => {
    const disk = Buffer.concat([patched((bytes) => wipe(bytes, 1)), Buffer.alloc(1 << 20)]);
    expect(choose(disk)).toMatchObject({
      found: BOTH,
      warnings: [`DAMAGE the primary GPT is missing: the backup at sector ${LAST} is used`],
    });
  });

  it('prefers the backup to a hybrid MBR', () => {
    expect(list(patched((disk) => wipe(disk, 1), 'disk-hybrid')).volumes).toHaveLength(4);
  });

  it('uses damaged entries as a last resort, and says so', () => {
    const { found, warnings } = choose(patched((disk) => wipe(disk, LAST) && disk[1024 + 60]++));
    expect(found).toEqual(BOTH);
    expect(warnings).toEqual([expect.stringMatching(/^DAMAGE .*backup is missing: the entries at sector 2 are used/)]);
  });

  it('says what is left when both copies are gone', () => {
    const { found, warnings } = choose(patched((disk) => wipe(disk, 1, LAST)));
    expect(found).toEqual(expect.arrayContaining(BOTH));
    expect(warnings.slice(0, 2)).toEqual([
      'DAMAGE the primary GPT is missing and its backup is missing: only the protective MBR is left',
      expect.stringMatching(/^DAMAGE the partition table is missing: a search finds fat12 at sector 2048, /),
    ]);
  });

  it('reports a backup that is missing, cut off or different', () => {
    const subject = `the backup GPT at sector ${LAST}`;
    expect(list(patched((disk) => wipe(disk, LAST))).warnings).toEqual([`${subject} is missing`]);
    expect(list(fixtureBytes('disk-gpt').subarray(0, -512)).warnings).toEqual([
      `${subject} lies past the end of the image, which may be incomplete`,
    ]);
    expect(list(reseal(patched((disk) => disk.fill(0, 1024 + 384, 1024 + 512)))).warnings).toEqual([
      `${subject} differs from the primary, which is used; it also lists sectors 8192-10239`,
      'ext4 at sector 8192 is in no partition: -o 8192 reads it',
    ]);
  });

  it('is not lost to a bad sector in either copy', () => {
    const whole = memoryReader(fixtureBytes('disk-gpt'));
    for (const bad of [10, LAST - 10, LAST]) {
      const read = (target, position) => {
        if (position <= bad * 512 && position + target.length > bad * 512) throw new SorterError('io', 'bad sector');
        return whole.read(target, position);
      };
      expect(choose({ size: whole.size, read })).toMatchObject({
        found: BOTH,
        warnings: [expect.stringMatching(/^(DAMAGE the primary|the backup) GPT/)],
      });
    }
  });

  it('passes over an impossible entry only', () => {
    const { found, warnings } = choose(reseal(patched((disk) => disk.fill(0xff, 1024 + 40, 1024 + 48))));
    expect(found).toEqual(['8192 ext4']);
    expect(warnings[0]).toBe(
      'DAMAGE GPT entry 0 is passed over: no partition can run from sector 2048 to sector 18446744073709551615',
    );
  });

  it('is exact past 2 TiB', () => {
    const path = join(scratch(), 'large.dd');
    const start = 2 ** 32 + 2049;
    const disk = patched((bytes) => {
      bytes.writeBigUInt64LE(BigInt(start), 1024 + 384 + 32);
      bytes.writeBigUInt64LE(BigInt(start + 2047), 1024 + 384 + 40);
    });
    writeSparse(path, sectors(reseal(disk), 0, 4096));
    writeSparse(path, EXT, start * 512);
    const image = openImageReader(locateImage([path]));
    expect(choose(image).found).toEqual(['2048 fat12', '4294969345 ext4']);
    expect(choose(image, { offset: start * 512 }).volumes).toMatchObject([{ size: 1 << 20 }]);
    image.close();
  });
});

describe('a real MBR beside a GPT', () => {
  const repartitioned = () => patched((disk) => FAT.copy(putMbr(disk, 0, [[1, 13000, 2048]]), 13000 * 512));

  it('yields to a sound primary, but its own volumes are not lost', () => {
    expect(choose(repartitioned())).toMatchObject({
      found: [...BOTH, '13000 fat12'],
      warnings: [
        'the MBR conflicts with the GPT, which is used: only the MBR lists sectors 13000-15047',
        'the GPT has no protective MBR, so it may be left from an earlier use',
      ],
    });
  });

  it('wins over the backup', () => {
    const disk = repartitioned();
    wipe(disk, 1);
    const { found, warnings } = choose(disk);
    expect(found).toEqual(['13000 fat12']);
    expect(warnings[0]).toBe(
      `the MBR is used, but a backup GPT remains at sector ${LAST}, and also lists sectors 2048-4095, 4096-6143, 8192-10239, 10240-12287`,
    );
  });
});
