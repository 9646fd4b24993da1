import { createRequire } from 'node:module';
import type { RE2JS } from 're2js';
import { messageOf, SorterError } from '../../base/errors.js';
import { MAX_SEARCH_LENGTH, MAX_SEARCH_PROGRAM } from '../../limits/facts.js';

export type SearchEncoding = 'utf-8' | 'utf-16le' | 'utf-16be';

export const SEARCH_ENCODINGS: readonly SearchEncoding[] = ['utf-8', 'utf-16le', 'utf-16be'];

/** Plain data. */
export interface ContentQuery {
  /** `regex` is RE2's syntax, which has no back-references or look-arounds. `^` and `$` match at each line. */
  kind: 'text' | 'regex';
  source: string;
  ignoreCase: boolean;
  encodings?: readonly SearchEncoding[];
}

/** Decoded content. Unless it reaches the start or end of the file, its first or last character is only context. */
export interface Passage {
  text: string;
  isFirst: boolean;
  isLast: boolean;
}

export interface PassageMatch {
  groups: Record<string, string>;
  /** A group may go on past the passage. */
  mayBeCut: boolean;
}

export interface ContentPattern {
  readonly encodings: readonly SearchEncoding[];
  readonly groupNames: readonly string[];
  find(passage: Passage): PassageMatch | null;
}

const PLAIN_MATCH: PassageMatch = { groups: {}, mayBeCut: false };
const QUOTED_OR_DOLLAR = /\\Q.*?(?:\\E|$)|\\.|\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^\]\\])*\]|\$/gs;

/** Throws a `rules` error for a query that is wrong. The time that a search takes grows only with the content's size. */
export function compileContentPattern(query: ContentQuery): ContentPattern {
  const { kind, source, ignoreCase, encodings = SEARCH_ENCODINGS } = query;
  if (source === '' || source.length > MAX_SEARCH_LENGTH) {
    throw new SorterError('rules', `the ${kind} has ${source.length} characters, expected 1 to ${MAX_SEARCH_LENGTH}`);
  }
  if (kind === 'regex') return new LinearPattern(source, ignoreCase, encodings);
  const literal = new RegExp(source.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'), 'iu');
  const isIn = ignoreCase ? (text: string) => literal.test(text) : (text: string) => text.includes(source);
  return { encodings, groupNames: [], find: ({ text }) => (isIn(text) ? PLAIN_MATCH : null) };
}

class LinearPattern implements ContentPattern {
  readonly groupNames: string[];
  private readonly body: string;
  private readonly programs = new Map<string, RE2JS>();

  constructor(
    source: string,
    private readonly ignoreCase: boolean,
    readonly encodings: readonly SearchEncoding[],
  ) {
    const program = this.compile(source);
    if (program.programSize() > MAX_SEARCH_PROGRAM) {
      throw new SorterError('rules', 'the regex is too large: use smaller counts in {}, or split it');
    }
    this.groupNames = Object.keys(program.namedGroups());
    this.body = source.replace(QUOTED_OR_DOLLAR, (piece) => {
      // Lines end in CRLF too.
      if (piece === '$') return '(?:\\r?$)';
      return piece.startsWith('\\Q') && !piece.endsWith('\\E') ? `${piece}\\E` : piece;
    });
  }

  find({ text, isFirst, isLast }: Passage): PassageMatch | null {
    // Consuming the context keeps an anchor from matching at a window's edge.
    const source = `${isFirst ? '' : '(?s:.)'}(?:${this.body})${isLast ? '' : '(?s:.)'}`;
    const program = this.programs.get(source) ?? this.compile(source);
    this.programs.set(source, program);
    if (!program.test(text)) return null;
    if (this.groupNames.length === 0) return PLAIN_MATCH;
    const matcher = program.matcher(text);
    matcher.find();
    const groups = this.groupNames.flatMap((name) => {
      const value = matcher.group(name);
      return value === null ? [] : [[name, detached(value.replace(/\r$/, ''))]];
    });
    return { groups: Object.fromEntries(groups), mayBeCut: !isLast && matcher.end() === text.length };
  }

  private compile(source: string): RE2JS {
    const { RE2JS: engine } = createRequire(import.meta.url)('re2js') as typeof import('re2js');
    try {
      return engine.compile(source, engine.MULTILINE | (this.ignoreCase ? engine.CASE_INSENSITIVE : 0));
    } catch (error) {
      const hint = /\(\?<?[=!]|\\[1-9k]/.test(source) ? '; look-arounds and back-references cannot search content' : '';
      throw new SorterError('rules', messageOf(error).replace(/^error parsing regexp: /, '') + hint);
    }
  }
}

/** A slice of a string keeps the whole window alive. */
function detached(text: string): string {
  return Buffer.from(text, 'utf16le').toString('utf16le');
}
