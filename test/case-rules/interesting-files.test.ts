import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { expectedFiles, md5 } from '../support/images.js';
import { readTree, sortInto } from '../support/sort.js';
import { CASE, fileOf, load, refusalOf, sortWith } from './support.js';

const set = (name, body, attributes = '') =>
  `<INTERESTING_FILE_SET name="${name}" ${attributes}>${body}</INTERESTING_FILE_SET>`;
const document = (sets, attributes = '') =>
  `<?xml version="1.0" encoding="UTF-8"?>\n<INTERESTING_FILES ${attributes}>\n${sets.join('\n')}\n</INTERESTING_FILES>\n`;
const xml = (...parts) => fileOf('sets.xml', document(...parts));
const md5Of = (path) => expectedFiles('case-ntfs').find((file) => file.path === path).md5;

/** By set, the hits' paths. A directory's ends in a slash. */
async function hitsOf(path, options = {}) {
  const hits = {};
  const onPlan = ({ rule, path }) => Object.assign(hits, { [rule]: [...(hits[rule] ?? []), path].sort() });
  await sortWith(CASE, { interestingFiles: [path], dryRun: true, onPlan, ...options });
  return hits;
}

test('names, extensions and their filters', async () => {
  const rows = [
    ['<NAME>PLAN.txt</NAME>', ['Secret/plan.txt']],
    ['<NAME>plan</NAME><NAME>pla?.txt</NAME><NAME>[p]lan.txt</NAME>', undefined],
    ['<NAME>\n *-l*r.* \n</NAME>', ['Shared/a-ledger.dat', 'Shared/b-ledger.txt']],
    ['<EXTENSION>bak</EXTENSION>', ['Secret/inner/more.bak', 'Users/bob/.bak']],
    [
      '<EXTENSION>.BA*</EXTENSION>',
      [
        'Secret/inner/more.bak',
        'Users/ann/Downloads/tool.bat',
        'Users/ann/Downloads/tool.bat:Zone.Identifier',
        'Users/bob/.bak',
      ],
    ],
    ['<EXTENSION>ak</EXTENSION>', undefined],
    ['<NAME typeFilter="dir">/SECRET/</NAME>', ['Secret/', 'Users/bob/secret/']],
    ['<NAME typeFilter="file">secret</NAME><NAME typeFilter="dir">plan.txt</NAME>', undefined],
    ['<NAME pathFilter="\\secret\\inner">*</NAME>', ['Secret/inner/', 'Secret/inner/more.bak']],
    [
      '<EXTENSION pathFilter="bob/">txt</EXTENSION><NAME><![CDATA[ann]]></NAME>',
      ['Users/ann/', 'Users/bob/secret/old.txt'],
    ],
    ['', undefined],
  ];
  const hits = await hitsOf(xml(rows.map(([body], at) => set(at, body))));
  expect(rows.map(([body], at) => [body, hits[at]])).toEqual(rows);
});

test("ignoreKnown, of which a set's own overrides the root's", async () => {
  const [bad, good, unknown, folder] = [
    'Secret/plan.txt',
    'Secret/inner/more.bak',
    'Users/bob/.bak',
    'Secret/nothing/',
  ];
  const body = '<NAME>plan.txt</NAME><EXTENSION>bak</EXTENSION><NAME>nothing</NAME>';
  const sets = [set('root', body), ...[0, 1, 2, 3].map((value) => set(value, body, `ignoreKnown="${value}"`))];
  const options = { alertSets: [fileOf('a', md5Of(bad))], excludeSets: [fileOf('x', md5Of(good))] };
  expect(await hitsOf(xml(sets, 'ignoreKnown="3"'), options)).toEqual({
    root: [good, bad],
    0: [folder, unknown],
    1: [folder, bad, unknown],
    2: [good, folder, unknown],
    3: [good, bad],
  });
});

test("a hit is tagged with the set's name as it stands, which rules can then ask for; a directory gets no record", async () => {
  const interestingFiles = [xml([set('R&amp;D {{name}}', '<NAME>plan.txt</NAME><NAME>Secret</NAME>')])];
  const run = await sortWith(CASE, {
    interestingFiles,
    rules: [{ name: 'next', priority: 9, when: { tag: 'R&D *' } }],
  });
  expect(run.at('Secret/plan.txt').tags).toEqual(['R&D {{name}}']);
  expect(run.hits('next')).toEqual(['Secret/plan.txt']);
  const plain = await sortWith(CASE, {});
  expect(run.records.map(({ path }) => path)).toEqual(plain.records.map(({ path }) => path));
  expect(run.summary.counts).toEqual(plain.summary.counts);
});

