import { Has, LONG_LINE, Terminator } from '../../src/identify/builtin/codes';
import { findAny, findByte } from './bytes';

const NEWLINE: u8 = 10;
const RETURN: u8 = 13;
/** The second byte of U+0085 in UTF-8. */
const NEXT_LINE: u8 = 0x85;

function countCharacters(start: usize, end: usize): i32 {
  let count = 0;
  for (let at = start; at < end; at++) count += i32((load<u8>(at) & 0xc0) !== 0x80);
  return count;
}

/** The longest line of UTF-8 text in characters, exact only above LONG_LINE, and below it four Terminator bits. */
export function measureLines(text: usize, length: i32, classes: i32): i32 {
  const end = text + length;
  const isAscii = !(classes & (Has.Extended | Has.Latin | Has.NextLine));
  const isPlain = !(classes & (Has.Return | Has.NextLine));
  let terminators = 0;
  let longest = LONG_LINE;
  for (let start = text, at = text; start < end; at++) {
    // In text whose lines all end in LF, those that end within the longest so far are leapt over.
    if (isPlain && terminators !== 0) {
      if (start + longest >= end) break;
      at = start + longest;
      while (at >= start && load<u8>(at) !== NEWLINE) at--;
      if (at < start) at = findByte(start + longest, end, NEWLINE);
    } else at = findAny(at, end, NEWLINE, RETURN, NEXT_LINE);
    let lineEnd = at;
    const byte: u8 = at < end ? load<u8>(at) : 0;
    if (byte === NEXT_LINE) {
      if (at === start || load<u8>(at - 1) !== 0xc2) continue;
      terminators |= Terminator.Nel;
      lineEnd--;
    } else if (byte === NEWLINE) terminators |= Terminator.Lf;
    else if (byte === RETURN && at + 1 < end && load<u8>(at + 1) === NEWLINE) {
      terminators |= Terminator.Crlf;
      at++;
    } else if (byte === RETURN && (at + 1 < end || !(terminators & Terminator.Crlf))) {
      // A CR at the very end may be half of a CRLF.
      terminators |= Terminator.Cr;
    }
    const bytes = i32(lineEnd - start);
    if (bytes > longest) longest = max(longest, isAscii ? bytes : countCharacters(start, lineEnd));
    start = at + 1;
  }
  return (longest << 4) | terminators;
}
