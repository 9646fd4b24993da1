import fc from 'fast-check';
import { expect, test } from 'vitest';
import { memoryReader } from '../../dist/image/reader.js';
import { globMatcher } from '../../dist/rules/case/glob.js';
import { openInspector } from '../../dist/rules/case/inspector.js';
import { textMatcher } from '../../dist/rules/case/text-matcher.js';
import { zipOf } from '../containers/support.js';
import { bytesOf } from '../facts/support.js';
import { folderOf, load, sortWith } from './support.js';

const joined = (parts, maxLength, separator = '') =>
  fc.array(parts, { minLength: 1, maxLength }).map((all) => all.join(separator));

test('a glob matches what its regular expression does', () => {
  const tokens = {
    a: 'a',
    b: 'b',
    '😀': '😀',
    '?': '[^/]',
    '*': '[^/]*',
    '[ab]': '[ab]',
    '[!a]': '[^a/]',
    '{a,bb}': '(?:a|bb)',
  };
  const segment = fc
    .array(fc.constantFrom(...Object.keys(tokens)), { minLength: 1, maxLength: 4 })
    .filter((all) => !all.join('').includes('**'));
  const glob = fc.array(fc.oneof(segment, fc.constant('**')), { minLength: 1, maxLength: 3 });
  const paths = fc.array(joined(joined(fc.constantFrom('a', 'b', '😀'), 3), 3, '/'), { minLength: 20, maxLength: 20 });
  fc.assert(
    fc.property(glob, paths, (parts, texts) => {
      const matches = globMatcher(parts.map((part) => (part === '**' ? part : part.join(''))).join('/'), true);
      const source = parts.map((part, at) =>
        part === '**'
          ? `(?:[^/]+/)${at === parts.length - 1 ? '+' : '*'}`
          : `${part.map((token) => tokens[token]).join('')}/`,
      );
      const regex = new RegExp(`^${source.join('')}$`, 'u');
      expect(texts.map(matches)).toEqual(texts.map((text) => regex.test(`${text}/`)));
    }),
    { seed: 9, numRuns: 1000 },
  );
});

test.each([
  ['regex', '^(a+)+$'],
  ['regex', '(?<all>(a|aa)*)*b'],
  ['glob', `${'*a'.repeat(30)}?b`],
  ['stars', `${'*a'.repeat(30)}b*`],
  ['path-glob', `${'**/'.repeat(30)}${'*a'.repeat(30)}b`],
])('the %s %s, which would backtrack without end, gives its answer', (kind, text) => {
  const matches = textMatcher([{ kind, text, caseSensitive: false }]);
  expect([matches(`${'a'.repeat(65_000)}!`), matches(`${'a/'.repeat(30_000)}!`)]).toEqual([null, null]);
});

test('costly facts are read only for the files that pass the cheap conditions, and the cheaper of them first', async () => {
  const when = { name: '*.jpg', size: '> 100', category: 'images', gps: true, content: 'Acme' };
  const { rules, scope } = await load({ rules: [{ name: 'a', when, do: { export: '{{name}}' } }] });
  const inspector = openInspector({ rules, searches: scope.searches.items, byteTests: [], spoolDirectory: 'spool' });
  const work = async (path, sample, category) => {
    const bytes = bytesOf(sample);
    const inspection = inspector.begin({ path, size: bytes.length, origin: 'directory', times: {} });
    if (inspection === null) return 'none';
    await inspection.probe({ category }, bytes, memoryReader(bytes));
    const { needsBytes } = inspection.open(1);
    return [needsBytes, ...Object.keys(inspection.finish() ?? {})];
  };
  expect(await work('a.png', 'camera.jpg', 'images')).toBe('none');
  expect(await work('a.jpg', 'camera.jpg', 'text')).toEqual([false]);
  expect(await work('a.jpg', 'plain.jpg', 'images')).toEqual([false, 'exif']);
  expect(await work('a.jpg', 'camera.jpg', 'images')).toEqual([true, 'exif', 'search:0']);
});

test('skipping costly facts never changes a decision', async () => {
  const files = {
    'a.jpg': 'camera.jpg',
    'b 2019-08-07.txt': 'plain.png',
    'c.mp4': 'film.mp4',
    'd.jpg': 'song.mp3',
    e: 'camera.jpg',
  };
  const entries = Object.entries(files).map(([name, sample]) => ({ name, data: bytesOf(sample) }));
  const source = folderOf({
    ...Object.fromEntries(entries.map(({ name, data }) => [name, data])),
    empty: '',
    'z.zip': zipOf(entries),
  });
  const facts = [{ gps: true }, { content: 'Acme' }, { audio: true }, { dateTaken: 2019 }, { bytes: { hex: 'ffd8' } }];
  const cheap = [
    { name: '*.jpg' },
    { size: '> 1000' },
    { category: 'images' },
    { category: 'moved' },
    { category: false },
    { mismatch: true },
    { tag: 'x' },
    { duplicate: true },
  ];
  const { condition } = fc.letrec((tie) => ({
    condition: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(...facts, ...cheap),
      ...['all', 'any', 'not'].map((key) =>
        fc.record({ [key]: fc.array(tie('condition'), { minLength: 1, maxLength: 2 }) }),
      ),
    ),
  }));
  const rule = fc.record({
    when: condition,
    stop: fc.integer({ min: 0, max: 5 }).map((n) => n === 0),
    do: fc.constantFrom([], 'ignore', { category: 'moved' }, { tag: 'x' }),
  });
  const declaring = { name: 'declaring', when: { size: 7 }, do: { category: 'moved' } };
  // It matches nothing, but only once every fact of every file has been read.
  const reading = { name: 'reading', when: { any: facts.map((fact) => ({ ...fact, test: () => false })) } };
  const decisions = async (rules) => {
    const { records } = await sortWith(source, { rules, expand: true, jobs: 1 });
    return records.map(({ path, category, hits = [], undecided }) => [
      path,
      category,
      hits.map((hit) => hit.rule),
      undecided,
    ]);
  };
  for (const sample of fc.sample(fc.array(rule, { minLength: 5, maxLength: 5 }), {
    seed: 9,
    numRuns: Number(process.env.SORTER_RULE_RUNS ?? 5),
  })) {
    const rules = [...sample.map((keys, at) => ({ name: `${at}`, ...keys })), declaring];
    const [lazy, eager] = await Promise.all([decisions(rules), decisions([reading, ...rules])]);
    expect(lazy, JSON.stringify(rules)).toEqual(eager);
  }
});

test('a no-break space is a space, in the pattern or in the name', () => {
  const matches = (text, name) => textMatcher([{ kind: 'glob', text, caseSensitive: false }])(name) !== null;
  expect([matches('my\u00a0list.*', 'My list.txt'), matches('* PM.png', '9.05.06\u202fPM.png')]).toEqual([true, true]);
});
