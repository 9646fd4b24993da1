/** Hash lists and databases in every format, and our own indexes. */
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { loadTable } from '../../dist/hashset/load.js';
import { openSource } from '../../dist/hashset/open-source.js';
import { SetSearch } from '../../dist/hashset/search.js';
import { attempt, checkWords } from '../checks.mjs';
import { fixturePath, fixturesIn, readFixture, scratchFolder } from '../fixtures.mjs';
import { withMutant } from '../mutate.mjs';
import { mutateText } from '../mutate-text.mjs';
import { fileSpecimen } from './carvers.mjs';

const WORDS = [
  '""',
  '|',
  ';',
  ' *',
  ') = ',
  'MD5 (',
  '%%%% ',
  '## ',
  'md5',
  'SHA-1',
  'sha256',
  'FileName',
  'a'.repeat(32),
];
const JSON_WORDS = [...'{}[]', 'null', 'true', '"md5"', '"sha1"', '.5'];
const CONTENTS = [...fixturesIn('hashsets/files').map(readFixture), Buffer.from('in no set')];

/** Which of the fixtures' files a set holds, and under which names. */
async function search(request) {
  const source = await openSource(request.path, request.wanted);
  let table;
  try {
    table = loadTable(source, request, { warn: checkWords, progress() {} });
  } finally {
    source.close();
  }
  table.facts.problems.forEach(checkWords);
  const set = await SetSearch.open({ request, table }, true);
  try {
    const answers = table.algorithms.flatMap((algorithm) =>
      CONTENTS.map((content) => {
        const hash = createHash(algorithm).update(content).digest('hex');
        return set.has(algorithm, hash) && set.names(algorithm, hash);
      }),
    );
    return { answers, index: table.index?.path };
  } finally {
    set.close();
  }
}

export const hashLists = {
  specimens: fixturesIn('hashsets', /\./),
  load: (path) => ({ ...fileSpecimen(readFixture(path)), folder: scratchFolder() }),
  run(specimen, random) {
    const path = join(specimen.folder, 'set');
    const request = {
      path,
      wanted: random.pick(['md5', 'sha1', 'sha256']),
      indexDirectory: specimen.folder,
      mayWrite: false,
    };
    const read = (bytes) => {
      writeFileSync(path, bytes);
      return attempt(() => search(request));
    };
    if (specimen.bytes.includes(0)) return withMutant(specimen, random, ({ bytes }) => read(bytes));
    const text = mutateText(specimen.bytes.toString('latin1'), WORDS, random);
    return read(random.oneIn(8) ? Buffer.from(`\ufeff${text}`, 'utf16le') : Buffer.from(text, 'latin1'));
  },
};

/** The index with other metadata, under a checksum that is right. */
function withOtherMetadata(bytes, random) {
  const start = bytes.readUInt32LE(16);
  const json = Buffer.from(mutateText(bytes.toString('latin1', start), JSON_WORDS, random), 'latin1');
  const forged = Buffer.concat([bytes.subarray(0, start), json]);
  forged.writeUInt32LE(crc32(json), 12);
  return forged;
}

export const hashIndexes = {
  specimens: ['hashdeep.txt', 'NSRLFile.txt', 'gnu.md5', 'encase.hash'],
  async load(name) {
    const request = {
      path: fixturePath(`hashsets/${name}`),
      wanted: 'md5',
      indexDirectory: scratchFolder(),
      mayWrite: false,
    };
    const { answers, index } = await search({ ...request, mayWrite: true, forceIndex: true });
    const bytes = readFileSync(index);
    const slots = [24, bytes.readUInt32LE(16), bytes.length].map((length) => [{ at: 0, length }]);
    return { bytes, slots, request, answers, index };
  },
  async run(specimen, random) {
    if (random.oneIn(2)) {
      writeFileSync(specimen.index, withOtherMetadata(specimen.bytes, random));
      return attempt(() => search(specimen.request));
    }
    await withMutant(specimen, random, ({ bytes }) => writeFileSync(specimen.index, bytes));
    // The set itself is still there, so damage to its index changes no answer.
    return assert.deepEqual((await search(specimen.request)).answers, specimen.answers);
  },
};
