import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Originals } from '../../dist/rules/case/originals.js';
import { bytesOf } from '../facts/support.js';
import { expectedFiles, md5 } from '../support/images.js';
import { sorter } from '../support/run.js';
import { EXAMPLE, parseRecords, sortInto } from '../support/sort.js';
import { CASE, fileOf, folderOf, load, sortWith } from './support.js';

const [BUDGET, EMPTY, TONE] = ['Documents/budget.xls', 'Documents/empty.txt', 'Downloads/tone.wav'];
const tagging = (name, keys = {}) => ({ name, do: { tag: name }, ...keys });
const namesOf = async (choice) => (await load(choice)).rules.map(({ name }) => name);

test('rules run by priority and then as written, see what earlier ones did, and stop later ones', async () => {
  const { at, summary } = await sortWith(EXAMPLE, {
    rules: [
      tagging('last', { priority: -1 }),
      tagging('second', { when: { tag: 'first', category: 'suspect' }, stop: true }),
      tagging('third'),
      {
        name: 'first',
        priority: 5,
        when: { mismatch: true },
        do: [{ tag: ['first', 'first'] }, { category: 'Suspect' }],
      },
      tagging('off', { enabled: false }),
    ],
  });
  expect(at(BUDGET)).toMatchObject({ tags: ['first', 'second'], category: 'suspect' });
  expect(at(TONE).tags).toEqual(['third', 'last']);
  expect(summary.counts.categories).toMatchObject({ suspect: 1, images: 2 });
  expect(summary.caseRules.rules[0]).toEqual({ name: 'first', place: 'rules[3]', hits: 1, undecided: 0 });
});

test('a later file replaces a rule that it gives a condition, and otherwise changes only what it names', async () => {
  const first = fileOf(
    'a.yaml',
    'rules:\n- {name: a, when: {size: 0}, stop: true, do: {tag: x}}\n- {name: b, when: {size: 1}, do: ignore}\n- {name: c, do: ignore}',
  );
  const second = fileOf(
    'b.json',
    JSON.stringify({
      rules: [
        { name: 'c', enabled: false },
        { name: 'b', do: { tag: 'y' } },
        { name: 'a', when: { size: 2 } },
      ],
    }),
  );
  const { rules } = await load({ rules: [first, second] });
  expect(rules).toMatchObject([
    { name: 'a', stop: false, actions: [], when: { of: [{ ranges: [{ from: 2 }] }] } },
    { name: 'b', actions: [{ tag: 'y' }], when: { of: [{ ranges: [{ from: 1 }] }] } },
  ]);
  expect(await namesOf({ rules: [first, second, { name: 'c', enabled: true, priority: 1 }] })).toEqual(['c', 'a', 'b']);
});

test('a rule with profiles runs only when one is chosen, and needs its variables only then', async () => {
  const rules = [
    tagging('always'),
    tagging('deep', { profiles: ['x', 'y'] }),
    tagging('named', { profiles: 'z', when: { name: '{{vars.who}}' } }),
  ];
  expect(await namesOf({ rules })).toEqual(['always']);
  expect(await namesOf({ rules, profiles: ['y'] })).toEqual(['always', 'deep']);
  await expect(namesOf({ rules, profiles: ['z'] })).rejects.toThrow('there is no variable "who"');
});

test('anchors and merge keys share conditions, and digits keep the way they were written', async () => {
  const text =
    'rules:\n- {name: a, when: &w {extension: 001}}\n- {name: b, when: {<<: *w, name: 1e3.*}, do: {tag: 007}}';
  const run = await sortWith(folderOf({ 'x.001': 'a', '1e3.001': 'b', 'x.1': 'c' }), {
    rules: [fileOf('r.yaml', text)],
  });
  expect([run.hits('a'), run.hits('b'), run.at('1e3.001').tags]).toEqual([['1e3.001', 'x.001'], ['1e3.001'], ['007']]);
});

test('category and ignore change the reports and what is saved', () => {
  const rules = `rules:
    - {name: a, when: {mismatch: true}, do: ignore}
    - {name: b, when: {empty: true, extension: txt}, do: {category: blank}}
    - {name: c, when: {name: notes}, do: {category: notes}}`;
  const noise = Buffer.from(createHash('sha512').update('noise').digest('latin1').repeat(4), 'latin1');
  const source = folderOf({ 'budget.xls': bytesOf('plain.png'), 'empty.txt': '', notes: noise });
  const { records, text, run, out } = sortInto(['-s', '--rules', fileOf('r.yaml', rules), source]);
  expect(records[0]).toMatchObject({ category: null, skipped: 'ignored', mismatch: false });
  expect(records[0].savedAs).toBeUndefined();
  expect(text('blank.txt')).toContain('empty.txt');
  expect(records[2].description).toBe('data');
  expect(readFileSync(join(out, records[2].savedAs))).toEqual(noise);
  expect(run.counts).toMatchObject({
    ignored: 1,
    mismatches: 0,
    notExamined: 0,
    categories: { blank: 1, notes: 1, images: 0 },
  });
});

