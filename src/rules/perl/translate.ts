import { PATTERN_LENGTH } from '../../limits/rules.js';
import { emitPattern } from './emitter.js';
import { isAnchored, needlesOf, prefixesOf } from './literals.js';
import { parsePattern } from './parser.js';
import { badPattern, untranslatable } from './syntax.js';

/** A translated pattern, as plain data. */
export interface Pattern {
  source: string;
  flags: string;
  /** In lower case, a matching description starts with one of these. */
  prefixes: string[] | null;
  /** In lower case, a matching description holds one of these. */
  needles: string[] | null;
}

/** Perl does this before it parses a pattern. */
export function expandQuoting(perl: string): string {
  let quoting = false;
  return perl.replace(/\\.?|[^\\]+/gs, (piece) => {
    if (piece !== '\\Q' && piece !== '\\E') return quoting ? piece.replace(/\W/g, '\\$&') : piece;
    if (quoting && piece === '\\Q') throw untranslatable('\\Q within \\Q');
    quoting = piece === '\\Q';
    return '';
  });
}

/** Throws a `rules` error for a pattern that is wrong, or that JavaScript would read in another way. */
export function translatePattern(perl: string): Pattern {
  if (perl.length > PATTERN_LENGTH) throw badPattern(`it has more than ${PATTERN_LENGTH} characters`);
  const root = parsePattern(expandQuoting(perl));
  // An anchored pattern is tried at one place, which is quicker than any search.
  return { ...emitPattern(root), prefixes: prefixesOf(root), needles: isAnchored(root) ? null : needlesOf(root) };
}
