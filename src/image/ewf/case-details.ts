/** The case details in `header2` (UTF-16) and `header` (narrow text) sections: a line of keys and a line of values. */
import { inflateSync } from 'node:zlib';
import { decodeText } from '../../base/text-decoding.js';
import { calendarText } from '../../base/timestamp.js';
import { MAX_TEXT_BYTES } from '../../limits/ewf.js';

const NAMES = new Map([
  ['c', 'caseNumber'],
  ['n', 'evidenceNumber'],
  ['a', 'description'],
  ['e', 'examiner'],
  ['t', 'notes'],
  ['md', 'model'],
  ['sn', 'serialNumber'],
  ['l', 'deviceLabel'],
  ['m', 'acquiredAt'],
  ['u', 'systemDate'],
  ['av', 'toolVersion'],
  ['ov', 'operatingSystem'],
]);

/** Null where the section is damaged. */
export function unpackText(packed: Buffer): string | null {
  let bytes: Buffer;
  try {
    bytes = inflateSync(packed, { maxOutputLength: MAX_TEXT_BYTES });
  } catch {
    return null;
  }
  return decodeText(bytes);
}

/** Seconds since 1970 are UTC. Six numbers are the imager's clock, in a zone that is not recorded. */
function dateText(stored: string): string {
  if (/^\d{1,11}$/.test(stored)) return `${calendarText(Number(stored), 'T')}Z`;
  if (!/^\d{4}( \d{1,2}){5}$/.test(stored)) return stored;
  const [year, month, day, ...clock] = stored.split(' ').map((part) => part.padStart(2, '0'));
  return `${year}-${month}-${day}T${clock.join(':')}`;
}

/** Null where the text has no `main` category. Empty values are left out. */
export function parseCaseDetails(text: string): Record<string, string> | null {
  const [, category, keyLine, valueLine] = text.split(/\r?\n/, 4);
  if (category !== 'main' || valueLine === undefined) return null;
  const [keys, values] = [keyLine.split('\t'), valueLine.split('\t')];
  const details: Record<string, string> = {};
  for (const [key, name] of NAMES) {
    const value = values[keys.indexOf(key)] ?? '';
    const isDate = key === 'm' || key === 'u';
    if (value.trim() !== '' && !(isDate && value === '0')) details[name] = isDate ? dateText(value) : value;
  }
  return details;
}
