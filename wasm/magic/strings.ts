import { Modifier, Order, Printed, Relation } from '../../src/identify/builtin/codes';
import { findAny, isBlank } from './bytes';
import { holds, readInteger } from './numbers';
import { Rule } from './rule';
import { addressOf, byteAt, finding, print, subject } from './state';

/** A string test sees at most this much of the file. */
export const STRING_BYTES = 127;

export const ELASTIC = Modifier.CompactBlanks | Modifier.OptionalBlanks;
/** The modifiers that change what equals what. */
const COMPARING = ELASTIC | Modifier.FoldLower | Modifier.FoldUpper | Modifier.FullWord;

const NARROWED = memory.data(STRING_BYTES + 16);

function folded(byte: u32, wanted: u32, modifiers: i32): u32 {
  if (modifiers & Modifier.FoldLower && wanted - 97 < 26) return byte - 65 < 26 ? byte + 32 : byte;
  if (modifiers & Modifier.FoldUpper && wanted - 65 < 26) return byte - 97 < 26 ? byte - 32 : byte;
  return byte;
}

function skipBlanks(start: usize, end: usize): usize {
  let at = start;
  while (at < end && isBlank(load<u8>(at))) at++;
  return at;
}

function compareLoosely(rule: Rule, start: usize, end: usize): i32 {
  const modifiers = i32(rule.modifiers);
  let at = start;
  for (let text = rule.text, textEnd = text + rule.textLength; text < textEnd; text++) {
    const wanted = u32(load<u8>(text));
    const byte: u32 = at < end ? load<u8>(at) : 0;
    if (modifiers & Modifier.CompactBlanks && isBlank(wanted)) {
      if (!isBlank(byte)) return 1;
      at++;
      // A NUL follows every text.
      if (!isBlank(load<u8>(text + 1))) at = skipBlanks(at, end);
    } else if (modifiers & Modifier.OptionalBlanks && isBlank(wanted)) {
      at = skipBlanks(at, end);
    } else {
      const difference = folded(byte, wanted, modifiers) - wanted;
      if (difference !== 0) return difference;
      at++;
    }
  }
  return i32((modifiers & Modifier.FullWord) !== 0 && at < end && load<u8>(at) !== 0 && !isBlank(load<u8>(at)));
}

/** Negative, zero or positive as the memory from `start` sorts against the rule's text. From `end` on it is zeros. */
export function compareText(rule: Rule, start: usize, end: usize): i32 {
  if (rule.modifiers & COMPARING) return compareLoosely(rule, start, end);
  for (let at = start, text = rule.text, textEnd = text + rule.textLength; text < textEnd; text++, at++) {
    const difference = (at < end ? i32(load<u8>(at)) : 0) - i32(load<u8>(text));
    if (difference !== 0) return difference;
  }
  return 0;
}

export function printOwnText(rule: Rule): void {
  print(Printed.Text, i32(rule.text), i32(rule.text + rule.textLength));
}

function compareString(rule: Rule, start: usize, end: usize, offset: i32): bool {
  if (!holds<i32>(compareText(rule, start, end), rule.relation, 0)) return false;
  if (i32(rule.relation) <= Relation.NotEqual) {
    finding.end = offset + rule.textLength;
    printOwnText(rule);
    return true;
  }
  const stop = load<u8>(rule.text) === 0 ? findAny(start, end, 0, 10, 13) : findAny(start, end, 0, 0, 0);
  finding.end = offset + i32(stop - start);
  print(Printed.Text, i32(start), i32(stop));
  return true;
}

function compareField(rule: Rule, at: i32, length: i32, offset: i32): bool {
  return compareString(rule, addressOf(at), addressOf(at < 0 ? at : at + length), offset);
}

export function testString(rule: Rule, offset: i32, at: i32): bool {
  return compareField(rule, at, rule.range === 0 ? STRING_BYTES : min(rule.range, STRING_BYTES), offset);
}

export function testPascalString(rule: Rule, offset: i32, at: i32): bool {
  const width = i32(rule.width);
  const stored = readInteger(at, width, rule.order);
  const length = min<u32>(
    rule.modifiers & Modifier.LengthIncludesItself ? stored - width : stored,
    STRING_BYTES + 1 - width,
  );
  // A rule's own text already counts the length's bytes.
  return compareField(rule, at + width, length, i32(rule.relation) <= Relation.NotEqual ? offset : offset + width);
}

/** A 16-bit string is reduced to the low byte of each character. */
export function testWideString(rule: Rule, offset: i32, start: i32): bool {
  const low = i32(rule.order === Order.Big);
  let length = 0;
  for (let at = start; at >= 0 && at + low < subject.length && length < STRING_BYTES; at += 2) {
    const byte = byteAt(at + low);
    store<u8>(NARROWED + length++, byte !== 0 || byteAt(at + 1 - low) === 0 ? byte : 32);
  }
  return compareString(rule, NARROWED, NARROWED + length, offset);
}

export function testGuid(rule: Rule, at: i32): bool {
  const end = addressOf(subject.length);
  print(Printed.Guid, i32(addressOf(at)), i32(end));
  return holds<i32>(compareText(rule, addressOf(at), end), rule.relation, 0);
}
