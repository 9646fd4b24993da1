import type { TimeZone } from '../../base/time-zone.js';
import { calendarText } from '../../base/timestamp.js';
import { dateParts } from '../../facts/dates.js';

const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const TOKENS = /\[([^\]]*)\]|YYYY|YY|MMMM|MMM|MM|DD|HH|mm|ss/g;

/** Letters that are no token, such as the `yyyy` of other languages. `T` and `Z` stand for themselves. */
export function strayLetters(format: string): string | undefined {
  return /%?[A-SU-Ya-z]+/.exec(format.replace(TOKENS, ' '))?.[0];
}

/** Shows the clock as it was written, unless there is a `zone` and the date names an instant. Null for what is no date. */
export function formatDate(date: string, format: string, zone: TimeZone | null): string | null {
  const parts = dateParts(date);
  if (parts === null) return null;
  const { wallClock, offset } = parts;
  const clock = zone === null || offset === null ? wallClock : zone.toLocal(wallClock - offset).wallClock;
  const [YYYY, MM, DD, HH, mm, ss] = calendarText(Math.floor(clock), ':').split(/\b[-:]/);
  const MMMM = MONTHS[Number(MM) - 1];
  const values: Record<string, string> = { YYYY, YY: YYYY.slice(-2), MMMM, MMM: MMMM.slice(0, 3), MM, DD, HH, mm, ss };
  return format.replace(TOKENS, (token, quoted) => quoted ?? values[token]);
}
