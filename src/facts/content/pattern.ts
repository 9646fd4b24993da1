import { SorterError } from '../../base/errors.js';
import { MAX_SEARCH_LENGTH } from '../../limits/facts.js';
import { type Groups, LinearRegex, type RequiredText } from '../regex.js';
import { type SearchEncoding, type Sieve, sieveFor } from './sieve.js';

export type { SearchEncoding };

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
  groups: Groups;
  /** A group may go on past the passage. */
  mayBeCut: boolean;
}

export interface ContentPattern {
  readonly groupNames: readonly string[];
  /** False where the bytes, given as Latin-1, hold no match in this encoding, or it is not searched. */
  mayBeIn(bytes: string, encoding: SearchEncoding): boolean;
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
  // macOS writes é as e and an accent, in the rule or in the evidence.
  const forms = [...new Set([source, source.normalize('NFC'), source.normalize('NFD')])];
  const literal = new RegExp(forms.map((form) => form.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')).join('|'), 'iu');
  const isIn = (text: string): boolean => (ignoreCase ? literal.test(text) : forms.some((form) => text.includes(form)));
  return {
    mayBeIn: sievesFor({ needs: 'any', parts: forms }, encodings),
    groupNames: [],
    find: ({ text }) => (isIn(text) ? PLAIN_MATCH : null),
  };
}

function sievesFor(required: RequiredText, encodings: readonly SearchEncoding[]): ContentPattern['mayBeIn'] {
  const sieves: Partial<Record<SearchEncoding, Sieve>> = {};
  return (bytes, encoding) => {
    if (!encodings.includes(encoding)) return false;
    sieves[encoding] ??= sieveFor(required, encoding);
    return sieves[encoding](bytes);
  };
}

class LinearPattern implements ContentPattern {
  readonly groupNames: readonly string[];
  readonly mayBeIn: ContentPattern['mayBeIn'];
  private readonly body: string;
  private readonly programs = new Map<string, LinearRegex>();

  constructor(
    source: string,
    private readonly ignoreCase: boolean,
    encodings: readonly SearchEncoding[],
  ) {
    this.groupNames = this.compile(source).groupNames;
    this.mayBeIn = sievesFor(new LinearRegex(source.replace(/^\(\?i\)/, '')).requiredText, encodings);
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
    if (this.groupNames.length === 0) return program.test(text) ? PLAIN_MATCH : null;
    const match = program.match(text);
    if (match === null) return null;
    const groups = Object.entries(match.groups).map(([name, value]) => [name, detached(value.replace(/\r$/, ''))]);
    return { groups: Object.fromEntries(groups), mayBeCut: !isLast && match.end === text.length };
  }

  private compile(source: string): LinearRegex {
    return new LinearRegex(source, { ignoreCase: this.ignoreCase, byLine: true });
  }
}

/** A slice of a string keeps the whole window alive. */
function detached(text: string): string {
  return Buffer.from(text, 'utf16le').toString('utf16le');
}
