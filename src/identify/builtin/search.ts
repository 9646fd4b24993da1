import { REGEX_BYTES } from '../../limits/identify.js';
import { Modifier, type Rule } from './rule.js';
import { COMPARING, compareText, isBlank } from './strings.js';
import type { Survey } from './survey.js';

const [NEWLINE, RETURN] = [10, 13];
/** Below this, a loop beats the call into native code. */
const NATIVE_SEARCH_BYTES = 160;
const BYTES_PER_LINE = 80;
export const ELASTIC = Modifier.CompactBlanks | Modifier.OptionalBlanks;

const literals = new Map<Rule, Buffer>();

function literalOf(rule: Rule): Buffer {
  let literal = literals.get(rule);
  if (literal === undefined) {
    literal = Buffer.from(rule.text, 'latin1');
    literals.set(rule, literal);
  }
  return literal;
}

/** The last position that a search from `start` tries. One without modifiers tries one more than its range. */
export function lastPosition({ range, text, modifiers }: Rule, length: number, start: number): number {
  const last = length - text.length;
  return range === 0 ? last : Math.min(last, start + range - (modifiers === 0 ? 0 : 1));
}

/** How far a match that starts at `last` can stretch over blanks, or just past the survey if it is further. */
function elasticEnd(bytes: Buffer, last: number, length: number, survey: Survey): number {
  let at = Math.max(last, 0);
  for (let left = length; left > 0 && at < bytes.length && at <= survey.length; at++) if (!isBlank(bytes[at])) left--;
  return at;
}

/** Where a search finds its text, from `start` to `last`, or -1. */
export function search(rule: Rule, bytes: Buffer, start: number, last: number, survey: Survey | null): number {
  const { text, modifiers } = rule;
  const end = last + text.length;
  if (survey?.rulesOut(rule.needles, modifiers & ELASTIC ? elasticEnd(bytes, last, text.length, survey) : end))
    return -1;
  if (last - start >= NATIVE_SEARCH_BYTES && !(modifiers & COMPARING)) {
    const isLate = survey !== null && end > survey.length && survey.rulesOut(rule.needles, survey.length);
    const from = isLate ? Math.max(start, survey.length - text.length) : start;
    return (end < bytes.length ? bytes.subarray(0, end) : bytes).indexOf(literalOf(rule), from);
  }
  const first = text.charCodeAt(0) | 0x20;
  const firstIsElastic = (modifiers & ELASTIC) !== 0 && isBlank(text.charCodeAt(0));
  const needsBlank = (modifiers & Modifier.CompactBlanks) !== 0;
  for (let at = start; at <= last; at++) {
    if (firstIsElastic ? needsBlank && bytes[at] > 32 : (bytes[at] | 0x20) !== first) continue;
    if (compareText(rule, bytes, at, bytes.length) === 0) return at;
    // The rest of a run of blanks would fail in the same way, each after crossing it again.
    if (firstIsElastic) while (at < last && isBlank(bytes[at]) && isBlank(bytes[at + 1])) at++;
  }
  return -1;
}

function indexOfByte(bytes: Buffer, byte: number, start: number, end: number): number {
  for (let at = start; at < end; at++) if (bytes[at] === byte) return at;
  return -1;
}

/** The end of the bytes that a regex may see from `start`, before its lines are counted. */
export function regexReach({ range, modifiers }: Rule, length: number, start: number): number {
  const wanted = modifiers & Modifier.CountsLines ? range * BYTES_PER_LINE : range;
  return Math.min(length, start + Math.min(wanted || REGEX_BYTES, REGEX_BYTES));
}

/** The end of `lines` lines, counted as libmagic does: the byte after a line's end never ends one. */
export function endOfLines(bytes: Buffer, start: number, end: number, lines: number, survey: Survey | null): number {
  const starts = survey !== null && end <= survey.length ? survey : null;
  let line = 0;
  let last = end;
  let at = start;
  let hasNewlines = true;
  for (let left = lines; left > 0; left--) {
    let found = -1;
    if (starts !== null) {
      while (line < starts.lineCount && starts.lineStarts[line] <= at) line++;
      if (line < starts.lineCount && starts.lineStarts[line] <= end) found = starts.lineStarts[line] - 1;
    } else if (hasNewlines) found = indexOfByte(bytes, NEWLINE, at, end);
    hasNewlines = found >= 0;
    if (found < 0) found = indexOfByte(bytes, RETURN, at, end);
    if (found < 0) return end;
    last = found < end - 1 && bytes[found] === NEWLINE ? found + 1 : found;
    at = last + 1;
  }
  return last;
}
