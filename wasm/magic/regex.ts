import { Modifier, Printed } from '../../src/identify/builtin/codes';
import { findMatch, match } from './automaton';
import { findByte } from './bytes';
import { REGEX_BYTES } from './host';
import { holds } from './numbers';
import { Rule } from './rule';
import { finding, print, subject } from './state';
import { isRuledOut } from './survey';

const NEWLINE: u8 = 10;
const RETURN: u8 = 13;
const BYTES_PER_LINE = 80;

/** The end of the bytes that a regex may see from `start`, before its lines are counted. */
function reachOf(rule: Rule, start: i32): i32 {
  const range = rule.range === 0 ? REGEX_BYTES : min(rule.range, REGEX_BYTES);
  const wanted = rule.modifiers & Modifier.CountsLines ? range * BYTES_PER_LINE : range;
  return min(subject.length, start + min(wanted, REGEX_BYTES));
}

/** The end of `lines` lines, counted as libmagic does: the byte after a line's end never ends one. */
function endOfLines(start: usize, end: usize, lines: i32): usize {
  let last = end;
  let hasNewlines = true;
  for (let left = lines, at = start; left > 0; left--, at = last + 1) {
    let found = hasNewlines ? findByte(at, end, NEWLINE) : end;
    hasNewlines = found < end;
    if (!hasNewlines) found = findByte(at, end, RETURN);
    if (found === end) return end;
    last = hasNewlines && found + 1 < end ? found + 1 : found;
  }
  return last;
}

export function testRegex(rule: Rule, at: i32): bool {
  if (at < 0 || at > subject.length) return false;
  const bytes = subject.bytes;
  let end = reachOf(rule, at);
  let found = false;
  if (!isRuledOut(rule, end)) {
    if (rule.modifiers & Modifier.CountsLines) end = i32(endOfLines(bytes + at, bytes + end, rule.range) - bytes);
    // libmagic gives the last byte up to a terminating NUL.
    found = findMatch(rule.target, at, max(at, end - 1));
  }
  if (!holds<i32>(i32(!found), rule.relation, 0)) return false;
  const first = found ? match.start : bytes + at;
  const last = found ? match.end : first;
  finding.end = i32((rule.modifiers & Modifier.OffsetAtStart ? first : last) - bytes) - subject.base;
  print(Printed.Text, i32(first), i32(last));
  return true;
}
