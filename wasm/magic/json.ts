// Each function takes an address and returns the one after what it read, or FAILED. The grammar is as lax as
// libmagic's: it allows trailing commas, controls in strings, and numbers such as `01` and `.5`.
import { Json } from '../../src/identify/builtin/codes';
import { findAny, findByte, isDigit } from './bytes';
import { JSON_DEPTH } from './host';

const FAILED: usize = 0;
const QUOTE: u8 = 0x22;
const COMMA: u8 = 0x2c;
const COLON: u8 = 0x3a;
const BACKSLASH: u8 = 0x5c;
const OPEN_ARRAY: u8 = 0x5b;
const OPEN_OBJECT: u8 = 0x7b;
// "/\bfnrt
const ESCAPES = memory.data<u8>([0x22, 0x2f, 0x5c, 0x62, 0x66, 0x6e, 0x72, 0x74]);
// As little-endian words.
const TRUE: u32 = 0x65757274;
const NULL: u32 = 0x6c6c756e;
const ALSE: u32 = 0x65736c61;

let end: usize = 0;

function peek(at: usize): u8 {
  return at < end ? load<u8>(at) : 0;
}

function skipBlanks(start: usize): usize {
  let at = start;
  for (let byte = peek(at); byte === 32 || byte === 10 || byte === 13 || byte === 9; ) byte = peek(++at);
  return at;
}

function skipDigits(start: usize): usize {
  let at = start;
  while (isDigit(peek(at))) at++;
  return at;
}

function isHexDigit(byte: u32): bool {
  return isDigit(byte) || (byte | 0x20) - 0x61 < 6;
}

function skipString(start: usize): usize {
  for (let at = start + 1; at < end; at++) {
    at = findAny(at, end, QUOTE, BACKSLASH, 0);
    if (peek(at) !== BACKSLASH) return peek(at) === QUOTE ? at + 1 : FAILED;
    const escaped = peek(++at);
    if (escaped === 0x75) {
      for (let digit = 0; digit < 4; digit++) if (!isHexDigit(peek(++at))) return FAILED;
    } else if (findByte(ESCAPES, ESCAPES + 8, escaped) === ESCAPES + 8) return FAILED;
  }
  return FAILED;
}

function skipNumber(start: usize): usize {
  const first = peek(start) === 0x2d ? start + 1 : start;
  let at = skipDigits(first);
  const hasPoint = peek(at) === 0x2e;
  if (hasPoint) at = skipDigits(at + 1);
  if (at - first === usize(hasPoint)) return FAILED;
  if ((peek(at) | 0x20) !== 0x65) return at;
  const sign = peek(at + 1);
  const exponent = sign === 0x2b || sign === 0x2d ? at + 2 : at + 1;
  at = skipDigits(exponent);
  return at > exponent ? at : FAILED;
}

function skipWord(at: usize, word: u32): usize {
  return at + 4 <= end && load<u32>(at) === word ? at + 4 : FAILED;
}

function skipContainer(start: usize, depth: i32): usize {
  const isObject = peek(start) === OPEN_OBJECT;
  const close = peek(start) + 2;
  let at = start;
  do {
    at = skipBlanks(at + 1);
    if (peek(at) === close) break;
    if (isObject) {
      at = peek(at) === QUOTE ? skipString(at) : FAILED;
      if (at === FAILED) return FAILED;
      at = skipBlanks(at);
      if (peek(at++) !== COLON) return FAILED;
    }
    at = skipValue(at, depth + 1);
    if (at === FAILED) return FAILED;
  } while (peek(at) === COMMA);
  return peek(at) === close ? at + 1 : FAILED;
}

/** With the blanks on both sides. */
function skipValue(start: usize, depth: i32): usize {
  if (depth > JSON_DEPTH) return FAILED;
  let at = skipBlanks(start);
  const first = peek(at);
  if (first === QUOTE) at = skipString(at);
  else if (first === OPEN_ARRAY || first === OPEN_OBJECT) at = skipContainer(at, depth);
  else if (first === 0x74 || first === 0x6e) at = skipWord(at, first === 0x74 ? TRUE : NULL);
  else at = first === 0x66 ? skipWord(at + 1, ALSE) : skipNumber(at);
  return at === FAILED ? FAILED : skipBlanks(at);
}

export function judgeJson(bytes: usize, length: i32): Json {
  end = bytes + length;
  const start = skipBlanks(bytes);
  const first = peek(start);
  if (first !== OPEN_ARRAY && first !== OPEN_OBJECT) return Json.No;
  const next = skipValue(start, 0);
  if (next === end) return Json.Single;
  return next === FAILED || peek(next) !== first || skipValue(next, 1) === FAILED ? Json.No : Json.Lines;
}
