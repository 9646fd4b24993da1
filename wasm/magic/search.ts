import { Modifier, Printed } from '../../src/identify/builtin/codes';
import { isBlank, positionsOf } from './bytes';
import { holds } from './numbers';
import { Rule } from './rule';
import { addressOf, finding, print, subject } from './state';
import { compareText, ELASTIC } from './strings';
import { isRuledOut, survey } from './survey';

const CASE_BIT: u8 = 0x20;

/** The last position that a search from `start` tries. One without modifiers tries one more than its range. */
function lastPosition(rule: Rule, start: i32): i32 {
  const last = subject.length - rule.textLength;
  return rule.range === 0 ? last : min(last, start + rule.range - i32(rule.modifiers !== 0));
}

/** How far a match that starts at `last` can stretch over blanks, or just past the survey if it is further. */
function elasticEnd(last: i32, length: i32): i32 {
  let at = max(last, 0);
  for (let left = length; left > 0 && at < subject.length && at <= survey.length; at++) {
    if (!isBlank(load<u8>(subject.bytes + at))) left--;
  }
  return at;
}

/** For a text that begins with an elastic blank. */
function searchFromBlanks(rule: Rule, start: usize, last: usize): usize {
  const needsBlank = (rule.modifiers & Modifier.CompactBlanks) !== 0;
  for (let at = start; at <= last; at++) {
    if (needsBlank && load<u8>(at) > 32) continue;
    if (compareText(rule, at, subject.bytes + subject.length) === 0) return at;
    // The rest of a run of blanks would fail in the same way, each after crossing it again.
    while (at < last && isBlank(load<u8>(at)) && isBlank(load<u8>(at + 1))) at++;
  }
  return 0;
}

/** Compares only where the two ends of the text's rigid part fit. */
function searchByEnds(rule: Rule, start: usize, last: usize): usize {
  const span = usize(rule.rigidLength) - 1;
  const opening = load<u8>(rule.text);
  const closing = load<u8>(rule.text + span);
  for (let block = start; block <= last; block += 16) {
    let bits = positionsOf(block, opening, CASE_BIT) & positionsOf(block + span, closing, CASE_BIT);
    for (; bits !== 0; bits &= bits - 1) {
      const at = block + ctz(bits);
      if (at > last) break;
      if (compareText(rule, at, subject.bytes + subject.length) === 0) return at;
    }
  }
  return 0;
}

/** Where a search finds its text, from `start` to `last`, or -1. */
function search(rule: Rule, start: i32, last: i32): i32 {
  const length = i32(rule.textLength);
  const isElastic = (rule.modifiers & ELASTIC) !== 0;
  if (start < 0 || last < start || isRuledOut(rule, isElastic ? elasticEnd(last, length) : last + length)) return -1;
  const from = !isElastic && isRuledOut(rule, survey.length) ? max(start, survey.length - length) : start;
  const found =
    rule.rigidLength === 0
      ? searchFromBlanks(rule, subject.bytes + from, subject.bytes + last)
      : searchByEnds(rule, subject.bytes + from, subject.bytes + last);
  return found === 0 ? -1 : i32(found - subject.bytes);
}

export function testSearch(rule: Rule, at: i32): bool {
  const last = lastPosition(rule, at);
  const found = search(rule, at, last);
  if (at >= 0) finding.work += max(0, (found < 0 ? last : found) - at);
  if (found >= 0) finding.remainder = subject.length - found;
  if (!holds<i32>(i32(found < 0), rule.relation, 0)) return false;
  finding.end =
    (found < 0 ? at : found) - subject.base + (rule.modifiers & Modifier.OffsetAtStart ? 0 : rule.textLength);
  print(Printed.Text, i32(addressOf(at)), i32(addressOf(at < 0 ? at : at + finding.remainder)));
  return true;
}