test('-s saves a directory with all that lies under it', () => {
  const { out, run, text } = sortInto([
    '-s',
    '--interesting',
    xml([set('Secrets', '<NAME typeFilter="dir">secret</NAME>')]),
    CASE,
  ]);
  const [{ report }] = run.actions.sets;
  expect(text(report)).toMatch(/^Secret\/?\n[\s\S]*^Users\/bob\/secret\/?\n/m);
  const folder = join(out, report.replace(/\.txt$/, ''));
  const saved = Object.values(readTree(folder, null)).map(md5);
  expect(saved.sort()).toEqual(
    ['Secret/plan.txt', 'Secret/inner/more.bak', 'Users/bob/secret/old.txt'].map(md5Of).sort(),
  );
  expect(readdirSync(folder, { recursive: true }).filter((path) => path.endsWith('nothing'))).toHaveLength(1);
});

test('a missing name is made up, and is none that a set has', async () => {
  const { rules } = await load({
    interestingFiles: [xml(['<INTERESTING_FILE_SET/>', set('', '')]), xml([set('unnamed_1', '')])],
  });
  expect(rules.map(({ name }) => name)).toEqual(['Unnamed_2', 'Unnamed_3', 'unnamed_1']);
});

describe('refusals', () => {
  const refusal = (text) => refusalOf('interestingFiles', 's.xml', text);

  test.each([
    [set('A', ''), 'the set at s.xml:3 is named "A" too; rename one'],
    [set('b', '<Name>x</Name>'), '<Name> does not belong here; did you mean "NAME"?'],
    [set('b', '<NAME typefilter="dir">x</NAME>'), '"typefilter" is no attribute of <NAME>; did you mean "typeFilter"?'],
    [set('b', '<NAME typeFilter="folder">x</NAME>'), 'typeFilter cannot be "folder"; use file or dir'],
    [set('b', '<NAME> </NAME>'), '<NAME> is empty; give it a pattern, or * for any name'],
    [set('b', '<NAME>a/b</NAME>'), 'no name holds a slash, as "a/b" does; put the folder in pathFilter'],
    [set('b', 'x.txt'), 'the text "x.txt" stands in <INTERESTING_FILE_SET>; put it in <NAME> or <EXTENSION>'],
    [set('b', '<NAME>R&D</NAME>'), 'an & stands alone; write it as &amp;'],
    [
      set('b', '<NAME>x</EXTENSION>'),
      'unexpected close tag; check that each element is closed, and write & as &amp; and < as &lt;',
    ],
    [
      set('b', '', 'ignoreKnown="4"'),
      'ignoreKnown cannot be "4"; use 0 to skip all known files, 1 known good, 2 known bad, or 3 unknown ones',
    ],
  ])('%s', async (line, problem) => {
    expect(await refusal(document([set('a', ''), line]))).toBe(`s.xml:4: ${problem}`);
  });

  test('entities are never expanded', async () => {
    const levels = Array.from({ length: 12 }, (_, at) => `<!ENTITY e${at + 1} "${`&e${at};`.repeat(10)}">`).join('');
    const body = `<INTERESTING_FILES>${set('a', '<NAME>&e12;</NAME>')}</INTERESTING_FILES>`;
    for (const subset of [`<!ENTITY e0 "lol">${levels}`, `<!ENTITY e12 SYSTEM "${fileOf('name.txt', 'x')}">`]) {
      expect(await refusal(`<!DOCTYPE INTERESTING_FILES [${subset}]>${body}`)).toBe(
        's.xml:1: entities and default attributes are not read; write their text in place',
      );
    }
  });
});

test('a listing has no place for directories, and says that some were hits', async () => {
  const { warnings } = await sortWith(CASE, { interestingFiles: [xml([set('a', '<NAME>secret</NAME>')])] });
  expect(warnings).toEqual(['directories that are hits of a set: 2; only -d and --dry-run name them']);
});
