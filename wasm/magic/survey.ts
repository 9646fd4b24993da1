// One pass over the start of a text, which spares hundreds of patterns their own: its trigrams and its lines.
import { SURVEY_BYTES } from '../../src/identify/builtin/codes';
import { positionsOf } from './bytes';
import { Rule } from './rule';
import { subject } from './state';

const TRIGRAMS = 1 << 15;
/** A trigram is present where this holds the current stamp, which saves clearing it. */
const STAMPS = memory.data(TRIGRAMS, 16);
const LINE_STARTS = memory.data(2 * (SURVEY_BYTES + 16), 16);

let stamp: u32 = 0;

export namespace survey {
  /** The bytes covered. None of them is NUL. */
  export let length: i32 = 0;
  export let lineCount: i32 = 0;
}

/** The position after a newline. They ascend. */
export function lineStart(line: i32): i32 {
  return load<u16>(line << 1, LINE_STARTS);
}

/** A trigram is the low five bits of three bytes in a row. That tells letters apart, and ignores their case. */
function stampTrigrams(start: usize, end: usize, mark: u32): void {
  let at = start;
  if (ASC_FEATURE_SIMD) {
    const five = i16x8.splat(31);
    for (; at + 10 <= end; at += 8) {
      const first = i16x8.shl(v128.and(v128.load8x8_u(at), five), 10);
      const second = i16x8.shl(v128.and(v128.load8x8_u(at, 1), five), 5);
      const trigrams = v128.or(v128.or(first, second), v128.and(v128.load8x8_u(at, 2), five));
      stampFour(i64x2.extract_lane(trigrams, 0), mark);
      stampFour(i64x2.extract_lane(trigrams, 1), mark);
    }
  }
  for (; at + 3 <= end; at++) {
    const word = load<u32>(at);
    store<u8>(((word & 31) << 10) | ((word >> 3) & 0x3e0) | ((word >> 16) & 31), mark, STAMPS);
  }
}

function stampFour(trigrams: u64, mark: u32): void {
  store<u8>(u32(trigrams) & 0xffff, mark, STAMPS);
  store<u8>(u32(trigrams) >> 16, mark, STAMPS);
  store<u8>(u32(trigrams >> 32) & 0xffff, mark, STAMPS);
  store<u8>(u32(trigrams >> 48), mark, STAMPS);
}

export function surveyText(text: usize, textLength: i32): void {
  if (++stamp > 255) {
    memory.fill(STAMPS, 0, TRIGRAMS);
    stamp = 1;
  }
  const length = min(textLength, SURVEY_BYTES);
  stampTrigrams(text, text + length, stamp);
  let lines = 0;
  for (let at = 0; at < length; at += 16) {
    for (let bits = positionsOf(text + at, 10, 0); bits !== 0; bits &= bits - 1) {
      store<u16>(lines++ << 1, at + ctz(bits) + 1, LINE_STARTS);
    }
  }
  while (lines > 0 && lineStart(lines - 1) > length) lines--;
  survey.length = length;
  survey.lineCount = lines;
}

/** Whether the text has every one of the trigrams from `start` to `end`. */
export function hasAll(start: usize, end: usize): bool {
  for (let at = start; at < end; at += 2) if (load<u8>(load<u16>(at), STAMPS) !== stamp) return false;
  return true;
}

/** True only if the rule's pattern cannot match before `end`. */
export function isRuledOut(rule: Rule, end: i32): bool {
  if (!subject.isSurveyed || rule.needles === 0 || end > survey.length) return false;
  for (let list = rule.needles; load<u16>(list) !== 0; ) {
    const next = list + 2 + 2 * usize(load<u16>(list));
    if (hasAll(list + 2, next)) return false;
    list = next;
  }
  return true;
}
