import { calendarText } from '../base/timestamp.js';
import { clockSeconds, type WrittenDate } from './dates.js';

// The year comes first, since 03-04-2020 is two different days. A run of digits in a hash or a counter is no date.
const DAY = /(?<!\d)(19[7-9]\d|20\d\d)([-_. ]?)(\d\d)\2(\d\d)/g;
const TIME =
  /^(?:[-_T ]|[ _]at[ _]|, | - )?(\d\d|\d(?=[.:]))([-_.: h]?)(\d\d)(?:\2|m)(\d\d)(?:\d{3})?(?!\d)(?:\s?([AP])M\b)?/i;
const HEXADECIMAL = /[0-9a-f]{16,}|[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}/gi;

/** The date in `IMG_20200827_231612.jpg`, `IMG-20191006-WA0002.jpg` or `Screenshot 2021-03-04 at 9.05.06 PM.png`. */
export function dateInName(name: string): WrittenDate | null {
  const text = name.replace(HEXADECIMAL, (run) => (/[a-f]/i.test(run) ? '#' : run));
  for (const match of text.matchAll(DAY)) {
    const day = [match[1], match[3], match[4]].map(Number);
    const midnight = clockSeconds(day);
    if (midnight === null) continue;
    const rest = text.slice(match.index + match[0].length);
    const time = TIME.exec(rest);
    const moment = time && clockSeconds([...day, hourOf(Number(time[1]), time[5]), Number(time[3]), Number(time[4])]);
    if (moment !== null) return calendarText(moment, 'T');
    if (!/^\d/.test(rest)) return calendarText(midnight, 'T').slice(0, 10);
  }
  return null;
}

function hourOf(hour: number, half: string | undefined): number {
  if (half === undefined || hour > 12) return hour;
  return (hour % 12) + (half.toUpperCase() === 'P' ? 12 : 0);
}
