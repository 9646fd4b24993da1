/** E01 sets, split images and VHD files. These are read by path, so they go through a scratch folder. */
import assert from 'node:assert/strict';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { deflateSync, inflateSync } from 'node:zlib';
import { chooseVolumes } from '../../dist/fs/discovery.js';
import { BadRange } from '../../dist/image/bad-range.js';
import { sectionsOf } from '../../dist/image/ewf/sections.js';
import { locateImage, openImageReader } from '../../dist/image/open.js';
import { attempt, checkWords, diskOf } from '../checks.mjs';
import { fixturesIn, readFixture, scratchFolder } from '../fixtures.mjs';
import { withMutant } from '../mutate.mjs';
import { mutateText } from '../mutate-text.mjs';
import { checkWarning } from '../read-volume.mjs';
import { ewfSeals } from '../seals/disks.mjs';
import { slotsIn } from '../trace.mjs';

const MEDIA = readFixture('ewf/media.img.br');
const SIGNATURE_BYTES = 8;
// A length that fits no chunk or sector size.
const buffer = Buffer.alloc(100_003);

/** Reads from the start, and then at the end that the image states. With `sound`, no byte may differ from it. */
function readImage(paths, options, sound) {
  const spec = locateImage(paths);
  spec.warnings?.forEach(checkWords);
  // Without the imager's list of bad sectors, their filler passes for data.
  const mayLackList = spec.warnings?.some((text) => /pass for data|may be lost too|no section is found/.test(text));
  const original = mayLackList && paths[0].includes('errors') ? undefined : sound;
  const image = openImageReader(spec, { ...options, warn: checkWarning });
  const readAt = (position) => {
    let [filled, lost] = [0, 0];
    attempt(
      () => (filled = image.read(buffer, position)),
      (error) => {
        assert(error instanceof BadRange && error.lost > 0, `a failed read does not say where to go on: ${error}`);
        ({ filled, lost } = error);
      },
    );
    const isFaithful = original?.subarray(position, position + filled).equals(buffer.subarray(0, filled)) ?? true;
    assert(isFaithful, `wrong bytes from ${position} on, and no error`);
    assert(filled + lost > 0, `nothing is at byte ${position} of ${image.size}`);
    return filled + lost;
  };
  try {
    for (let at = 0; at < Math.min(image.size, MEDIA.length); ) at += readAt(at);
    if (image.size > 0) readAt(image.size - 1);
    // A size that lies must not send the search for volumes on a long way.
    if (image.size > MEDIA.length) attempt(() => chooseVolumes(image, {}, checkWarning));
  } finally {
    image.close();
  }
}

function loadSegment(path) {
  const bytes = readFixture(path);
  const sections = [...sectionsOf(diskOf(bytes))];
  const seals = sections.flatMap((section) => ewfSeals(bytes, section));
  // A descriptor's numbers, and the start of each structure, say the most.
  const words = (start, count) =>
    Array.from({ length: count }, (_, n) => ({ at: start + 4 * n, length: 4, isField: true }));
  const fields = [words(SIGNATURE_BYTES + 1, 1), ...sections.map(({ start }) => words(start - 60, 4))];
  fields.push(...seals.map(({ start, end }) => words(start, Math.min(8, Math.ceil((end - start) / 4)))));
  const slots = sections.map(({ start, end }) => slotsIn(bytes, start - 76, Math.max(start, end)));
  const texts = sections.filter(({ type }) => /header|xhash/.test(type));
  return { name: basename(path, '.br'), bytes, fields, slots, seals, texts };
}

/** Case details are deflated text, which is changed before it is deflated again into the same room. */
function withOtherText(bytes, sound, { start, end }, random) {
  const text = inflateSync(sound.subarray(start, end)).toString('latin1');
  const packed = deflateSync(
    Buffer.from(mutateText(text, ['\t', '\n', '<', '</', '>', '&#', ' 99'], random), 'latin1'),
  );
  const copy = Buffer.from(bytes);
  if (end <= copy.length) packed.copy(copy, start, 0, end - start);
  return copy;
}

