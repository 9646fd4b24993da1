/** Partition tables, and the search for volumes. */
import assert from 'node:assert/strict';
import { chooseVolumes, listVolumes } from '../../dist/fs/discovery.js';
import { readTable } from '../../dist/volume/table.js';
import { attempt } from '../checks.mjs';
import { fixturesIn, readFixture } from '../fixtures.mjs';
import { withMutant } from '../mutate.mjs';
import { checkWarning } from '../read-volume.mjs';
import { gptSeals } from '../seals/disks.mjs';
import { trace } from '../trace.mjs';

function load(path) {
  const bytes = readFixture(path);
  const tables = trace(bytes, (disk) => readTable(disk));
  const all = trace(bytes, (disk) => listVolumes(disk, checkWarning));
  return {
    bytes,
    fields: [...tables.fields, ...all.fields],
    slots: [...tables.slots, ...all.slots],
    seals: gptSeals(bytes),
  };
}

function checkRefusal({ code, message }) {
  if (code !== 'io') assert.match(message, /^no file system that can be read(?: at -o \d+)?: found \S|^-[fo] /);
}

function run(specimen, random) {
  const choice = random.oneIn(5) ? random.pick([{ offset: 2048 * 512 }, { offset: 0 }, { fileSystem: 'ntfs' }]) : {};
  return withMutant(specimen, random, ({ disk }) => {
    if (random.oneIn(4))
      attempt(() => readTable(disk, { scheme: random.pick(['dos', 'gpt']) })?.warnings.forEach(checkWarning));
    return attempt(() => {
      for (const { offset, size } of chooseVolumes(disk, choice, checkWarning)) {
        assert(Number.isSafeInteger(offset + size) && offset < disk.size, `a volume of ${size} bytes at ${offset}`);
      }
    }, checkRefusal);
  });
}

export const volumes = { specimens: fixturesIn('images', /^disk-.*\.img\.br$/), load, run };
