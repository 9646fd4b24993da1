import { expected, SorterError } from '../base/errors.js';
import { escapeText } from '../base/escape.js';
import type { Warn } from '../base/warning.js';
import { categoryNameProblem } from './category-name.js';
import { expandQuoting, type Pattern, translatePattern } from './perl/translate.js';

interface RuleBase {
  /** `file:line`. */
  place: string;
  /** The pattern as it was written. */
  perl: string;
  pattern: Pattern;
}

export interface CategoryRule extends RuleBase {
  category: string;
}

export interface ExtensionRule extends RuleBase {
  extensions: string[];
}

/** In the order of loading. */
export interface Rules {
  categories: CategoryRule[];
  extensions: ExtensionRule[];
}

const QUOTED_LENGTH = 60;

function quoted(text: string): string {
  return `"${escapeText(text.length > QUOTED_LENGTH ? `${text.slice(0, QUOTED_LENGTH)}...` : text)}"`;
}

function badRule(place: string, problem: string): SorterError {
  return new SorterError('rules', `${place}: ${problem}`);
}

function readPattern(perl: string, place: string, warn: Warn): RuleBase {
  let pattern: Pattern;
  try {
    pattern = translatePattern(perl);
  } catch (error) {
    throw badRule(place, `in the pattern ${quoted(perl)}, ${escapeText(expected(error).message)}`);
  }
  const note = (message: string): void => warn({ message: `${place}: ${message}`, damage: false });
  if (perl.includes('\0')) note('the pattern holds a NUL character, which no description does');
  if (expandQuoting(perl) !== perl) note("\\Q and \\E quote text here; The Sleuth Kit's sorter reads them as letters");
  if (/\s#\s/.test(perl) && !/\(\?[\^a-z]*x/.test(perl)) {
    note('the # and what follows are part of the pattern; a comment needs a line of its own');
  }
  return { place, perl, pattern };
}

function readCategory(word: string, place: string): string {
  const name = word.toLowerCase();
  const problem = categoryNameProblem(name);
  if (problem) throw badRule(place, `the category name ${quoted(word)} ${problem}`);
  return name;
}

function readExtensions(list: string, place: string, warn: Warn): string[] {
  if (list.endsWith(',')) {
    const message = `${place}: the list ${quoted(list)} ends at the space, and all after it is the pattern`;
    warn({ message, damage: false });
  }
  const extensions = list.toLowerCase().split(',').filter(Boolean);
  const wrong = extensions.find((extension) => /[.*;|/\\"]/.test(extension));
  if (wrong === undefined) return extensions;
  throw badRule(place, `${quoted(wrong)} is not an extension; write jpg,jpeg with commas and without dots`);
}

/** Parses the text of a `.sort` file. `path` is for messages. */
export function parseSortFile(text: string, path: string, warn: Warn): Rules {
  const rules: Rules = { categories: [], extensions: [] };
  // A Ctrl-Z ends a file that DOS tools wrote.
  const lines = text.replace(/\x1a$/, '').split(/\r\n?|\n/);
  for (const [at, padded] of lines.entries()) {
    const line = padded.trim();
    if (line === '' || line.startsWith('#')) continue;
    const place = `${escapeText(path)}:${at + 1}`;
    const [, keyword, value, perl] = /^(\S+)\s*(\S*)\s*(.*)$/s.exec(line) as RegExpExecArray;
    const kind = keyword.toLowerCase();
    if (kind !== 'category' && kind !== 'ext') {
      throw badRule(place, `found ${quoted(keyword)}, expected "category", "ext" or a # comment`);
    }
    if (perl === '') {
      throw badRule(place, `the rule has no pattern; expected "${kind} ${kind === 'ext' ? 'a,b,c' : 'NAME'} PATTERN"`);
    }
    if (kind === 'ext') {
      rules.extensions.push({ extensions: readExtensions(value, place, warn), ...readPattern(perl, place, warn) });
    } else rules.categories.push({ category: readCategory(value, place), ...readPattern(perl, place, warn) });
  }
  return rules;
}
