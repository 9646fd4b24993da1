/** NTFS, FAT, exFAT, ext and its journal, each from probing to the last orphan. */

import assert from 'node:assert/strict';
import { chooseVolumes } from '../../dist/fs/discovery.js';
import { walkAttributes } from '../../dist/fs/ntfs/attribute.js';
import { carveVolume } from '../../dist/recover/carve/free-space.js';
import { attempt, diskOf, REFUSED } from '../checks.mjs';
import { fixturesIn, readFixture } from '../fixtures.mjs';
import { withMutant } from '../mutate.mjs';
import { checkWarning, mount, readVolume } from '../read-volume.mjs';
import { exfatSeals, offsetsOf } from '../seals/disks.mjs';
import { extSeals } from '../seals/ext.mjs';
import { slotsIn, trace } from '../trace.mjs';

const LONGEST_CARVED = 4 << 20;

/** NTFS's parser reads single bytes, which cannot be traced. So each part of each kind of attribute is a group. */
function attributeGroups(bytes) {
  const groups = new Map();
  for (const record of offsetsOf(bytes, 'FILE0').filter((at) => at % 512 === 0)) {
    walkAttributes(bytes.subarray(record, record + bytes.readUInt32LE(record + 28)), (from, to) => {
      const [start, end] = [record + from, record + to];
      const body = start + bytes.readUInt16LE(start + (bytes[start + 8] ? 32 : 20));
      const kind = `${bytes.readUInt32LE(start)} ${bytes[start + 8]} ${bytes.readUInt16LE(start + 12)} ${bytes[start + 9] > 0}`;
      for (const [part, slots] of Object.entries({
        header: slotsIn(bytes, start, body),
        body: slotsIn(bytes, body, end),
      })) {
        if (slots.length > 0) groups.set(kind + part, (groups.get(kind + part) ?? []).concat(slots));
      }
    });
  }
  return [...groups.values()];
}

export function loadVolume(path, use = readVolume) {
  const bytes = readFixture(path);
  const plainVolume = diskOf(bytes);
  const [{ fileSystem: type }] = chooseVolumes(plainVolume, {}, checkWarning);
  const places = trace(bytes, (volume) => use(mount(type, volume), volume, { plainVolume }));
  if (type === 'ntfs') places.fields = attributeGroups(bytes);
  if (type.startsWith('ext')) places.seals = extSeals(bytes, mount(type, plainVolume));
  if (type === 'exfat') places.seals = exfatSeals(bytes);
  return { bytes, type, ...places };
}

/** Only the loss of what describes the whole volume may keep it from being opened. */
function checkRefusal({ message }) {
  assert.match(message, /superblock|journal_dev|boot sector|MFT record 0|exFAT revision/);
}

function run(specimen, random) {
  return withMutant(specimen, random, ({ disk }) => {
    // Through discovery, another driver or a backup may come into play.
    const found = random.oneIn(4) ? attempt(() => chooseVolumes(disk, {}, checkWarning)) : REFUSED;
    const type = found === REFUSED || found[0].offset > 0 ? specimen.type : found[0].fileSystem;
    const fs = attempt(
      () => mount(type, disk),
      (error) => error.code === 'io' || checkRefusal(error),
    );
    if (fs === REFUSED) return REFUSED;
    return readVolume(fs, disk, {
      prints: random.oneIn(3),
      carves: specimen.carves || (disk.size <= LONGEST_CARVED && random.oneIn(20)),
    });
  });
}

const images = (pattern) => fixturesIn('images', pattern).filter((path) => path.endsWith('.img.br'));

export const ntfs = { specimens: images(/^ntfs/), load: loadVolume, run };
export const fat = { specimens: images(/^fat/), load: loadVolume, run };
export const exfat = { specimens: images(/^exfat/), load: loadVolume, run };
// One huge directory would take most of the time.
export const ext = { specimens: images(/^ext(?!4-large-dir)/), load: loadVolume, run };
export const journal = {
  specimens: images(/^journal/),
  load: (path) => ({ ...loadVolume(path, (fs) => fs.journalFiles()), mayBeBig: true }),
  run,
};
/** Deleted ext2 files, which the carver follows through the indirect blocks that survive. */
export const blockMaps = {
  specimens: fixturesIn('carve', /\.img\.br$/),
  load: (path) => ({
    ...loadVolume(path, (fs, volume) => [...carveVolume(fs, volume, [], checkWarning)]),
    carves: true,
  }),
  run,
};
