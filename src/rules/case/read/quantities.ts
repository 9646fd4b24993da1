/** Sizes, numbers, dates and ages as rules write them: `2 MB`, `> 2 MB`, `1 MB..2 MB`. Each becomes a range. */
import { SorterError } from '../../../base/errors.js';
import type { Range } from '../model.js';
import { quoted } from './node.js';

const COMPARISON = /^(<=|>=|<|>|==?|\u2264|\u2265)?\s*(.*)$/s;
const NUMBER = /^[+-]?\d+(?:\.\d+)?$/;
const WITH_UNIT = /^(\d+(?:\.\d+)?)\s*([a-z]*)$/i;
const DATE =
  /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:\.(\d{1,9}))?)?)?)?)?(?:(?<=:.*)\s*(?:Z|UTC|([+-])([01]\d|2[0-3]):?([0-5]\d)))?$/i;
const AGE = /^(\d{1,9})\s*(second|minute|hour|day|week|month|year)s?$/i;
const LOOKS_LIKE_AGE = /\d ?(?:sec|min|hour|day|week|month|year|[smhdwy]\b)/i;
const HAS_ZONE = /Z|UTC|:\d\d(?:\.\d+)? ?[+-]/i;
const SECONDS: Readonly<Record<string, number>> = { second: 1, minute: 60, hour: 3600, day: 86_400, week: 604_800 };
const METRES: ReadonlyMap<string, number> = new Map(Object.entries({ m: 1, km: 1000, ft: 0.3048, mi: 1609.344 }));
const ENDLESS = Number.POSITIVE_INFINITY;

function fail(problem: string): never {
  throw new SorterError('rules', problem);
}

/** `extentOf` gives all that one value stands for, as a month does its days. */
function rangeOf(text: string, extentOf: (value: string) => Range): Range {
  const ends = text.split('..').map((end) => end.trim());
  if (ends.length === 2) {
    const range = {
      from: ends[0] ? extentOf(ends[0]).from : -ENDLESS,
      to: ends[1] || !ends[0] ? extentOf(ends[1]).to : ENDLESS,
    };
    return range.from < range.to ? range : fail(`${quoted(text)} ends before it starts; write the lower end first`);
  }
  const [, sign = '=', value] = COMPARISON.exec(text.trim()) as RegExpExecArray;
  if (/[<>]/.test(value)) fail(`${quoted(text)} has two comparisons; write a range as LOW..HIGH`);
  const { from, to } = extentOf(value);
  if (sign === '<') return { from: -ENDLESS, to: from };
  if (sign === '>') return { from: to, to: ENDLESS };
  if (sign === '<=' || sign === '\u2264') return { from: -ENDLESS, to };
  return sign === '>=' || sign === '\u2265' ? { from, to: ENDLESS } : { from, to };
}

function bytesOf(text: string): number {
  const [, number, unit] = WITH_UNIT.exec(text) ?? [];
  if (number === undefined) {
    fail(`${quoted(text)} is no size; write one such as 1500, 1.5 MB or 4 GiB, with no separator of thousands`);
  }
  if (/^(?:b|bytes?)?$/i.test(unit)) {
    return number.includes('.')
      ? fail(`${quoted(text)} is no whole number of bytes; add a unit, or drop the point`)
      : Number(number);
  }
  const [, prefix, binary] = /^([kmgtp])(i?)b$/i.exec(unit) ?? [];
  if (prefix === undefined) {
    const letter = /^[kmgtp]/i.exec(unit)?.[0].toUpperCase() ?? 'M';
    fail(`${quoted(unit)} is no unit of size; write ${letter}B for powers of 1000, or ${letter}iB for powers of 1024`);
  }
  const bytes = Number(number) * (binary ? 1024 : 1000) ** ('kmgtp'.indexOf(prefix.toLowerCase()) + 1);
  // 4.1 MB is 4100000, although the product falls just short of it.
  return Math.abs(bytes - Math.round(bytes)) < 1e-3 ? Math.round(bytes) : bytes;
}

