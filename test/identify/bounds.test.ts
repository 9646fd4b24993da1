import { describe, expect, it } from 'vitest';
import { seededRandom, spell } from '../../fuzz/synthesize.mjs';
import { Flag, Kind, Modifier, Relation } from '../../src/identify/builtin/codes.js';
import { Matcher } from '../../src/identify/builtin/matcher.js';
import { compileDatabase, patternOf } from '../../src/identify/compile/compile.js';
import { parseRegex } from '../../src/identify/compile/regex-parser.js';
import { allRules, makeRule } from '../../src/identify/compile/rule.js';
import { REGEX_BYTES } from '../../src/limits/identify.js';
import { databaseEntries, latin1 } from './support.js';

const FOLDING = Modifier.FoldLower | Modifier.FoldUpper;

/** Runs one regex. The answer is its match and where that ends, or ''. */
function regexRunner({ text, modifiers = 0 }) {
  const end = makeRule({ kind: Kind.Offset, flags: Flag.Relative, relation: Relation.Any, message: '%lld' });
  const entry = makeRule({
    kind: Kind.Regex,
    flags: Flag.TextTest,
    text,
    modifiers: modifiers & FOLDING,
    message: '[%s]',
    children: [end],
  });
  const matcher = new Matcher(compileDatabase([entry]));
  const run = (subject, isSurveyed = false) => {
    // A regex does not see the last byte.
    const bytes = latin1(`${subject}.`);
    matcher.placeFile(bytes);
    if (isSurveyed) matcher.kernel.surveyText(matcher.fileAt, bytes.length);
    return matcher.run(matcher.fileAt, bytes.length, isSurveyed, Flag.TextTest, true).description;
  };
  return { run, steps: matcher.kernel.workDone };
}

/** One rule for each of the database's regexes. */
const regexRules = allRules(await databaseEntries()).filter(({ kind }) => kind === Kind.Regex);
const regexes = [...new Map(regexRules.map((rule) => [`${rule.modifiers & FOLDING} ${rule.text}`, rule])).values()].map(
  (rule) => ({ rule, ...regexRunner(rule) }),
);

/** Texts that keep a pattern nearly matching: the start of a match, with some piece of it over and over. */
function* nearMatches(pattern, random) {
  for (const filler of [' ', '\n', '\t', ' \n', 'a', '0']) yield filler.repeat(REGEX_BYTES);
  for (let round = 0; round < 12; round++) {
    const match = spell(pattern, random);
    const cut = round % 3 === 0 ? Math.max(0, match.length - 1) : random(match.length);
    const piece = match.slice(round % 2 === 0 ? 0 : random(cut), cut) || ' ';
    yield match.slice(0, cut) + piece.repeat(REGEX_BYTES / piece.length);
    yield `${match.slice(0, cut)}\n`.repeat(REGEX_BYTES / (cut + 1));
  }
}

function find(source, text) {
  const found = /^\[(.*)\] (\d+)$/.exec(regexRunner({ text: source }).run(text));
  return found && [found[2] - found[1].replace(/\\\d{3}/g, '?').length, Number(found[2])];
}

describe('regexes', () => {
  it.each([
    ['a|ab|abc', 'xabcd', [1, 4]],
    ['(a|ab)(c|bcd)', 'abcd', [0, 4]],
    ['^b+$', 'a\nbb\nc', [2, 4]],
    ['a.c|a[^x]c', 'a\nc', null],
    ['a[[:space:]]c', 'a\nc', [0, 3]],
    ['[]a-]{2,3}', 'x]-a]', [1, 4]],
    ['x*', 'abc', [0, 0]],
    ['b', 'a\0b', null],
  ])("%s finds POSIX's match in %j", (source, text, expected) => {
    expect(find(source, text)).toEqual(expected);
  });

  it('refuses what an automaton cannot do', () => {
    expect(() => parseRegex('(a)\\1', false)).toThrow('unsupported regex "(a)\\\\1", at character 4');
  });

  it('of the database take few steps on texts made to keep them nearly matching', () => {
    const random = seededRandom(1);
    expect(regexes.length).toBeGreaterThan(300);
    for (const { rule, run, steps } of regexes) {
      for (const text of nearMatches(patternOf(rule), random)) {
        run(text.slice(0, REGEX_BYTES));
        // Counted repeats, such as {0,100}, are what makes it read a byte again.
        expect(steps(), rule.text).toBeLessThan(110 * REGEX_BYTES);
      }
    }
  });

  it('of the database are never ruled out by the survey of a text that they match', () => {
    const random = seededRandom(2);
    let matches = 0;
    for (const { rule, run } of regexes) {
      for (let round = 0; round < 8; round++) {
        const text = `${'first line\n'.slice(random(11))}${spell(patternOf(rule), random)}`;
        const found = run(text);
        if (text.includes('\0') || found === '') continue;
        expect(run(text, true), rule.text).toBe(found);
        matches++;
      }
    }
    expect(matches).toBeGreaterThan(2000);
  });
});

it('gives up on a rule that calls itself twice, long before its 2 ** 100 paths', () => {
  const call = () => makeRule({ kind: Kind.Use, offset: 1, text: 'self' });
  const test = makeRule({ kind: Kind.Integer, width: 1, extent: 1, value: 1n, children: [call(), call()] });
  const entry = makeRule({ kind: Kind.Name, flags: Flag.BinaryTest, text: 'self', children: [test] });
  const matcher = new Matcher(compileDatabase([entry]));
  matcher.placeFile(Buffer.alloc(100, 1));
  expect(() => matcher.run(matcher.fileAt, 100, false, Flag.BinaryTest, false)).toThrow('past the limit');
});