test('a hit keeps the groups, texts and metadata that made it, and only those', async () => {
  const source = folderOf({ 'scan-2019.txt': 'IBAN DE89 or cash', 'scan-2020.jpg': bytesOf('camera.jpg') });
  const missed = { name: { regex: '(?<other>scan)' }, size: 0 };
  const { at } = await sortWith(source, {
    rules: [
      {
        name: 'text',
        when: {
          any: [missed, { name: { regex: '-(?<year>\\d+)' } }],
          content: ['gold', 'cash', /IBAN (?<land>[A-Z]{2})/],
        },
        do: { tag: '{{groups.year}}/{{groups.land}}' },
      },
      {
        name: 'photo',
        when: { extension: 'jpg' },
        dateOrder: ['name', 'exif'],
        do: { tag: ['{{exif.LensModel}}', '{{dateTakenSource}} {{gps.latitude}}'] },
      },
    ],
  });
  expect(at('scan-2019.txt')).toMatchObject({ tags: ['2019/DE'] });
  expect(at('scan-2019.txt').hits).toEqual([
    { rule: 'text', groups: { year: '2019', land: 'DE' }, found: ['cash', 'IBAN (?<land>[A-Z]{2})'] },
  ]);
  expect(at('scan-2020.jpg').tags).toEqual(['exif -33.8568']);
});

test('dateOrder chooses between the dates that a file has', async () => {
  const rules = [['exif'], ['name', 'exif'], ['video']].map((dateOrder) => ({
    name: dateOrder.join(),
    dateOrder,
    do: { tag: '{{dateTaken}}' },
  }));
  const { records } = await sortWith(folderOf({ 'IMG-20100203-WA0001.jpg': bytesOf('camera.jpg') }), { rules });
  expect(records[0].tags).toEqual(['2021-03-04T05:06:07-03:30', '2010-02-03']);
});

test('an undecided rule does nothing, and the record and a warning say so', async () => {
  const { at, warnings } = await sortWith(EXAMPLE, {
    minimumSize: 4000,
    rules: [tagging('a', { when: { path: BUDGET, not: { content: 'x' } } })],
  });
  expect(at(BUDGET)).toMatchObject({
    tags: [],
    undecided: [{ rule: 'a', reason: 'it is under the least size that is read' }],
  });
  expect(warnings).toEqual(['the rule "a" could not be decided for 1 file; "undecided" in its record says why']);
});

describe('functions', () => {
  test('see only the files that the other conditions let through, with the facts that they ask for', async () => {
    const seen = [];
    const isSnap = (file) => seen.push(file.name) && file.tags.push('lost') && file.exif?.Model === file.vars.model;
    const rules = [
      tagging('a', { when: { test: isSnap, needs: 'exif', category: 'images', deleted: false } }),
      tagging('b', { when: ({ stem }) => stem === 'april' }),
    ];
    const run = await sortWith(CASE, { rules, variables: { model: 'Click' } });
    expect(seen.sort()).toEqual(['IMG_20230102_030405.jpg', 'kept.jpg']);
    expect(run.at('Users/ann/Pictures/kept.jpg').tags).toEqual(['a']);
    expect(run.hits('b')).toEqual(['Users/ann/Pictures/april.jpg']);
  });

  test('end the run if they throw or are async', async () => {
    const failing = () => JSON.parse('');
    await expect(
      sortWith(EXAMPLE, { rules: [tagging('a', { when: { path: EMPTY, test: failing } })] }),
    ).rejects.toMatchObject({
      code: 'rules',
      message: expect.stringContaining(`rules[0]: its function failed on ${EMPTY}`),
      cause: expect.any(SyntaxError),
    });
    await expect(sortWith(EXAMPLE, { rules: [tagging('a', { when: async () => false })] })).rejects.toThrow(
      'cannot be async',
    );
  });
});

