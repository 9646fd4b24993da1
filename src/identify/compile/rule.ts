import { Modifier } from '../builtin/codes.js';
import type { Calendar } from '../builtin/dates.js';

export const ELASTIC = Modifier.CompactBlanks | Modifier.OptionalBlanks;
export const BLANKS = /[ \t-\r]/g;

/** An indirect offset: a number read from the file, then adjusted. */
export interface Pointer {
  width: number;
  order: number;
  operator: number;
  operand: number;
  /** The operand is itself read from the file, this far from the pointer. */
  operandIsOffset: boolean;
}

/** Lists of trigrams. The test can succeed only on text that has every trigram of some list. */
export type Needles = number[][];

/** One line of the database, with the lines that depend on it. builtin/codes.ts names the numbers. */
export interface Rule {
  kind: number;
  flags: number;
  offset: number;
  pointer: Pointer | null;
  /** Bytes in a number, or in a Pascal string's length. */
  width: number;
  /** Bytes that the file must have for the test to be made, or -1 where libmagic does not check. */
  extent: number;
  order: number;
  operator: number;
  /** Applied to a number with `operator`, unless it is zero. */
  mask: bigint;
  relation: number;
  /** For a float, its bits. */
  value: bigint;
  calendar: Calendar;
  /** The bytes to compare, one character each. */
  text: string;
  range: number;
  modifiers: number;
  needles: Needles | null;
  /** The entry that a `use` calls. */
  target: number;
  message: string;
  mime: string;
  children: Rule[];
}

export function makeRule(fields: Partial<Rule>): Rule {
  return {
    kind: 0,
    flags: 0,
    offset: 0,
    pointer: null,
    width: 0,
    extent: 0,
    order: 0,
    operator: 0,
    mask: 0n,
    relation: 0,
    value: 0n,
    calendar: '',
    text: '',
    range: 0,
    modifiers: 0,
    needles: null,
    target: 0,
    message: '',
    mime: '',
    children: [],
    ...fields,
  };
}

/** The text before its first elastic blank. */
export function rigidPart({ text, modifiers }: Rule): string {
  return modifiers & ELASTIC ? text.split(BLANKS)[0] : text;
}

/** Level by level, so that the entries come first and each rule's children stand together. */
export function allRules(entries: readonly Rule[]): Rule[] {
  const rules = [...entries];
  for (const rule of rules) rules.push(...rule.children);
  return rules;
}