export const ewf = {
  specimens: fixturesIn('ewf', /\.[es]01\.br$/i),
  load(first) {
    const segments = fixturesIn('ewf', RegExp(`^${basename(first).split('.')[0]}\\.`)).map(loadSegment);
    return { folder: scratchFolder(), segments: segments.map((one) => ({ ...one, sound: Buffer.from(one.bytes) })) };
  },
  run({ folder, segments }, random) {
    const chosen = random.pick(segments);
    return withMutant(chosen, random, ({ bytes, isResealed }) => {
      const retexts = isResealed && chosen.texts.length > 0 && random.oneIn(5);
      const mutant = retexts ? withOtherText(bytes, chosen.sound, random.pick(chosen.texts), random) : bytes;
      // Without its signature it would be a raw image.
      const signed = Buffer.concat([chosen.sound.subarray(0, SIGNATURE_BYTES), mutant.subarray(SIGNATURE_BYTES)]);
      for (const one of segments) writeFileSync(join(folder, one.name), one === chosen ? signed : one.sound);
      // A segment may be missing, or be there under another's name.
      if (segments.length > 1 && random.oneIn(8)) rmSync(join(folder, random.pick(segments).name));
      else if (isResealed && random.oneIn(8)) writeFileSync(join(folder, random.pick(segments).name), signed);
      const asStored = random.oneIn(5);
      return attempt(() =>
        readImage([join(folder, chosen.name)], { asStored }, isResealed || asStored ? undefined : MEDIA),
      );
    });
  },
};

const NAMES = {
  numbered: ['d.001', 'd.002', 'd.003', 'd.004'],
  carried: ['d.998', 'd.999', 'd.1000', 'd.1001'],
  lettered: ['xaa', 'xab', 'xac', 'xad'],
  widened: ['d.yy', 'd.yz', 'd.zaaa', 'd.zaab'],
  dmg: ['d.dmg', 'd.002.dmgpart', 'd.003.dmgpart'],
  bin: ['d.bin', 'd(2).bin', 'd(3).bin'],
};

/** A split image has no structure but its names and sizes. */
export const split = {
  specimens: Object.keys(NAMES),
  load: (kind) => ({ folder: scratchFolder(), names: NAMES[kind] }),
  run({ folder, names }, random) {
    for (const name of readdirSync(folder)) rmSync(join(folder, name));
    const rename = (name) => mutateText(name, ['0', '9', 'z', 'Z', '.', '(', '_'], random).replace(/[\0/]/g, '');
    const paths = names.map((name) => join(folder, random.oneIn(4) ? `d${rename(name).slice(1, 100)}` : name));
    for (const path of paths) {
      if (!random.oneIn(10)) writeFileSync(path, MEDIA.subarray(0, random.oneIn(4) ? random.below(3) * 700 : 1024));
    }
    const given = random.pick([[paths[0]], [paths[0]], paths, [random.pick(paths), random.pick(paths)]]);
    return attempt(() => readImage(given, {}));
  },
};

/** A fixed VHD is its sectors and a footer. Other containers are told from it by their first and last bytes. */
export const vhd = {
  specimens: ['fixed'],
  load() {
    const footer = Buffer.alloc(512);
    footer.write('conectix');
    for (const [at, value] of Object.entries({ 8: 2, 12: 0x10000, 44: 2048, 52: 2048, 60: 2 }))
      footer.writeUInt32BE(value, +at);
    const bytes = Buffer.concat([MEDIA.subarray(0, 2048), footer]);
    const slots = [[{ at: 0, length: 16 }], [{ at: 2048, length: 72 }]];
    return { bytes, slots, mayBeBig: true, path: join(scratchFolder(), 'disk.vhd') };
  },
  run: (specimen, random) =>
    withMutant(specimen, random, ({ bytes }) => {
      writeFileSync(specimen.path, bytes.subarray(random.oneIn(10) ? random.pick([1, 2047, 2048, 2049]) : 0));
      return attempt(() => readImage([specimen.path], { asStored: random.oneIn(5) }));
    }),
};
