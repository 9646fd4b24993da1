import fc from 'fast-check';
import { expect, it } from 'vitest';
import { compileContentPattern } from '../../dist/facts/content/pattern.js';
import { ContentScan } from '../../dist/facts/content/scan.js';
import { MAX_MATCH_BYTES, SEARCH_WINDOW } from '../../dist/limits/facts.js';
import { found, NONE } from './support.js';

const text = (source, more = {}) => compileContentPattern({ kind: 'text', source, ignoreCase: false, ...more });
const regex = (source, more = {}) => text(source, { kind: 'regex', ...more });
const search = (content, pattern) => searchAll(Buffer.from(content), [pattern])[0];
const ENCODERS = {
  'utf-8': (words) => Buffer.from(words),
  'utf-16le': (words) => Buffer.from(words, 'utf16le'),
  'utf-16be': (words) => Buffer.from(words, 'utf16le').swap16(),
};
const SECOND_WINDOW = SEARCH_WINDOW - MAX_MATCH_BYTES - 16;

function searchAll(bytes, patterns) {
  const scan = new ContentScan(patterns);
  scan.update(bytes);
  return scan.finish();
}

function placed(bytes, at, filler = 0x2e) {
  const content = Buffer.alloc(SEARCH_WINDOW + 1000, filler);
  bytes.copy(content, at);
  return content;
}

it.each(Object.keys(ENCODERS))('finds %s at any offset, in chunks of any size', (encoding) => {
  const patterns = [
    text('Пароль😀'),
    text('пАРОЛЬ😀', { ignoreCase: true }),
    regex('ль😀=(?<pin>\\d+)'),
    text('пароль'),
  ];
  const offset = fc.oneof(fc.nat(3), fc.integer({ min: SEARCH_WINDOW - 30, max: SEARCH_WINDOW + 2 }));
  const property = fc.property(offset, fc.integer({ min: 999, max: 2_000_000 }), (at, size) => {
    const content = placed(ENCODERS[encoding]('Пароль😀=1234;'), at);
    const scan = new ContentScan(patterns);
    for (let start = 0; start < content.length; start += size) scan.update(content.subarray(start, start + size));
    expect(scan.finish()).toEqual([
      found({ groups: {} }),
      found({ groups: {} }),
      found({ groups: { pin: '1234' } }),
      NONE,
    ]);
  });
  fc.assert(property, { seed: 9, numRuns: 15 });
});

it('agrees with JavaScript on any small expression and text', () => {
  const letter = fc.constantFrom('a', 'A', 'k', '\u212a', 'σ', 'ς', 'Σ', '𐐀', '𐐨', '-');
  const word = fc.array(letter, { minLength: 1, maxLength: 3 }).map((letters) => letters.join(''));
  const atom = fc.oneof(
    word,
    fc.constantFrom('.', '[aσ]', '[^a]'),
    fc.tuple(word, word).map((words) => words.join('|')),
  );
  const term = fc.tuple(atom, fc.constantFrom('', '', '?', '+', '{0,2}')).map(([body, count]) => `(?:${body})${count}`);
  const source = fc.array(term, { minLength: 1, maxLength: 3 }).map((terms) => terms.join(''));
  const property = fc.property(source, fc.array(word), fc.boolean(), (expression, words, ignoreCase) => {
    const isThere = new RegExp(expression, ignoreCase ? 'iu' : 'u').test(words.join(''));
    expect(search(words.join(''), regex(expression, { ignoreCase, encodings: ['utf-8'] })).state === 'found').toBe(
      isThere,
    );
    if (isThere)
      expect(search(ENCODERS['utf-16be'](words.join('')), regex(expression, { ignoreCase })).state).toBe('found');
  });
  fc.assert(property, { seed: 9, numRuns: 1000 });
});

it('searches only the encodings that are asked for', () => {
  expect(search(ENCODERS['utf-16le']('word'), text('word', { encodings: ['utf-8'] }))).toEqual(NONE);
  expect(search('word', text('word', { encodings: ['utf-16le'] }))).toEqual(NONE);
});

it('finds the longest match that it promises across the edge of a window', () => {
  const long = Buffer.from(`<${'x'.repeat(MAX_MATCH_BYTES - 2)}>`);
  for (const over of [0, 1, 20]) {
    expect(search(placed(long, SEARCH_WINDOW - long.length + over), regex('<x+>')).state).toBe('found');
  }
});

it('takes no edge of a window for the edge of a word, a line or the file', () => {
  const patterns = ['^word', '\\Aword', '\\bword', 'word$', 'word\\z', 'word\\b'].map((source) => regex(source));
  for (const at of [SECOND_WINDOW, SECOND_WINDOW + 1, SEARCH_WINDOW - 4, SEARCH_WINDOW - 5]) {
    expect(searchAll(placed(Buffer.from('word'), at, 0x78), patterns)).toEqual(patterns.map(() => NONE));
  }
});

it('anchors at lines of either ending, and after a byte-order mark', () => {
  expect(search('a\r\nkey=[$]\r\nb', regex('^key=(?<value>.*)$'))).toEqual(found({ groups: { value: '[$]' } }));
  expect(search('a\r\nkey=$\r\nb', regex('^key=[$]$')).state).toBe('found');
  for (const encode of Object.values(ENCODERS))
    expect(search(encode('\ufeffkey'), regex('\\Akey\\z')).state).toBe('found');
});

it('ends on content that would make a backtracking engine hang', () => {
  for (const source of ['(a+)+\\d', '^(a|aa)*\\d$', '(.*a){20}\\d'])
    expect(search('a'.repeat(300_000), regex(source))).toEqual(NONE);
});

it('gives no "none" for content that was not all read', () => {
  const scan = new ContentScan([text('early'), text('late'), regex('early\\z')]);
  scan.update(Buffer.from('early'));
  const unknown = { state: 'unreadable', reason: 'bad sector' };
  expect(scan.finish('bad sector')).toEqual([found({ groups: {} }), unknown, unknown]);
});

it.each([
  ['(a', 'missing closing )'],
  ['(a)\\1', 'back-references are not supported'],
  ['a(?=b)', 'look-arounds'],
  ['', 'expected 1 to 4096'],
  ['a{1000}'.repeat(6), 'too large'],
])('refuses the regex %s', (source, problem) => {
  expect(() => regex(source)).toThrow(
    expect.objectContaining({ code: 'rules', message: expect.stringContaining(problem) }),
  );
});

it('gives a sign of life for each window and pattern of one large chunk', () => {
  let signs = 0;
  const patterns = ['[a-c]\\d', '[d-f]\\d'].map((source) => regex(source, { encodings: ['utf-8'] }));
  new ContentScan(patterns, () => signs++).update(Buffer.alloc(3 * SEARCH_WINDOW, 'x'));
  expect(signs).toBeGreaterThanOrEqual(4);
});
