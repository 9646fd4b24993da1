import { calendarText } from '../base/timestamp.js';

/**
 * A date as a device or a person wrote it, in ISO 8601: `2020-08-27`, `2020-08-27T23:16:12`, or that with `Z` or `+02:00`.
 * Most cameras do not record their zone, and none is made up for them.
 */
export type WrittenDate = string;

const YEAR_10000 = 253_402_300_800;
const WRITTEN =
  /^(\d{4})[-:/](\d\d)[-:/](\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?(Z|[+-](?:[01]\d|2[0-3]):?[0-5]\d)?)?$/;

/** Seconds since 1970 on a clock that shows this year, month, day and perhaps time. Null where there is no such day. */
export function clockSeconds([year, month, day, hour = 0, minute = 0, second = 0]: readonly number[]): number | null {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  const isReal = year > 0 && date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  return isReal && hour < 24 && minute < 60 && second < 60
    ? date.getTime() / 1000 + hour * 3600 + minute * 60 + second
    : null;
}

export interface DateParts {
  /** What the clock showed, as seconds since 1970. */
  wallClock: number;
  hasTime: boolean;
  /** Seconds east of Greenwich, where that was recorded. */
  offset: number | null;
}

/** Reads ISO 8601, and EXIF's `2020:08:27 23:16:12`. */
export function dateParts(text: string): DateParts | null {
  const match = WRITTEN.exec(text.trim());
  if (match === null) return null;
  const wallClock = clockSeconds(match.slice(1, 7).map((part) => Number(part ?? 0)));
  if (wallClock === null) return null;
  return { wallClock, hasTime: match[4] !== undefined, offset: match[7] === undefined ? null : offsetOf(match[7]) };
}

function offsetOf(zone: string): number {
  if (zone === 'Z') return 0;
  return (zone[0] === '-' ? -60 : 60) * (Number(zone.slice(1, 3)) * 60 + Number(zone.slice(-2)));
}

function offsetText(offset: number): string {
  return (offset < 0 ? '-' : '+') + calendarText(Math.abs(offset), ' ').slice(-8, -3);
}

/** Null for what is no date, such as the zeros or blanks of a camera whose clock was never set. */
export function writtenDate(text: string): WrittenDate | null {
  const parts = dateParts(text);
  if (parts === null) return null;
  const clock = calendarText(parts.wallClock, 'T');
  if (!parts.hasTime) return clock.slice(0, 10);
  if (parts.offset === null) return clock;
  return clock + (text.trimEnd().endsWith('Z') ? 'Z' : offsetText(parts.offset));
}

/** Null for 1970 and before, which is what programs write when they have no date. */
export function utcDate(seconds: number): WrittenDate | null {
  return seconds > 0 && seconds < YEAR_10000 ? `${calendarText(Math.floor(seconds), 'T')}Z` : null;
}
