/** What case rules read of a file: EXIF, the dates of videos, and audio tags. */
import { readAudioTags } from '../../dist/facts/audio.js';
import { readExif } from '../../dist/facts/exif/exif.js';
import { readVideoDate } from '../../dist/facts/video/video-date.js';
import { checkWords, REFUSED } from '../checks.mjs';
import { samplePack } from '../fixtures.mjs';
import { withMutant } from '../mutate.mjs';
import { fileSpecimen } from './carvers.mjs';

const FILES = new Map(samplePack('facts'));

const readOwnFormats = (file) => [readExif(file), readVideoDate(file)];

/** A failure is one of their answers, so these may throw nothing at all. */
async function read({ disk }) {
  const own = readOwnFormats(disk);
  for (const fact of own)
    checkWords(JSON.stringify(fact, (_, value) => (typeof value === 'number' ? String(value) : value)));
  const facts = [...own, await readAudioTags(disk)];
  return facts.some(({ state }) => state === 'found') ? undefined : REFUSED;
}

export const facts = {
  specimens: [...FILES.keys()].filter((name) => !/^(?:plain|undated)/.test(name)),
  load: (name) => fileSpecimen(FILES.get(name), readOwnFormats),
  run: (specimen, random) => withMutant(specimen, random, read),
};