export function sizeRange(text: string): Range {
  const [low, high] = text.split('..').map((end) => WITH_UNIT.exec(end.trim()));
  if (low && high && low[2] === '' && Number(low[1]) > 0 && /^[kmgtp]/i.test(high[2])) {
    fail(`the lower end of ${quoted(text)} has no unit; write ${low[1]} ${high[2]} or ${low[1]} B`);
  }
  return rangeOf(text, (value) => ({ from: Math.ceil(bytesOf(value)), to: Math.floor(bytesOf(value)) + 1 }));
}

export function decimalOf(text: string): number {
  return NUMBER.test(text) ? Number(text) : fail(`${quoted(text)} is no number; write one such as 200 or -33.87`);
}

export function numberRange(text: string): Range {
  return rangeOf(text, (value) => {
    const from = decimalOf(value);
    return { from, to: from + Math.max(Math.abs(from) * Number.EPSILON, Number.MIN_VALUE) };
  });
}

export function metresOf(text: string): number {
  const [, number, unit = ''] = WITH_UNIT.exec(text) ?? [];
  const metres = METRES.get(unit.toLowerCase());
  return metres === undefined
    ? fail(`${quoted(text)} is no distance; write one such as 500 m, 2 km or 1 mi`)
    : Number(number) * metres;
}

/** Year, month from 1, day, hour, minute, second and millisecond. A part may run over into the one before. */
function instantOf([year, month = 1, day = 1, hour = 0, minute = 0, second = 0, millisecond = 0]: number[]): number {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return date.setUTCHours(hour, minute, second, millisecond);
}

/** The whole year, month, day, minute, second or millisecond that an ISO 8601 date names. */
export function periodOf(text: string): Range {
  const match =
    DATE.exec(text) ??
    fail(`${quoted(text)} is no date; write the year first, as in 2024-03, 2024-03-31 or 2024-03-31T14:00+02:00`);
  const [fraction, sign, hours, minutes] = match.slice(7);
  const parts = match.slice(1, 7).flatMap((part) => (part === undefined ? [] : [Number(part)]));
  if (fraction !== undefined) parts.push(Number(fraction.padEnd(3, '0').slice(0, 3)));
  const start = instantOf(parts);
  const printed = new Date(start).toISOString().split(/\D/).map(Number);
  if (parts.some((part, index) => part !== printed[index])) fail(`there is no ${quoted(text)} in the calendar`);
  const offset = sign === undefined ? 0 : Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * 60_000;
  parts[parts.length - 1]++;
  return { from: start - offset, to: instantOf(parts) - offset };
}

/** A month before 31 March is the last day of February. */
function instantBefore(reference: number, age: string): number {
  const [, count, unit] = AGE.exec(age) ?? fail(`${quoted(age)} is no age; write one such as 30 days or 6 months`);
  const seconds = SECONDS[unit.toLowerCase()];
  if (seconds !== undefined) return reference - Number(count) * seconds * 1000;
  const date = new Date(reference);
  const day = date.getUTCDate();
  date.setUTCMonth(date.getUTCMonth() - Number(count) * (/^y/i.test(unit) ? 12 : 1));
  if (date.getUTCDate() !== day) date.setUTCDate(0);
  return Number.isNaN(date.getTime()) ? -ENDLESS : date.getTime();
}

/** A time after the reference has no age, so it is in no such range. */
function ageRange(text: string, reference: number): Range {
  if (/\b(?:ago|old)\b/i.test(text) || !/[<>\u2264\u2265]|\.\./.test(text)) {
    fail(`${quoted(text)} can be read two ways; write "< 30 days" for newer than that, or "> 30 days" for older`);
  }
  const ages = rangeOf(text, (age) => {
    const from = reference - instantBefore(reference, age);
    return { from, to: from + 1 };
  });
  return { from: reference - ages.to + 1, to: reference - Math.max(ages.from, 0) + 1 };
}

/** `reference` is called only for an age. */
export function timeRange(text: string, reference: () => number): Range {
  if (LOOKS_LIKE_AGE.test(text)) return ageRange(text, reference());
  return { ...rangeOf(text, periodOf), isLocal: !HAS_ZONE.test(text) };
}
