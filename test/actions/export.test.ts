import {
  existsSync,
  linkSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  realpathSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { destinationAt, plannedPath } from '../../dist/report/actions/destination.js';
import { safeName } from '../../dist/report/actions/safe-name.js';
import { bytesOf } from '../facts/support.js';
import { expectedFiles, fixture, md5 } from '../support/images.js';
import { scratch, sorter } from '../support/run.js';
import { parseRecords, readTree, sortInto } from '../support/sort.js';
import { exportInto, folderOf, ruleArgs } from './support.js';

describe('names', () => {
  it.each([
    ['a:b|c?.txt', 'a_b_c_.txt'],
    ['..', '_'],
    ['..\\..\\x', '.._.._x'],
    ['nul.tar.gz', '_nul.tar.gz'],
    ['COM1 .txt', '_COM1 .txt'],
    ['end. .', 'end'],
    ['\u202egpj.exe\x1b\udcff', '_gpj.exe__'],
    ['.bashrc', '.bashrc'],
    [`${'é'.repeat(200)}.jpeg`, `${'é'.repeat(125)}.jpeg`],
  ])('%j becomes %j', (name, safe) => expect(safeName(name)).toBe(safe));

  it('are numbered before the extension', () => {
    expect(['a.tar.gz', '.bashrc', 'v1.2 final'].map((name) => safeName(name, '2'))).toEqual([
      'a (2).tar.gz',
      '.bashrc (2)',
      'v1.2 final (2)',
    ]);
  });

  it('are legal and short whatever the evidence holds', () => {
    const bits = [
      '.',
      '..',
      ' ',
      '\\',
      ':',
      '\0',
      'con',
      'x'.repeat(254),
      '😀'.repeat(70),
      '\ud800',
      '.sorter-',
      '.partial',
      'a',
    ];
    const part = fc.array(fc.constantFrom(...bits)).map((pieces) => pieces.join(''));
    const property = fc.property(fc.array(part, { minLength: 1 }), (parts) => {
      const path = plannedPath(destinationAt(parts, { integrity: 'intact' }));
      expect(Buffer.byteLength(path)).toBeLessThanOrEqual(900);
      expect(path).not.toMatch(/^\.sorter-|^[^/]*\.partial(\/|$)/);
      for (const name of path.split('/')) {
        expect(name).not.toMatch(/^$|[. ]$|[\\:\0]|^con *(\.|$)|\p{Cs}/u);
        expect(Buffer.byteLength(name)).toBeLessThanOrEqual(255);
      }
    });
    fc.assert(property, { seed: 9, numRuns: 1000 });
  });
});

describe('layouts', () => {
  it('follow the tree, the type, the date and the metadata, and keep the times', () => {
    const source = folderOf({ 'd/cam.jpg': bytesOf('camera.jpg'), 'plain.png': bytesOf('plain.png'), empty: '' });
    utimesSync(join(source, 'd/cam.jpg'), 86_400, '1234567890.25');
    utimesSync(join(source, 'plain.png'), 0, '-315619200');
    utimesSync(join(source, 'empty'), 0, 1);
    const paths = [
      'tree/{{path}}',
      'type/{{mime}}/{{name}}',
      'date/{{date times.modified "YYYY/MM"}}/{{name}}',
      '{{vars.top}}/{{exif.Make}} {{exif.Model}}/{{stem}}.{{extension}}',
    ];
    const { out, records } = sortInto([
      ...ruleArgs(paths.map((path) => ({ export: path }))),
      '--var',
      'top=x/y',
      source,
    ]);
    expect(records.map(({ exports }) => exports.map(({ path }) => path)).sort()).toEqual([
      ['tree/d/cam.jpg', 'type/image/jpeg/cam.jpg', 'date/2009/02/cam.jpg', 'x/y/Acme Snap 9_II/cam.jpg'],
      ['tree/empty', 'type/unknown/empty', 'date/1970/01/empty', 'x/y/unknown/empty'],
      ['tree/plain.png', 'type/image/png/plain.png', 'date/1960/01/plain.png', 'x/y/unknown/plain.png'],
    ]);
    const { atimeMs, mtimeMs } = statSync(join(out, 'tree/d/cam.jpg'));
    expect([atimeMs, mtimeMs, statSync(join(out, 'tree/plain.png')).mtimeMs]).toEqual([
      86_400_000, 1_234_567_890_250, -315_619_200_000,
    ]);
    expect(readTree(join(out, 'tree'))).toEqual(readTree(source));
  });

  it('give the files that went into an image, with or without -s', () => {
    for (const args of [[], ['-s']]) {
      const { exports, out } = exportInto(fixture('ntfs-files'), 'tree/{{path}}', ...args);
      for (const file of expectedFiles('ntfs-files').filter(({ deleted }) => !deleted)) {
        expect(md5(readFileSync(join(out, exports[file.path].path))), file.path).toBe(file.md5);
      }
    }
  });

  it('link to the files of a folder, whatever their names', () => {
    const source = folderOf({ 'a/x.txt': 'one', 'b/x.txt': 'one' });
    const odd = Buffer.from(`${realpathSync(source)}/odd\xff`, 'latin1');
    writeFileSync(odd, 'odd');
    const { out, tree, exports } = exportInto(source, { path: 'l/{{name}}', link: true });
    expect(exports['b/x.txt']).toEqual({ rule: 'r', path: 'l/x (2).txt', link: true });
    expect(readlinkSync(join(out, 'l/x (2).txt'))).toBe(realpathSync(join(source, 'b/x.txt')));
    expect(readlinkSync(join(out, 'l/odd_'), 'buffer')).toEqual(odd);
    expect(tree('l')).toEqual({});
  });

  it('take any name of a hard-linked file', () => {
    const source = folderOf({ a: 'shared' });
    for (const name of ['b', 'c']) linkSync(join(source, 'a'), join(source, name));
    for (const args of [[], ['-s']]) {
      const { out } = sortInto([...ruleArgs([{ export: 'x/{{name}}' }], { name: ['b', 'c'] }), ...args, source]);
      expect(readTree(join(out, 'x'))).toEqual({ b: 'shared', c: 'shared' });
      expect(statSync(join(out, 'x/c')).nlink).toBe(1);
    }
  });
});

describe('collisions', () => {
  it('get numbers whatever the case or the form, unless the content is the same', () => {
    const files = {
      '1/\u00e9.txt': 'aa',
      '2/E\u0301.TXT': 'bb',
      '3/\u00e9 (3).txt': 'cc',
      '4/\u00e9.txt': 'dd',
      '5/\u00c9.txt': 'bb',
    };
    const { tree, exports, run } = exportInto(folderOf(files), 'x/{{name}}');
    expect(tree('x')).toEqual({
      '\u00e9.txt': 'aa',
      'E\u0301 (2).TXT': 'bb',
      '\u00e9 (3).txt': 'cc',
      '\u00e9 (4).txt': 'dd',
    });
    expect(exports['5/\u00c9.txt']).toEqual({ rule: 'r', path: 'x/E\u0301 (2).TXT', identical: true });
    expect(run.actions.exports).toEqual({ written: 4, identical: 1, skipped: 0 });
  });

  it('keep files and folders apart', () => {
    const { tree } = exportInto(folderOf({ A: '1', 'B/c': '2', 'a/c': '3', 'a/d': '4', b: '5' }), 'x/{{path}}');
    expect(tree('x')).toEqual({ A: '1', 'B/c': '2', 'a (2)/c': '3', 'a (2)/d': '4', 'b (2)': '5' });
  });

  it("spare the run's own files", () => {
    const names = [
      'run.json',
      'FILES.CSV',
      'text.txt',
      'text/x',
      'html-parts/x',
      '.sorter-spool/x',
      'files.jsonl.partial',
      'exports.log',
    ];
    const { exports } = exportInto(
      folderOf(Object.fromEntries(names.map((name) => [name, name]))),
      '{{path}}',
      '-s',
      '-h',
    );
    expect(names.map((name) => exports[name].path)).toEqual([
      ...['run (2).json', 'FILES (2).CSV', 'text (2).txt', 'text (2)/x', 'html-parts (2)/x'],
      ...['__sorter-spool/x', '_files_jsonl_partial', 'exports (2).log'],
    ]);
    const refused = sorter([
      '-d',
      join(scratch(), 'out'),
      '-s',
      ...ruleArgs([{ export: 'images/{{name}}' }]),
      folderOf({ a: 'a' }),
    ]);
    expect([refused.status, refused.stderr]).toEqual([
      1,
      expect.stringMatching(/rules\.json:1: this run's own output uses the name "images"/),
    ]);
  });

  it('spare what was there, links and the evidence; and --force removes only exports', () => {
    const elsewhere = scratch();
    const out = folderOf({
      same: 'same',
      other: 'mine',
      'source/same': 'same',
      'source/other': 'new',
      'source/link/x': 'x',
      'source/dangling': 'd',
      'source/source/y': 'y',
    });
    symlinkSync(elsewhere, join(out, 'link'));
    symlinkSync(join(elsewhere, 'target'), join(out, 'dangling'));
    const before = readTree(out);
    const sortWith = (path) => sorter(['-d', out, '--force', ...ruleArgs([{ export: path }]), join(out, 'source')]);
    expect(sortWith('{{path}}').status).toBe(0);
    const paths = parseRecords(readFileSync(join(out, 'files.jsonl'), 'utf8')).map(({ exports }) => exports[0].path);
    expect(paths.sort()).toEqual(['dangling (2)', 'link (2)/x', 'other (2)', 'same', 'source (2)/y']);
    expect(sortWith('again/{{name}}').status).toBe(0);
    expect(readTree(out)).toMatchObject(before);
    expect(paths.filter((path) => existsSync(join(out, path.split('/')[0])))).toEqual(['same']);
    expect(readdirSync(elsewhere)).toEqual([]);
  });
});

describe('content that is not whole', () => {
  it('says so in its name and its record', () => {
    const { records } = exportInto(fixture('ntfs-index'), 'x/{{name}}');
    const all = [
      ...records,
      ...exportInto(fixture('ext4-reused'), 'x/{{name}}').records,
      ...exportInto(fixture('exfat-reuse'), 'x/{{name}}').records,
    ];
    const overwritten = all.filter(({ integrity, exports }) => integrity === 'overwritten' && exports[0].path);
    expect(overwritten.length).toBeGreaterThan(0);
    for (const { exports } of overwritten) {
      expect(exports).toEqual([
        { rule: 'r', path: expect.stringContaining(' (overwritten)'), note: 'its content is overwritten' },
      ]);
    }
  });

  it('is not exported where there is none', () => {
    const { exports, stderr } = exportInto(fixture('ntfs-special'), 'x/{{name}}');
    expect(exports['cloud.jpg']).toEqual({ rule: 'r', path: null, note: 'its content is absent' });
    expect(stderr).toMatch(/files that could not be exported: \d+/);
  });
});

it('a dry run prints each action and does none', () => {
  const place = scratch();
  const run = { command: ['touch', join(place, 'ran'), '{{exported}}'], before: ['touch', join(place, 'before')] };
  const actions = [{ tag: 't' }, { echo: 'saw {{name}}' }, { export: 'x/{{name}}' }, { run }];
  const { status, stdout } = sorter([
    '-d',
    join(place, 'out'),
    '--dry-run',
    ...ruleArgs(actions),
    folderOf({ 'a\x1b.txt': 'a' }),
  ]);
  expect([status, readdirSync(place)]).toEqual([0, []]);
  expect(stdout.split('\n')).toEqual([
    `[r] before ["touch","${place}/before"]`,
    'a\\x1b.txt: [r] tag t',
    'a\\x1b.txt: [r] echo saw a\\x1b.txt',
    'a\\x1b.txt: [r] export x/a_.txt',
    `a\\x1b.txt: [r] run ["touch","${place}/ran","${place}/out/x/a_.txt"]`,
    '',
  ]);
});
