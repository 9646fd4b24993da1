import { findAny, findByte } from './bytes';

const NEWLINE: u8 = 10;
const QUOTE: u8 = 0x22;
const COMMA: u8 = 0x2c;
const LINES_JUDGED = 10;

/** Whether the first lines all have the same number of commas outside quotes. */
export function isCsv(start: usize, length: i32): bool {
  const end = start + length;
  let expected = 0;
  let commas = 0;
  let lines = 0;
  for (let at = start; at < end; at++) {
    at = findAny(at, end, QUOTE, COMMA, NEWLINE);
    if (at === end) break;
    const byte = load<u8>(at);
    if (byte === QUOTE) at = findByte(at + 1, end, QUOTE);
    else if (byte === COMMA) commas++;
    else {
      if (++lines === LINES_JUDGED) return expected > 1 && commas === expected;
      if (commas === 0 || (expected !== 0 && commas !== expected)) return false;
      expected = commas;
      commas = 0;
    }
  }
  return lines >= 2;
}
