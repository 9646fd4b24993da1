/** The builtin engine and the shipped rules, on real files and on files made up to pass the database's tests. */
import assert from 'node:assert/strict';
import { linkEntries } from '../../dist/identify/compile/compile.js';
import { readEntries } from '../../dist/identify/compile/mgc.js';
import { openEngine } from '../../dist/identify/engine.js';
import { readDatabase } from '../../dist/identify/wasm-libmagic.js';
import { Classifier } from '../../dist/rules/classifier.js';
import { loadRuleBook } from '../../dist/rules/rule-book.js';
import { attempt, diskOf } from '../checks.mjs';
import { sampleFiles } from '../fixtures.mjs';
import { withMutant } from '../mutate.mjs';
import { mutateText } from '../mutate-text.mjs';
import { checkWarning } from '../read-volume.mjs';
import { synthesize } from '../synthesize.mjs';
import { fileSpecimen } from './carvers.mjs';

const FILES = sampleFiles();
const WORDS = [...'{}[]<>/=!%', '<?xml ', '#!/bin/', '\x1b[', '\\u'];
const engine = await openEngine('builtin');
const classifier = new Classifier(loadRuleBook({}, checkWarning), 'any');

/** The sort turns any error here into a note, so an untyped one would pass unseen there. */
function type(bytes, whole, random) {
  const head = bytes.subarray(0, random.oneIn(10) ? 1 + random.below(bytes.length) : engine.headBytes);
  return attempt(async () => {
    const identity = await engine.identify(head, bytes.length, whole);
    assert(identity.description !== '' && identity.mime !== '', 'an empty answer');
    await classifier.classify(identity, head);
  });
}

const typeMutant = (specimen, random) => withMutant(specimen, random, ({ bytes, disk }) => type(bytes, disk, random));

export const magic = {
  specimens: [...FILES.keys()],
  load: (name) =>
    fileSpecimen(FILES.get(name), (file) => engine.identify(FILES.get(name).subarray(0, 64), file.size, file)),
  run(specimen, random) {
    if (specimen.bytes.includes(0) || random.oneIn(4)) return typeMutant(specimen, random);
    const bytes = Buffer.from(mutateText(specimen.bytes.toString('latin1'), WORDS, random), 'latin1');
    return type(bytes, diskOf(bytes), random);
  },
};

export const signatures = {
  specimens: ['the magic database'],
  load: async () => linkEntries(readEntries(await readDatabase())),
  run(database, random) {
    const bytes = synthesize(database, random.below(database.length), random.below);
    const slots = [64, 1024, bytes.length].map((length) => [{ at: 0, length: Math.min(length, bytes.length) }]);
    return typeMutant({ bytes, slots, mayBeBig: true }, random);
  },
};