describe('the command', () => {
  const text = `
variables: {case: none, words: [nothing], owner: nobody}
referenceTime: 2001-01-01
rules:
  - name: recent
    profiles: fresh
    when: {content: ["{{vars.words}}"], modified: < 2 days, path: "{{vars.folders.main}}/**"}
    do: {echo: "{{vars.case}} {{vars.owner}}: {{name}}"}`;
  const [rules, data] = [
    fileOf('r.yaml', text),
    fileOf('v.json', '{"case": "x", "words": ["eggs"], "folders": {"main": "Documents"}}'),
  ];
  const args = [
    '--rules',
    rules,
    '--vars',
    data,
    '--var',
    'case=a=1',
    '--profile',
    'fresh',
    '--reference-time',
    '2024-03-02',
    EXAMPLE,
  ];

  test('run.json identifies the rules, and all that they were given', () => {
    const { run } = sortInto(args);
    const digest = (path) => createHash('sha256').update(readFileSync(path)).digest('hex');
    expect(run.ruleFiles.slice(-2)).toEqual([rules, data].map((path) => ({ path, sha256: digest(path) })));
    expect(run.referenceTime).toBe('2024-03-02T00:00:00Z');
    expect(run.caseRules).toEqual({
      profiles: ['fresh'],
      variables: { case: 'a=1', words: ['eggs'], owner: 'nobody', folders: { main: 'Documents' } },
      rules: [{ name: 'recent', place: `${rules}:5`, hits: 1, undecided: 0 }],
    });
  });

  test('under -l, echo keeps off standard output', () => {
    const { stdout, stderr } = sorter(['-l', '--format', 'jsonl', ...args]);
    expect(parseRecords(stdout).filter(({ hits }) => hits)).toHaveLength(1);
    expect(stderr).toBe('sorter: a=1 nobody: shopping list.txt\n');
  });
});

test('a run says when it takes the reference time from the clock, and when it cannot export', async () => {
  const { warnings, summary } = await sortWith(EXAMPLE, {
    rules: [{ name: 'a', when: { modified: '> 1 day' }, do: { export: '{{name}}' } }],
  });
  expect(warnings).toEqual([
    'rules[0].do.export: export and run are not done, since they need an output directory (-d)',
    `the reference time is now; for the same results later, add --reference-time ${summary.referenceTime}`,
  ]);
});

test('a later hard link is exported although the first matched nothing', () => {
  const rules = fileOf(
    'r.yaml',
    'rules:\n- {name: a, when: {name: [b-ledger.txt, ledger.txt], not: {path: "**/c-box*/*"}}, do: {export: "x/{{name}}"}}',
  );
  const { out } = sortInto(['--expand', '--rules', rules, CASE]);
  const wanted = expectedFiles('case-ntfs').find(({ path }) => path === 'Shared/b-ledger.txt').md5;
  for (const name of ['b-ledger.txt', 'ledger.txt']) expect(md5(readFileSync(join(out, 'x', name)))).toBe(wanted);
});

test('the original of a duplicate is the first in the order of the records, whatever the threads', async () => {
  const files = Array.from({ length: 300 }, (_, at) => [
    String(1000 + at),
    Buffer.alloc(at % 7 === 0 ? 600_000 : 9, `${at % 7}`),
  ]);
  const source = folderOf(Object.fromEntries(files));
  const rules = [{ name: 'copy', when: { duplicate: true }, do: { tag: '{{duplicateOf.path}}' } }];
  const [one, three] = await Promise.all([1, 3].map((jobs) => sortWith(source, { rules, jobs })));
  expect(one.records.map(({ tags }) => tags[0])).toEqual(
    files.map((_, at) => (at < 7 ? undefined : String(1000 + (at % 7)))),
  );
  const shown = ({ records }) => records.map(({ times, ...fields }) => fields);
  expect(shown(three)).toEqual(shown(one));
});

test('originals are found again after the table has grown, with their names exact', () => {
  const originals = new Originals();
  const fileAt = (at) => ({
    path: `\udcff${'é'.repeat(at === 9 ? 1 << 20 : at % 500)}`,
    volumeOffset: at * 2 ** 33,
    address: `${at}`,
  });
  const digests = Array.from({ length: 5000 }, (_, at) => createHash('sha256').update(`${at}`).digest('hex'));
  expect(digests.filter((digest, at) => originals.firstWith(digest, fileAt(at)))).toEqual([]);
  expect(digests.map((digest) => originals.firstWith(digest, fileAt(1)))).toEqual(digests.map((_, at) => fileAt(at)));
});
