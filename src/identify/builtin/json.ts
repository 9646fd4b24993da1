import { JSON_DEPTH } from '../../limits/identify.js';
import type { Identity } from '../typer.js';

const FAILED = -1;
const [QUOTE, COMMA, COLON, BACKSLASH] = [0x22, 0x2c, 0x3a, 0x5c];
const [OPEN_ARRAY, OPEN_OBJECT] = [0x5b, 0x7b];
const WORDS: Record<number, string> = { 116: 'true', 102: 'false', 110: 'null' };

// Each function takes a position and returns the one after what it read, or FAILED. The grammar is as lax as
// libmagic's: it allows trailing commas, controls in strings, and numbers such as `01` and `.5`.

function skipBlanks(bytes: Buffer, start: number): number {
  let at = start;
  for (; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte !== 32 && byte !== 10 && byte !== 13 && byte !== 9) break;
  }
  return at;
}

function skipDigits(bytes: Buffer, start: number): number {
  let at = start;
  while (at < bytes.length && bytes[at] >= 0x30 && bytes[at] <= 0x39) at++;
  return at;
}

function peek(bytes: Buffer, at: number): number {
  return at < bytes.length ? bytes[at] : 0;
}

function skipString(bytes: Buffer, start: number): number {
  for (let at = start + 1; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) return at + 1;
    if (byte === 0) return FAILED;
    if (byte !== BACKSLASH) continue;
    const escaped = String.fromCharCode(peek(bytes, ++at));
    if (escaped === 'u') {
      for (let digit = 0; digit < 4; digit++) if (!isHexDigit(peek(bytes, ++at))) return FAILED;
    } else if (!'"\\/bfnrt'.includes(escaped)) return FAILED;
  }
  return FAILED;
}

function isHexDigit(byte: number): boolean {
  return (byte >= 0x30 && byte <= 0x39) || ((byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x66);
}

function skipNumber(bytes: Buffer, start: number): number {
  const first = bytes[start] === 0x2d ? start + 1 : start;
  let at = skipDigits(bytes, first);
  const hasPoint = peek(bytes, at) === 0x2e;
  if (hasPoint) at = skipDigits(bytes, at + 1);
  if (at - first === (hasPoint ? 1 : 0)) return FAILED;
  if ((peek(bytes, at) | 0x20) !== 0x65) return at;
  const sign = peek(bytes, at + 1);
  const exponent = sign === 0x2b || sign === 0x2d ? at + 2 : at + 1;
  at = skipDigits(bytes, exponent);
  return at > exponent ? at : FAILED;
}

function skipWord(bytes: Buffer, start: number, word: string): number {
  for (let index = 1; index < word.length; index++)
    if (peek(bytes, start + index) !== word.charCodeAt(index)) return FAILED;
  return start + word.length;
}

function skipContainer(bytes: Buffer, start: number, depth: number): number {
  const isObject = bytes[start] === OPEN_OBJECT;
  const close = bytes[start] + 2;
  let at = start;
  do {
    at = skipBlanks(bytes, at + 1);
    if (peek(bytes, at) === close) break;
    if (isObject) {
      at = peek(bytes, at) === QUOTE ? skipString(bytes, at) : FAILED;
      if (at === FAILED) return FAILED;
      at = skipBlanks(bytes, at);
      if (peek(bytes, at++) !== COLON) return FAILED;
    }
    at = skipValue(bytes, at, depth + 1);
    if (at === FAILED) return FAILED;
  } while (peek(bytes, at) === COMMA);
  return peek(bytes, at) === close ? at + 1 : FAILED;
}

/** With the blanks on both sides. */
function skipValue(bytes: Buffer, start: number, depth: number): number {
  const at = skipBlanks(bytes, start);
  if (at === bytes.length || depth > JSON_DEPTH) return FAILED;
  const first = bytes[at];
  let end: number;
  if (first === QUOTE) end = skipString(bytes, at);
  else if (first === OPEN_ARRAY || first === OPEN_OBJECT) end = skipContainer(bytes, at, depth);
  else end = first in WORDS ? skipWord(bytes, at, WORDS[first]) : skipNumber(bytes, at);
  return end === FAILED ? FAILED : skipBlanks(bytes, end);
}

export function identifyJson(bytes: Buffer): Identity | null {
  const start = skipBlanks(bytes, 0);
  const first = peek(bytes, start);
  if (first !== OPEN_ARRAY && first !== OPEN_OBJECT) return null;
  const end = skipValue(bytes, start, 0);
  if (end === bytes.length) return { description: 'JSON text data', mime: 'application/json' };
  if (end === FAILED || bytes[end] !== first || skipValue(bytes, end, 1) === FAILED) return null;
  return { description: 'New Line Delimited JSON text data', mime: 'application/x-ndjson' };
}
