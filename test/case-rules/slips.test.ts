import { linkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packNames } from '../../dist/rules/case/read/files.js';
import { folderOf, load, sortTable, sortWith } from './support.js';

const rulesOf = (when) => ({ rules: [{ name: 'a', when }] });
const warningsOf = async (choice) => [...(await load(choice)).scope.warnings];

test.each([
  [{ extension: { exact: '.jpg' } }, 'matched without its dot'],
  [{ extension: { glob: '*.jpg' } }, 'matched without its dot'],
  [{ extension: { regex: '\\.jpe?g$' } }, 'matched without its dot'],
  [{ name: { regex: '/img/i' } }, 'without the slashes'],
  [{ mime: 'image' }, 'no whole MIME type'],
  [{ mime: ['image/png', 'image/'] }, 'no whole MIME type'],
  [{ nameTags: 'work urgent' }, 'is several tags'],
  [{ size: ['> 1 MB', '< 5 MB'] }, 'set no bound; write LOW..HIGH'],
  [{ modified: ['< 2024-06', '>= 2024-01'] }, 'set no bound'],
  [{ modified: ['> 7 days', '< 30 days'] }, 'set no bound'],
])('%j cannot mean what it says, and is refused', async (when, problem) => {
  await expect(load(rulesOf(when))).rejects.toThrow(problem);
});

test.each([
  [{ name: '^IMG.*' }, 'is not read as a regex'],
  [{ name: '.*\\.jpg' }, 'is not read as a regex'],
  [{ description: '^JPEG' }, 'is not read as a regex'],
  [{ content: 'password\\s*=' }, 'is not read as a regex'],
  [{ content: 'pass*' }, 'has no wildcards'],
  [{ name: '*.jpg, *.png' }, 'for several, write a list'],
  [{ path: '*/Downloads/*' }, 'start with **/'],
  [{ path: { regex: 'Users\\\\Bob' } }, 'only / separates folders'],
  [{ download: { url: 'example.com' } }, 'the whole address'],
])('%j is unlikely to mean what it says, and gets a warning', async (when, problem) => {
  expect(await warningsOf(rulesOf(when))).toEqual([expect.stringContaining(problem)]);
});

test('neither sound rules nor the packs get one', async () => {
  const sound = [
    { size: ['< 1 MB', '> 5 MB'], modified: ['< 7 days', '> 30 days'] },
    { extension: [' bak ', 'tar.gz', { regex: '^[^\\.]{3}$' }], mime: ['image/*', { prefix: 'video' }] },
    { name: ['*.{jpg,png}', '*.*', 'a (1).txt'], path: ['**/*.pst', 'Windows\\system32\\*', { glob: '*/x' }] },
    { content: ['SELECT * FROM', 'C:\\windows\\system32', { text: 'pass*' }] },
  ];
  expect(await warningsOf(rulesOf(sound))).toEqual([]);
  expect(await warningsOf({ rules: packNames(), profiles: ['export', 'by-camera'] })).toEqual([]);
});

test('a regex of a path may start with the slash of the root', async () => {
  const source = folderOf({ 'Users/a': 'a', 'old/Users/b': 'b', c: 'c' });
  const rows = [
    [{ path: { regex: '^/Users/' } }, ['Users/a']],
    [{ path: { regex: '/Users/' } }, ['Users/a', 'old/Users/b']],
    [{ path: { regex: '[\\\\/]users[\\\\/]|^c' } }, ['Users/a', 'c', 'old/Users/b']],
    [{ path: { regex: '^[^/]*/[^/]*$' } }, ['Users/a']],
  ];
  const { hits } = await sortTable(source, rows);
  expect(rows.map((_, index) => hits(String(index)))).toEqual(rows.map(([, paths]) => paths));
});

test('text is found with its accents composed or not, however the rule has them', async () => {
  const [whole, apart] = ['caf\u00e9', 'cafe\u0301'];
  const source = folderOf({ a: whole, b: apart, c: Buffer.from(apart, 'utf16le'), d: 'cafe' });
  const rows = [whole, apart].flatMap((text) => [[{ content: text }], [{ content: { text, caseSensitive: true } }]]);
  const { hits } = await sortTable(source, rows);
  for (const index of rows.keys()) expect(hits(String(index))).toEqual(['a', 'b', 'c']);
});

test('hard links whose names hold different dates are each searched for their own rule', async () => {
  const source = folderOf({ '20230101.txt': 'old new' });
  linkSync(join(source, '20230101.txt'), join(source, '20240101.txt'));
  const rules = [
    { name: 'old', when: { dateTaken: 2023, content: 'old' } },
    { name: 'new', when: { dateTaken: 2024, content: 'new' } },
  ];
  const { hits } = await sortWith(source, { rules });
  expect([hits('old'), hits('new')]).toEqual([['20230101.txt'], ['20240101.txt']]);
});
