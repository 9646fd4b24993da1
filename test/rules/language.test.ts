import { createHash } from 'node:crypto';
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { SorterError } from '../../src/base/errors.js';
import { Classifier } from '../../src/rules/classifier.js';
import { extensionOf } from '../../src/rules/mismatch.js';
import { categoryNames } from '../../src/rules/rule-book.js';
import { available, hasTool, ROOT } from '../support/images.js';
import { run, scratch } from '../support/run.js';
import { sortInto } from '../support/sort.js';
import { classifierOf, load, madeFormats, mismatchOf, NO_BYTES, ruleFile } from './support.js';

const TSK_RULES = '/usr/share/tsk/sorter';

const judge = (classifier, description) => classifier.classify({ description, mime: 'text/plain' }, NO_BYTES);
const only = (text, description = 'ASCII text') => judge(classifierOf({ only: ruleFile(text) }), description);
const onTop = (text, description = 'ASCII text') => judge(classifierOf({ extra: [ruleFile(text)] }), description);

describe('under -C', () => {
  it.each([
    ['category a ASCII\ncategory b text', 'b'],
    ['category a ASCII\ncategory b text\ncategory a ASCII', 'a'],
    ['category a ASCII\ncategory b text\ncategory c ASCII', 'b'],
    ['category a ASCII\ncategory b text\ncategory c ascii', 'c'],
    ['  category\tLetters  ascii text \t', 'letters'],
    ['category IGNORE text', 'ignore'],
    ['category a ASCII  text', 'unknown'],
    ['# category a text\n  # indented\n\next txt text', 'unknown'],
  ])('%j gives %s', (text, category) => {
    expect(only(text).category).toBe(category);
  });

  it('allows only what a matching rule lists', () => {
    const verdict = only('ext TXT,log ASCII\next c,_other,_text text\next png PNG');
    const flagged = (name) => mismatchOf(verdict, name) !== null;
    expect(['a.txt', 'a.LOG', 'a.c', 'a', '.png', 'a.'].filter(flagged)).toEqual([]);
    expect(['a.png', 'a.tx', 'a.md', 'a.1-2', 'a.b c', 'a.txt_0123abcd'].every(flagged)).toBe(true);
  });

  it('checks neither data nor what no rule matches', () => {
    expect(mismatchOf(only('ext bin data', 'data'), 'a.jpg')).toBeNull();
    expect(mismatchOf(only('ext png PNG'), 'a.jpg')).toBeNull();
    expect(mismatchOf(only('ext bin data', 'data (gzip compressed data)'), 'a.jpg')?.expected).toEqual(['bin']);
  });

  it('takes -c on top, and lists the categories that are left', () => {
    const [first, second] = [ruleFile('category a text\ncategory ignore x\ncategory z y'), ruleFile('category b text')];
    const { book, warnings } = load({ only: first, extra: [second] });
    expect(categoryNames(book, ['linux'])).toEqual(['b', 'z']);
    expect(warnings).toEqual([`${second}:1: category b replaces a, set at ${first}:1`]);
    const sha256 = createHash('sha256').update('category b text').digest('hex');
    expect(book.files).toEqual([expect.objectContaining({ path: first }), { path: second, sha256 }]);
  });
});

describe('on top of the standard rules', () => {
  it("keeps The Sleuth Kit's twelve categories", () => {
    const twelve = 'archive audio compress crypto data disk documents exec images system text video'.split(' ');
    const all = [...twelve, 'databases', 'email', 'fonts', 'network'].sort();
    expect(categoryNames(structuredClone(load({}).book), ['windows', 'linux'])).toEqual(all);
  });

  it("lets the user's category win, even with a standard pattern", () => {
    expect(onTop('category mine ^(?:data|empty)$', 'data').category).toBe('mine');
    expect(onTop('category mine PNG').category).toBe('text');
  });

  it('adds extensions, and then allows no unheard-of one', () => {
    const verdict = onTop('ext jpg ASCII');
    expect(['a.jpg', 'a.txt', 'a.md'].map((name) => mismatchOf(verdict, name))).toEqual([null, null, null]);
    expect(mismatchOf(verdict, 'a.hmm')).toEqual({ expected: ['jpg', 'txt'], severity: 'low' });
    expect(mismatchOf(onTop('ext jpg,_other ASCII'), 'a.hmm')).toBeNull();
    expect(mismatchOf(onTop('category mine ASCII'), 'a.hmm')).toBeNull();
  });

  it("loads a platform's local file before -c, and not under -C", () => {
    const folder = scratch();
    for (const name of readdirSync(join(ROOT, 'rules')).filter((name) => name.endsWith('.sort'))) {
      copyFileSync(join(ROOT, 'rules', name), join(folder, name));
    }
    ruleFile('category local text', 'linux.lcl.sort', folder);
    const category = (choice, platform) =>
      judge(new Classifier(load(choice, folder).book, platform), 'a text').category;
    expect([category({}, 'linux'), category({}, 'any'), category({}, 'windows')]).toEqual(['local', 'local', 'text']);
    expect(category({ extra: [ruleFile('category given ^a')] }, 'linux')).toBe('given');
    expect(category({ only: ruleFile('category given ^b') }, 'linux')).toBe('unknown');
  });
});

