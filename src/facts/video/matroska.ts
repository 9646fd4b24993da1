import { corrupt } from '../../base/errors.js';
import { type Reader, readExact } from '../../image/reader.js';
import { utcDate, type WrittenDate } from '../dates.js';
import { checkCount, firstOf, type Part } from '../parts.js';

const SEGMENT = '18538067';
const INFO = '1549a966';
const DATE_UTC = '4461';
const YEAR_2001 = 978_307_200;

export function matroskaDate(reader: Reader): WrittenDate | null {
  const segment = firstOf(elementsIn(reader, 0, reader.size), SEGMENT);
  const info = segment && firstOf(elementsIn(reader, segment.start, segment.end), INFO);
  if (info === null) throw corrupt('it has no Matroska Info element');
  const date = firstOf(elementsIn(reader, info.start, info.end), DATE_UTC);
  if (date === null || date.end - date.start !== 8) return null;
  const nanoseconds = readExact(reader, date.start, 8, 'DateUTC').readBigInt64BE(0);
  return nanoseconds === 0n ? null : utcDate(YEAR_2001 + Number(nanoseconds / 1_000_000n) / 1000);
}

function* elementsIn(reader: Reader, from: number, end: number): Generator<Part> {
  for (let at = from, count = 0; at < end; checkCount(++count, 'elements')) {
    const id = variableNumber(reader, at);
    const size = variableNumber(reader, at + id.length);
    const start = at + id.length + size.length;
    // A size of all ones, which means unknown, is past any end.
    at = start + size.reduce((sum, byte, index) => sum * 256 + (index === 0 ? byte & (0xff >> size.length) : byte), 0);
    if (size.length === 1 && size[0] === 0xff) at = end;
    yield { type: id.toString('hex'), start, end: at };
  }
}

/** The leading zeros of the first byte say how many more follow. */
function variableNumber(reader: Reader, at: number): Buffer {
  const [first] = readExact(reader, at, 1, 'a Matroska element');
  if (first === 0) throw corrupt(`the Matroska number at byte ${at} starts with 0, expected a length marker`);
  return readExact(reader, at, Math.clz32(first) - 23, 'a Matroska element');
}
