import { messageOf, SorterError } from '../../base/errors.js';
import { jsonLine } from '../../base/escape.js';
import { openTimeZone } from '../../base/time-zone.js';
import { MAX_TEMPLATE_PADDING } from '../../limits/actions.js';
import { formatDate, strayLetters } from './date-format.js';

/** What each argument is, where the template spells it out; undefined where it is a field or another helper. */
export type Constants = readonly unknown[];

export interface Helper {
  example: string;
  /** The least and the most arguments. */
  takes: [number, number];
  /** Checks the constants once. Null from the result means that there is no value. */
  prepare(constants: Constants): (values: unknown[]) => unknown;
}

export function isMissing(value: unknown): value is null | undefined {
  return value === null || value === undefined;
}

export function textOf(value: unknown): string {
  if (isMissing(value)) return '';
  if (value instanceof Date) return value.toISOString();
  if (Array.isArray(value)) return value.map(textOf).join(',');
  return typeof value === 'object' ? jsonLine(value) : String(value);
}

/** A helper that changes the text of its first argument, if that has a value. */
function onText(change: (text: string, rest: unknown[]) => unknown): (values: unknown[]) => unknown {
  return ([value, ...rest]) => (isMissing(value) ? null : change(textOf(value), rest));
}

function textConstant(constants: Constants, index: number, what: string, fallback: string): string {
  const value = index < constants.length ? constants[index] : fallback;
  if (typeof value !== 'string') throw new SorterError('rules', `${what} must be text in quotes`);
  return value;
}

function wholeConstant(value: unknown, what: string, least: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= least && value <= MAX_TEMPLATE_PADDING)
    return value;
  throw new SorterError('rules', `${what} must be a whole number from ${least} to ${MAX_TEMPLATE_PADDING}`);
}

function prepareDate(constants: Constants): (values: unknown[]) => unknown {
  const format = textConstant(constants, 1, 'the format', 'YYYY-MM-DD');
  const stray = strayLetters(format);
  if (stray !== undefined) {
    throw new SorterError('rules', `"${stray}" is none of YYYY, YY, MMMM, MMM, MM, DD, HH, mm and ss; put words in []`);
  }
  try {
    const zone = constants.length > 2 ? openTimeZone(textConstant(constants, 2, 'the zone', '')) : null;
    return onText((text) => formatDate(text, format, zone));
  } catch (error) {
    throw new SorterError('rules', messageOf(error));
  }
}

function capitalised(text: string): string {
  return text.toLowerCase().replace(/(?<![\p{L}\p{M}\p{N}'])\p{L}/gu, (letter) => letter.toUpperCase());
}

export const HELPERS: ReadonlyMap<string, Helper> = new Map<string, Helper>([
  ['date', { example: 'date times.modified "YYYY/MM"', takes: [1, 3], prepare: prepareDate }],
  ['lower', { example: 'lower name', takes: [1, 1], prepare: () => onText((text) => text.toLowerCase()) }],
  ['upper', { example: 'upper extension', takes: [1, 1], prepare: () => onText((text) => text.toUpperCase()) }],
  ['capitalize', { example: 'capitalize exif.Make', takes: [1, 1], prepare: () => onText(capitalised) }],
  [
    'pad',
    {
      example: 'pad audio.track 2',
      takes: [2, 3],
      prepare(constants) {
        const width = wholeConstant(constants[1], 'the width', 1);
        const filler = textConstant(constants, 2, 'the filler', '0');
        return onText((text) => text.padStart(width, filler));
      },
    },
  ],
  [
    'default',
    {
      example: 'default exif.Model "no camera"',
      takes: [2, Number.POSITIVE_INFINITY],
      prepare: () => (values) => values.find((value) => textOf(value) !== '') ?? values.at(-1),
    },
  ],
  [
    'slice',
    {
      example: 'slice sha256 0 2',
      takes: [2, 3],
      prepare(constants) {
        const [start, end] = constants.slice(1).map((at) => wholeConstant(at, 'a position', -MAX_TEMPLATE_PADDING));
        return onText((text) => [...text].slice(start, end).join(''));
      },
    },
  ],
  [
    'replace',
    {
      example: 'replace name " " "_"',
      takes: [3, 3],
      prepare(constants) {
        const [old, fresh] = [1, 2].map((index) => textConstant(constants, index, 'each replacement', ''));
        return onText((text) => text.split(old).join(fresh));
      },
    },
  ],
  [
    'join',
    {
      example: 'join tags "+"',
      takes: [2, 2],
      prepare(constants) {
        const separator = textConstant(constants, 1, 'the separator', '');
        return ([list]) => (Array.isArray(list) ? list.map(textOf).join(separator) : list);
      },
    },
  ],
  [
    'eq',
    {
      example: 'eq origin "carved"',
      takes: [2, 2],
      prepare: () => (values) => textOf(values[0]) === textOf(values[1]),
    },
  ],
]);
