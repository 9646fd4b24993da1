import { createRequire } from 'node:module';
import type { Matcher, RE2JS } from 're2js';
import { messageOf, SorterError } from '../base/errors.js';
import { MAX_SEARCH_PROGRAM } from '../limits/facts.js';

export type Groups = Record<string, string>;

/** Text that every match holds: a word, or all or any of several. */
export type RequiredText = string | { needs: 'all' | 'any'; parts: RequiredText[] };

/** How re2js keeps the same. It is not documented, which is why the version is pinned. */
interface Prefilter {
  type: number;
  str: string;
  subs: Prefilter[];
}

function requiredBy(filter: Prefilter | null): RequiredText {
  if (filter?.type === 1) return filter.str;
  if (filter?.type === 2 || filter?.type === 3)
    return { needs: filter.type === 2 ? 'all' : 'any', parts: filter.subs.map(requiredBy) };
  return { needs: 'all', parts: [] };
}

/** A regular expression in RE2's syntax, which has no back-references or look-arounds. No text can make it hang. */
export class LinearRegex {
  readonly groupNames: readonly string[];
  private readonly program: RE2JS;

  /** Throws a `rules` error. With `byLine`, `^` and `$` match at each line. */
  constructor(source: string, { ignoreCase = false, byLine = false } = {}) {
    const { RE2JS: engine } = createRequire(import.meta.url)('re2js') as typeof import('re2js');
    try {
      this.program = engine.compile(
        source,
        (byLine ? engine.MULTILINE : 0) | (ignoreCase ? engine.CASE_INSENSITIVE : 0),
      );
    } catch (error) {
      const hint = /\(\?<?[=!]|\\[1-9k]/.test(source) ? '; look-arounds and back-references are not supported' : '';
      throw new SorterError('rules', messageOf(error).replace(/^error parsing regexp: /, '') + hint);
    }
    if (this.program.programSize() > MAX_SEARCH_PROGRAM) {
      throw new SorterError('rules', 'the regex is too large: use smaller counts in {}, or split it');
    }
    this.groupNames = Object.keys(this.program.namedGroups());
  }

  /** Says nothing of the parts that ignore case. */
  get requiredText(): RequiredText {
    return requiredBy(this.program.re2().prefilter);
  }

  test(text: string): boolean {
    return this.program.test(text);
  }

  /** The first match: the named groups that took part, and where it ends. */
  match(text: string): { groups: Groups; end: number } | null {
    // Finding groups is several times slower than finding that there is no match.
    if (!this.program.test(text)) return null;
    const matcher = this.program.matcher(text);
    matcher.find();
    return { groups: this.groupsOf(matcher), end: matcher.end() };
  }

  private groupsOf(matcher: Matcher): Groups {
    const entries = this.groupNames.map((name) => [name, matcher.group(name)]);
    return Object.fromEntries(entries.filter(([, value]) => value !== null));
  }
}
