/** Rule files. A bad one must be named, with its line, and a good one must run. */
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeText } from '../../dist/base/text-decoding.js';
import { parseSortFile } from '../../dist/rules/sort-file.js';
import { attempt } from '../checks.mjs';
import { ROOT } from '../fixtures.mjs';
import { mutateText } from '../mutate-text.mjs';
import { checkWarning } from '../read-volume.mjs';

const PATTERN_WORDS = [
  ...'()[]{}|\\?*+^$,<>=!.',
  ...'(?: (?i) (?x) (?<a> (?<= (?! (?> (?# \\1 \\k<a> \\g{-1} \\Q \\E \\x{ \\p{L} \\b \\z [[:alpha:]] [^ {2,} ++'.split(
    ' ',
  ),
];

const shipped = (pattern) =>
  readdirSync(join(ROOT, 'rules'), { recursive: true })
    .filter((name) => pattern.test(name))
    .sort();

export const sortRules = {
  specimens: shipped(/\.sort$/),
  load: (name) => readFileSync(join(ROOT, 'rules', name), 'latin1').match(/^(category|ext)\s.*/gm),
  run(lines, random) {
    const text = mutateText(`${random.pick(lines)}\n${random.pick(lines)}`, PATTERN_WORDS, random);
    return attempt(
      () => {
        const { categories, extensions } = parseSortFile(
          decodeText(Buffer.from(text, 'latin1')),
          'a.sort',
          checkWarning,
        );
        for (const { pattern } of [...categories, ...extensions])
          RegExp(pattern.source, pattern.flags).test('ASCII text');
      },
      ({ code, message }) => assert.match(`${code} ${message}`, /^rules a\.sort:\d+: [^\0]+$/),
    );
  },
};
