/** ZIP, tar and gzip, at every depth. */
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { gunzipSync, gzipSync } from 'node:zlib';
import { openTimeZone } from '../../dist/base/time-zone.js';
import { isoText } from '../../dist/base/timestamp.js';
import { MAX_CONTAINER_DEPTH } from '../../dist/limits/containers.js';
import { Budget } from '../../dist/recover/containers/budget.js';
import { checkedChunks, held } from '../../dist/recover/containers/content.js';
import { archiveFormat, openArchive } from '../../dist/recover/containers/open.js';
import { attempt, checkWords, diskOf, REFUSED } from '../checks.mjs';
import { fixturesIn, readFixture } from '../fixtures.mjs';
import { withMutant } from '../mutate.mjs';
import { fileSpecimen } from './carvers.mjs';

const buffer = Buffer.alloc(1 << 16);

/** Gives the MD5 of each member that a checksum vouches for. Returns REFUSED for what is no archive. */
function unpack(file, onProven, isHeld = true, depth = 0, budget = new Budget(file.size)) {
  const format = archiveFormat(file);
  if (format === null || depth === MAX_CONTAINER_DEPTH) return REFUSED;
  const container = openArchive(format, file, { budget, zone: openTimeZone(), codePage: undefined });
  if (container.note !== undefined) checkWords(container.note);
  for (const member of container.members()) {
    checkWords(Object.values(member.describe().times).map(isoText).join('|'));
    assert(Number.isInteger(member.size) && member.size >= 0, `a member of ${member.size} bytes`);
    if (!member.isFile || member.refusal !== undefined) continue;
    const content = attempt(() => (isHeld ? held(member.open()) : member.open()));
    if (content === REFUSED) continue;
    const hash = createHash('md5');
    const read = attempt(() => {
      for (const chunk of checkedChunks(content, buffer)) hash.update(chunk);
    });
    const isProven = read !== REFUSED && content.size > 0 && (content.crc !== undefined || content.isProven);
    if (isProven) onProven(hash.digest('hex'));
    unpack(content.reader, onProven, isHeld, depth + 1, budget);
  }
  return undefined;
}

/** Octal numbers, the type and the text of extended headers, which are not read as binary numbers. */
function tarGroups({ seals }) {
  const headers = seals.filter(({ start, end }) => end - start === 512);
  const parts = [
    [124, 12],
    [136, 12],
    [156, 1],
    [257, 8],
    [482, 13],
    [512, 100],
  ];
  return headers.length === 0
    ? []
    : parts.map(([at, length]) => headers.map(({ start }) => ({ at: start + at, length })));
}

function load(name) {
  // A tar file is changed inside its gzip, or the change would never be seen.
  const bytes =
    name.endsWith('.tar') && name.includes('.gz') ? gunzipSync(readFixture(name.slice(0, -4))) : readFixture(name);
  const known = new Set();
  const specimen = fileSpecimen(bytes, (file) => unpack(file, (md5) => known.add(md5)));
  return {
    ...specimen,
    fields: [...specimen.fields, ...tarGroups(specimen)],
    known,
    isJoined: name.includes('joined'),
    mayBeBig: false,
  };
}

function run(specimen, random) {
  return withMutant(specimen, random, ({ bytes, disk }) => {
    const isWrapped = random.oneIn(6);
    // Joined gzip streams that are cut between two of them are a sound file.
    const isKnown = (md5) =>
      assert(isWrapped || specimen.isJoined || specimen.known.has(md5), 'wrong content passes its checksum');
    return unpack(isWrapped ? diskOf(gzipSync(bytes, { level: 1 })) : disk, isKnown, !random.oneIn(3));
  });
}

const ARCHIVES = fixturesIn('containers/archives');
const INNER_TARS = ARCHIVES.filter((path) => path.endsWith('.tar.gz')).map((path) => `${path}.tar`);

export const containers = { specimens: [...ARCHIVES, ...INNER_TARS], load, run };
