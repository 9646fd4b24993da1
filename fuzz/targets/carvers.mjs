/** Every carved format, in free space and inside other files. */

import assert from 'node:assert/strict';
import { rawFileSystem } from '../../dist/fs/raw-space.js';
import { embeddedPictureAt, findEmbeddedPictures } from '../../dist/recover/carve/embedded.js';
import { carvedAt, carveVolume } from '../../dist/recover/carve/free-space.js';
import { checkWords, diskOf, REFUSED } from '../checks.mjs';
import { sampleFiles } from '../fixtures.mjs';
import { multiPictureFile, xcfFile } from '../made-files.mjs';
import { withMutant } from '../mutate.mjs';
import { checkWarning } from '../read-volume.mjs';
import { fileSeals } from '../seals/files.mjs';
import { slotsIn, trace } from '../trace.mjs';

const FILES = sampleFiles();
FILES.set('made.xcf', xcfFile()).set('made.mpo', multiPictureFile(FILES.get('pictures/colour.jpg')));

const carve = (disk) => [...carveVolume(rawFileSystem, disk, [], checkWarning)].filter(({ layout }) => layout);

/** Formats keep their structure at both ends. */
export function fileSpecimen(bytes, parse = () => {}) {
  const ends = [64, 700].flatMap((length) => [
    [{ at: 0, length: Math.min(length, bytes.length) }],
    [{ at: Math.max(0, bytes.length - length), length }],
  ]);
  const slots = [...ends, [{ at: 0, length: bytes.length }], slotsIn(bytes)].filter((group) => group.length > 0);
  return { bytes, slots, fields: trace(bytes, parse).fields, seals: fileSeals(bytes), mayBeBig: true };
}

function checkCarved(disk) {
  const found = carve(disk);
  for (const { address, offset, layout } of found) {
    assert(
      Number.isInteger(layout.size) && layout.size > 0 && offset + layout.size <= disk.size,
      `${address} lies outside`,
    );
    if (layout.integrity !== 'intact') checkWords(layout.note);
    assert.deepEqual(carvedAt(rawFileSystem, disk, address), layout);
  }
  return found.length;
}

function checkEmbedded(disk) {
  for (const picture of findEmbeddedPictures(disk)) {
    assert(
      picture.length > 0 && picture.offset + (picture.runs ? 0 : picture.length) <= disk.size,
      'a picture lies outside',
    );
    assert.deepEqual(embeddedPictureAt(disk, picture.offset), picture);
  }
}

export const carvers = {
  specimens: [...FILES.keys()].filter((name) => carve(diskOf(FILES.get(name))).length > 0),
  load: (name) => fileSpecimen(FILES.get(name), carve),
  run: (specimen, random) =>
    withMutant(specimen, random, ({ bytes, disk }) => {
      // In free space a file is followed by zeros, by other files or by itself, and a length that lies reaches into them.
      const next = random.pick([bytes, Buffer.alloc(70_000), FILES.get(random.pick(carvers.specimens))]);
      const space = random.oneIn(2) ? disk : diskOf(Buffer.concat([bytes, Buffer.alloc(-bytes.length & 511), next]));
      if (random.oneIn(3)) checkEmbedded(space);
      return checkCarved(space) === 0 ? REFUSED : undefined;
    }),
};
