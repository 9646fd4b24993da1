import { describe, expect, it } from 'vitest';
import { RegexMatcher } from '../../src/identify/builtin/automaton.js';
import { loadDatabase } from '../../src/identify/builtin/database.js';
import { Evaluator } from '../../src/identify/builtin/evaluator.js';
import { Flag, Kind, Modifier, Relation, Rule } from '../../src/identify/builtin/rule.js';
import { survey } from '../../src/identify/builtin/survey.js';
import { buildAutomaton } from '../../src/identify/compile/regex-automaton.js';
import { parseRegex } from '../../src/identify/compile/regex-parser.js';
import { REGEX_BYTES } from '../../src/limits/identify.js';
import { latin1 } from './support.js';
import { seededRandom, spell } from './synthesize.js';

const database = loadDatabase();
const matcher = new RegexMatcher();

/** One rule for each of the database's regexes. */
function regexRules() {
  const rules = new Map();
  const visit = (rule) => {
    if (rule.kind === Kind.Regex) rules.set(rule.target, rule);
    rule.children.forEach(visit);
  };
  for (let id = 0; id < database.entryCount; id++) visit(database.entry(id));
  return [...rules.values()];
}

const patternOf = (rule) => parseRegex(rule.text, (rule.modifiers & (Modifier.FoldLower | Modifier.FoldUpper)) !== 0);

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
  const found = matcher.find(buildAutomaton(parseRegex(source, false)), latin1(text), 0, text.length, null);
  return found ? [matcher.matchStart, matcher.matchEnd] : null;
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
    const rules = regexRules();
    expect(rules.length).toBeGreaterThan(300);
    for (const rule of rules) {
      for (const text of nearMatches(patternOf(rule), random)) {
        const bytes = latin1(text.slice(0, REGEX_BYTES));
        matcher.find(database.automaton(rule.target), bytes, 0, bytes.length, null);
        // Counted repeats, such as {0,100}, are what makes it read a byte again.
        expect(matcher.steps, rule.text).toBeLessThan(110 * REGEX_BYTES);
      }
    }
  });

  it('of the database are never ruled out by the survey of a text that they match', () => {
    const random = seededRandom(2);
    let matches = 0;
    for (const rule of regexRules()) {
      for (let round = 0; round < 8; round++) {
        const bytes = latin1(`${'first line\n'.slice(random(11))}${spell(patternOf(rule), random)}`);
        const cells = database.automaton(rule.target);
        if (bytes.includes(0) || !matcher.find(cells, bytes, 0, bytes.length, null)) continue;
        const { matchStart, matchEnd } = matcher;
        survey.scan(bytes);
        expect(survey.rulesOut(rule.needles, bytes.length), rule.text).toBe(false);
        expect(matcher.find(cells, bytes, 0, bytes.length, survey), rule.text).toBe(true);
        expect(matcher).toMatchObject({ matchStart, matchEnd });
        matches++;
      }
    }
    expect(matches).toBeGreaterThan(2000);
  });
});

it('gives up on a rule that calls itself twice, long before its 2 ** 100 paths', () => {
  const call = { kind: Kind.Use, offset: 1, text: 'self' };
  const test = { kind: Kind.Integer, width: 1, relation: Relation.Equal, value: 1, children: [call, call] };
  const entry = new Rule({ kind: Kind.Name, children: [test] });
  const evaluator = new Evaluator({ index: () => ({ candidates: () => [0] }), entry: () => entry });
  expect(() => evaluator.run(Buffer.alloc(100, 1), null, Flag.BinaryTest, false)).toThrow('past the limit');
});
