/** Globs, matched without backtracking past the last star: no name can cost more than its length times the pattern's. */
import { SorterError } from '../../base/errors.js';
import { GLOB_ALTERNATIVES } from '../../limits/case-rules.js';
import { PATTERN_LENGTH } from '../../limits/rules.js';

const STAR = Symbol('any number of items');
type Step<Item> = typeof STAR | ((item: Item) => boolean);
type Matcher = (text: string) => boolean;

const SPECIAL = /[*?[{]/;
const SURROGATE = /[\ud800-\udfff]/;
const TOKEN = /\*+|\[[!^]?.[^\]]*\]|./gsu;
const CLASS_ITEM = /(.)(?:-(.))?/gsu;
// The innermost pair that holds a comma. One without, as around a GUID, is plain text.
const ALTERNATIVES = /\{([^{},]*,[^{}]*)\}/;

export function hasWildcards(pattern: string): boolean {
  return SPECIAL.test(pattern);
}

function follows<Item>(steps: readonly Step<Item>[], items: ArrayLike<Item>): boolean {
  let step = 0;
  let lastStar = -1;
  let resumeAt = 0;
  for (let at = 0; at < items.length; ) {
    const wanted = steps[step];
    if (wanted === STAR) {
      lastStar = step++;
      resumeAt = at;
    } else if (wanted?.(items[at])) {
      step++;
      at++;
    } else if (lastStar < 0) return false;
    else {
      step = lastStar + 1;
      at = ++resumeAt;
    }
  }
  while (steps[step] === STAR) step++;
  return step === steps.length;
}

function characterClass(token: string): Step<string> {
  const isNegated = token.length > 3 && '!^'.includes(token[1]);
  const items = token.slice(isNegated ? 2 : 1, -1).matchAll(CLASS_ITEM);
  const ranges = [...items].map(([, low, high = low]) => [low.codePointAt(0) ?? 0, high.codePointAt(0) ?? 0]);
  return (character) => {
    const code = character.codePointAt(0) ?? 0;
    return ranges.some(([low, high]) => code >= low && code <= high) !== isNegated;
  };
}

/** `*` is the only wildcard. */
export function starsMatcher(pattern: string): Matcher {
  const [first, ...middle] = pattern.split('*');
  const last = middle.pop();
  if (last === undefined) return (text) => text === first;
  return (text) => {
    if (!text.startsWith(first) || !text.endsWith(last)) return false;
    let at = first.length;
    for (const part of middle) {
      at = text.indexOf(part, at);
      if (at < 0) return false;
      at += part.length;
    }
    return at <= text.length - last.length;
  };
}

function nameMatcher(pattern: string): Matcher {
  if (!/[?[]/.test(pattern)) return starsMatcher(pattern);
  const steps = (pattern.match(TOKEN) ?? []).map((token): Step<string> => {
    if (token[0] === '*') return STAR;
    if (token === '?') return () => true;
    return token[0] === '[' && token.length > 1 ? characterClass(token) : (character) => character === token;
  });
  return (text) => follows(steps, SURROGATE.test(text) ? [...text] : text);
}

function pathMatcher(pattern: string): Matcher {
  const parts = pattern.split('/');
  // What lies under a folder, but no file of the folder's name.
  if (parts.at(-1) === '**') parts.push('*');
  const steps = parts.map((part) => (part === '**' ? STAR : nameMatcher(part)));
  // Most paths lack one of the plain parts, and then need not be split.
  const plain = parts.filter((part) => !hasWildcards(part));
  return (path) => plain.every((part) => path.includes(part)) && follows(steps, path.split('/'));
}

/** Throws a `rules` error for a glob that is too large. */
export function expandBraces(pattern: string): string[] {
  if (pattern.length > PATTERN_LENGTH)
    throw new SorterError('rules', `it has over ${PATTERN_LENGTH} characters; use a list`);
  const done = new Set<string>();
  const waiting = [pattern];
  let made = 0;
  for (let next = waiting.pop(); next !== undefined; next = waiting.pop()) {
    const match = ALTERNATIVES.exec(next);
    if (match === null) {
      done.add(next);
      if (++made <= GLOB_ALTERNATIVES) continue;
      throw new SorterError('rules', `its braces stand for over ${GLOB_ALTERNATIVES} patterns; use a regex`);
    }
    const [before, after] = [next.slice(0, match.index), next.slice(match.index + match[0].length)];
    for (const choice of match[1].split(',')) waiting.push(before + choice + after);
  }
  return [...done];
}

/** In a path, `*` and `?` stop at a slash, and `**` is any number of folders. */
export function globMatcher(pattern: string, isPath: boolean): Matcher {
  const matchers = expandBraces(pattern).map(isPath ? pathMatcher : nameMatcher);
  return matchers.length === 1 ? matchers[0] : (text) => matchers.some((matches) => matches(text));
}