describe('rule files', () => {
  const TEXT = '# Café rules\ncategory first PNG\ncategory second text$\n';

  it.each([
    ['a byte-order mark', Buffer.from(`\ufeff${TEXT}`)],
    ['UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
    ['Windows-1252', Buffer.from(TEXT, 'latin1')],
    ['CRLF and Ctrl-Z', `${TEXT.replaceAll('\n', '\r\n')}\x1a`],
    ['CR', TEXT.replaceAll('\n', '\r')],
  ])('read the same with %s', (_, content) => {
    expect(only(content).category).toBe('second');
  });

  it.each([
    ['categories a b', 'found "categories", expected "category", "ext" or a # comment'],
    ['category a', 'the rule has no pattern; expected "category NAME PATTERN"'],
    ['ext .jpg JPEG', '".jpg" is not an extension; write jpg,jpeg with commas and without dots'],
    ['category a (b', 'in the pattern "(b", a ( is not closed (write a literal one as \\()'],
    ['category ../a b', 'the category name "../a" may hold only ASCII letters, digits and underscores'],
    ['category \x1b[2J b', 'the category name "\\x1b[2J" may hold only ASCII letters, digits and underscores'],
    ['category COM1 b', 'the category name "COM1" is a device on Windows, where no file can have it'],
    ...'Unknown mismatch alert exclude mismatch_exclude files run index sorter integrity'
      .split(' ')
      .map((name) => [`category ${name} b`, `the category name "${name}" is reserved for other output`]),
  ])('are refused for %j', (line, message) => {
    const path = ruleFile(`# one\n\n${line}\n`);
    expect(() => load({ extra: [path] })).toThrow(new SorterError('rules', `${path}:3: ${message}`));
  });

  it('are refused if missing, a folder or huge', () => {
    const folder = scratch();
    expect(() => load({ only: join(folder, 'none') })).toThrow(/^cannot read the rule file .*none: no such file/);
    expect(() => load({ only: folder })).toThrow(/^cannot read the rule file .*: illegal operation on a directory/);
    expect(() => load({ only: ruleFile(Buffer.alloc(5 << 20)) })).toThrow('is over 4 MiB');
  });

  it.each([
    ['ext jpg, jpeg JPEG', 'the list "jpg," ends at the space'],
    ['category a PNG # pictures', 'a comment needs a line of its own'],
    ['category a \\QC++\\E', 'reads them as letters'],
    ['# nothing', 'holds no rules'],
  ])('get a warning for %j', (line, message) => {
    expect(load({ only: ruleFile(line) }).warnings).toEqual([expect.stringContaining(message)]);
  });
});

it.each([
  ['a.tar.GZ', '', 'gz'],
  ['.profile', '', null],
  ['.config.bak', '', 'bak'],
  ['a.', '', null],
  ['a.jpg', 'Zone.Identifier', null],
  ['a.jpg', 'com.apple.quarantine', null],
  ['a.jpg', 'hidden', null],
  ['a.txt', 'hidden.EXE', 'exe'],
])('the extension of %s, stream "%s", is %s', (name, stream, extension) => {
  expect(extensionOf(name, stream)).toBe(extension);
});

const hasTsk = available("The Sleuth Kit's sorter", existsSync(TSK_RULES)) && hasTool('mke2fs');

describe.skipIf(!hasTsk)('beside The Sleuth Kit', () => {
  const FILES = ['a.txt', 'b.c', '.hidden', 'c.b c', 'picture.jpg', 'picture.png', 'letter.gz', 'png.jpg'];

  function smallImage() {
    const [folder, made] = [scratch(), madeFormats()];
    made['png.jpg'] = made['picture.png'];
    mkdirSync(join(folder, 'tree'));
    for (const name of FILES) writeFileSync(join(folder, 'tree', name), made[name] ?? 'Some words.\n');
    expect(run('mke2fs', ['-q', '-t', 'ext2', '-d', join(folder, 'tree'), join(folder, 'a.img'), '1M']).status).toBe(0);
    return join(folder, 'a.img');
  }

  /** The names in each text report. */
  function reportsIn(folder) {
    const reports = readdirSync(folder).filter((name) => name.endsWith('.txt'));
    const namesIn = (report) => readFileSync(join(folder, report), 'utf8').match(/^\S.*(?=\n {2})/gm);
    return Object.fromEntries(reports.map((report) => [report, namesIn(report)]));
  }

  const rule = fc.tuple(
    fc.constantFrom('category a', 'category B', 'category c', 'category ignore', 'ext txt,GZ', 'ext jpg', 'ext png,c'),
    fc.constantFrom('ASCII', 'text$', 'image', '^PNG', 'data', 'gzip '),
  );
  const random = fc.sample(fc.array(rule, { minLength: 12, maxLength: 12 }), { seed: 1, numRuns: 4 });

  it('sorts alike under random rules, its own rules and our images.sort', () => {
    const image = smallImage();
    const made = random.map((rules) => ruleFile(rules.map((parts) => `${parts.join(' ')}\n`).join('')));
    for (const path of [...made, join(TSK_RULES, 'default.sort'), join(ROOT, 'rules/images.sort')]) {
      const theirs = scratch();
      const args = ['-f', 'ext2', '-C', path, image];
      expect(run('/usr/bin/sorter', ['-d', theirs, ...args]).status).toBe(0);
      expect(reportsIn(sortInto(args).out), path).toEqual(reportsIn(theirs));
    }
  });

  it('loads each of its rule files', () => {
    const names = readdirSync(TSK_RULES).filter((name) => name.endsWith('.sort'));
    expect(names.length).toBeGreaterThan(3);
    for (const name of names) {
      const { user } = load({ only: join(TSK_RULES, name) }).book.platforms.linux;
      expect(user.categories.length + user.extensions.length, name).toBeGreaterThan(0);
    }
  });
});
