import { describe, expect, it } from 'vitest';
import { BadRange } from '../../src/image/bad-range.js';
import { memoryReader } from '../../src/image/reader.js';
import { fixtureBytes } from '../support/images.js';
import { choose, diskOf, EXT, FAT, list } from './disks.js';

/** A disk on which `count` sectors from `first` cannot be read. */
function failing(bytes, first, count = 1) {
  const whole = memoryReader(bytes);
  const [start, end] = [first * 512, (first + count) * 512];
  const read = (target, position) => {
    if (position >= end || position + target.length <= start) return whole.read(target, position);
    const filled = whole.read(target.subarray(0, Math.max(0, start - position)), position);
    throw new BadRange('io', 'bad sector', filled, end - position - filled);
  };
  return { size: bytes.length, read };
}

describe('a bad sector 0', () => {
  it('leaves the GPT', () => {
    const disk = fixtureBytes('disk-gpt');
    const { found } = choose(disk);
    expect(choose(failing(disk, 0))).toMatchObject({ found, warnings: ['the MBR cannot be read: bad sector'] });
    const { found: fromBackup, warnings } = choose(failing(disk, 0, 64));
    expect([fromBackup, warnings[0]]).toEqual([found, expect.stringContaining('the backup at sector')]);
  });

  it('in place of an MBR leaves the volumes that a search finds', () => {
    const search = 'a search finds fat12 at sector 2048, ext4 at sector 4096, and may miss others';
    expect(choose(failing(diskOf(8192, { 2048: FAT, 4096: EXT }), 0))).toMatchObject({
      volumes: [{ size: 2048 * 512 }, { size: 2056 * 512 }],
      found: ['2048 fat12', '4096 ext4'],
      warnings: [`DAMAGE the partition table cannot be read (bad sector): ${search}`],
    });
  });

  it('leaves a file system that does not need it', () => {
    const warnings = ['the image has a first sector that cannot be read: bad sector'];
    expect(choose(failing(EXT, 0))).toMatchObject({ found: ['0 ext4'], warnings });
  });

  it('is named where nothing is left', () => {
    expect(() => choose(failing(FAT, 0))).toThrow('found data that cannot be read (bad sector)');
  });
});

describe('a bad sector', () => {
  it("where ext keeps its superblock does not hide FAT, or a foreign format's mark", () => {
    expect(choose(failing(FAT, 2))).toMatchObject({ found: ['0 fat12'], warnings: [] });
    const btrfs = Buffer.alloc(1 << 20);
    btrfs.write('_BHRfS_M', 65_600);
    expect(list(failing(btrfs, 2)).found).toEqual(['0 Btrfs']);
  });

  it('is damage at the start of a data partition, but not of a swap partition', () => {
    const disk = (type) =>
      diskOf(8192, {
        0: [
          [1, 2048, 2048],
          [type, 4096, 2048],
        ],
        2048: FAT,
      });
    expect(choose(failing(disk(0x82), 4096)).warnings).toEqual([]);
    expect(choose(failing(disk(0x83), 4096)).warnings).toEqual([
      expect.stringMatching(/^DAMAGE the partition at sector 4096.* data that cannot be read \(bad sector\)$/),
    ]);
  });
});
