import { Printed } from '../../src/identify/builtin/codes';
import { findByte } from './bytes';
import { hasDerValue } from './host';
import { Rule } from './rule';
import { byteAt, finding, print, subject } from './state';

const TAG_BITS: u32 = 0x1f;
const EQUALS: u8 = 0x3d;

/** Tests the ASN.1 item at `at` against `name[length][=value]`. */
export function testDer(rule: Rule, offset: i32, at: i32): bool {
  if (at < 0 || at + 2 > subject.length || (byteAt(at) & TAG_BITS) !== u32(rule.target & 0xff)) return false;
  const first = byteAt(at + 1);
  let start = at + 2;
  if (start + i32(first & 0x7f) >= subject.length) return false;
  let length = first < 0x80 ? first : 0;
  for (let left = i32(first) - 0x80; left > 0; left--) length = (length << 8) | byteAt(start++);
  const wantedLength = i32(rule.target) >> 8;
  if (length > u32(subject.length - start) || (wantedLength >= 0 && i32(length) !== wantedLength)) return false;
  const content = subject.bytes + start;
  const textEnd = rule.text + rule.textLength;
  const hasValue = findByte(rule.text, textEnd, EQUALS) < textEnd;
  if (hasValue && !hasDerValue(changetype<usize>(rule), content, content + length)) return false;
  print(hasValue ? Printed.Der : Printed.Nothing, i32(content), i32(content + length));
  finding.end = start - at + offset + rule.offset;
  finding.sibling = finding.end + length;
  return true;
}
