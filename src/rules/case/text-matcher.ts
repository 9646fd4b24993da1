/** Matches names, paths and other short texts. No pattern takes more than linear time in the text's length. */
import { SorterError } from '../../base/errors.js';
import { type Groups, LinearRegex } from '../../facts/regex.js';
import { PATTERN_LENGTH } from '../../limits/rules.js';
import { globMatcher, starsMatcher } from './glob.js';
import type { TextPattern } from './model.js';

/** Null where nothing matches. */
export type TextMatcher = (text: string) => Groups | null;

export const NO_GROUPS: Groups = Object.freeze({});
const BEYOND_ASCII = /[^\0-\x7f]/;

/** macOS stores é as e and an accent. */
function composed(text: string): string {
  return BEYOND_ASCII.test(text) ? text.normalize('NFC') : text;
}

/** One character for one, so that `?` still stands for ß. */
function foldCharacter(character: string): string {
  const upper = character.toUpperCase();
  const lower = (upper.length === character.length ? upper : character).toLowerCase();
  return lower.length === character.length ? lower : character;
}

let lastFolded = ['', ''];

/** A no-break space counts as a space: patterns get them from pasting, and the names of screenshots from macOS. */
function folded(text: string): string {
  // One rule after another asks about the same name.
  if (text === lastFolded[0]) return lastFolded[1];
  const isAscii = !BEYOND_ASCII.test(text);
  const result = isAscii
    ? text.toLowerCase()
    : text
        .normalize('NFC')
        .replace(/[\u00a0\u202f]/g, ' ')
        .replace(/./gsu, foldCharacter);
  lastFolded = [text, result];
  return result;
}

function compileRegex({ text, caseSensitive }: TextPattern): LinearRegex {
  if (text.length > PATTERN_LENGTH)
    throw new SorterError('rules', `it has over ${PATTERN_LENGTH} characters; use a list`);
  if (text.startsWith('*'))
    throw new SorterError('rules', 'it starts with *; for a wildcard, use glob in place of regex');
  const options = { ignoreCase: !caseSensitive };
  // Alone first, so that a refusal quotes only what was written. A line break in a name must not get it past a dot.
  const written = new LinearRegex(composed(text), options);
  return text.includes('.') ? new LinearRegex(`(?s)${composed(text)}`, options) : written;
}

export function groupNames(pattern: TextPattern): readonly string[] {
  return pattern.kind === 'regex' ? compileRegex(pattern).groupNames : [];
}

function regexMatcher(pattern: TextPattern): TextMatcher {
  const regex = compileRegex(pattern);
  if (regex.groupNames.length === 0) return (text) => (regex.test(text) ? NO_GROUPS : null);
  return (text) => regex.match(text)?.groups ?? null;
}

function plainTest({ kind }: TextPattern, wanted: string): (text: string) => boolean {
  if (kind === 'prefix') return (text) => text.startsWith(wanted);
  if (kind === 'suffix') return (text) => text.endsWith(wanted);
  if (kind === 'contains') return (text) => text.includes(wanted);
  return kind === 'stars' ? starsMatcher(wanted) : globMatcher(wanted, kind === 'path-glob');
}

function plainMatcher(patterns: readonly TextPattern[], prepare: (text: string) => string): (text: string) => boolean {
  const exact = new Set(patterns.flatMap(({ kind, text }) => (kind === 'exact' ? [prepare(text)] : [])));
  const tests = patterns.flatMap((pattern) =>
    pattern.kind === 'exact' ? [] : [plainTest(pattern, prepare(pattern.text))],
  );
  return (text) => {
    const prepared = prepare(text);
    if (exact.has(prepared)) return true;
    for (const test of tests) if (test(prepared)) return true;
    return false;
  };
}

/** One of the patterns is enough. The groups are those of the first regex that matches. A bad pattern is a `rules` error. */
export function textMatcher(patterns: readonly TextPattern[]): TextMatcher {
  const regexes = patterns.filter(({ kind }) => kind === 'regex').map(regexMatcher);
  const plain = [false, true].flatMap((isExact) => {
    const alike = patterns.filter(({ kind, caseSensitive }) => kind !== 'regex' && caseSensitive === isExact);
    return alike.length === 0 ? [] : [plainMatcher(alike, isExact ? composed : folded)];
  });
  return (text) => {
    for (const regex of regexes) {
      const groups = regex(composed(text));
      if (groups !== null) return groups;
    }
    for (const matches of plain) if (matches(text)) return NO_GROUPS;
    return null;
  };
}
