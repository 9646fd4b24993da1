/** Turns a condition into a function that tells whether it holds for a file, or why that cannot be told. */
import type { ContentMatch } from '../../facts/content/scan.js';
import { dateParts } from '../../facts/dates.js';
import type { Gps } from '../../facts/exif/exif.js';
import type { Groups } from '../../facts/regex.js';
import type { CaseRule, Circle, Condition, Range } from './model.js';
import { Incomplete, type Subject } from './subject.js';
import { NO_GROUPS, textMatcher } from './text-matcher.js';
import { NOT_YET, OneOf, type Truth, Unknown } from './truth.js';

/** What made a condition hold: a regex's named groups, and for a search of the content, which one it was. */
export interface Capture {
  groups: Groups;
  search?: number;
}

/** It adds to `captures` only if it returns true. */
export type Test = (subject: Subject, captures: Capture[]) => Truth;

type ValueTest = (value: unknown, captures: Capture[]) => Truth;

const EARTH_METRES = 6_371_008.8;

function isIn(ranges: readonly Range[], value: number): boolean {
  return ranges.some(({ from, to }) => value >= from && value < to);
}

function isDuring(ranges: readonly Range[], text: string): Truth {
  const parts = text.endsWith('Z') ? null : dateParts(text);
  const clock = parts === null ? Date.parse(text) : parts.wallClock * 1000;
  if (Number.isNaN(clock)) return new Unknown(`${text} is no date`);
  const instant = clock - (parts?.offset ?? 0) * 1000;
  return ranges.some((range) => isIn([range], range.isLocal ? clock : instant));
}

function isNear(circle: Circle, point: Gps): boolean {
  const radians = (degrees: number): number => (degrees * Math.PI) / 180;
  const haversine = (degrees: number): number => Math.sin(radians(degrees) / 2) ** 2;
  const narrowing = Math.cos(radians(circle.latitude)) * Math.cos(radians(point.latitude));
  const chord = haversine(point.latitude - circle.latitude) + narrowing * haversine(point.longitude - circle.longitude);
  return 2 * EARTH_METRES * Math.asin(Math.sqrt(Math.min(1, chord))) <= circle.metres;
}

function valueTest(leaf: Extract<Condition, { field: string }>): ValueTest {
  switch (leaf.type) {
    case 'number':
      return (value) => isIn(leaf.ranges, Number(value));
    case 'time':
      return (value) => isDuring(leaf.ranges, String(value));
    case 'near':
      return (value) => isNear(leaf.circle, value as Gps);
    case 'digest': {
      const digests = new Set(leaf.digests);
      return (value) => digests.has(value as string);
    }
    case 'text': {
      const match = textMatcher(leaf.patterns);
      const test: ValueTest = (value, captures) => {
        if (Array.isArray(value)) return value.some((item) => test(item, captures));
        const groups = match(String(value));
        if (groups !== null && groups !== NO_GROUPS) captures.push({ groups });
        return groups !== null;
      };
      return test;
    }
    default:
      return (value) => value !== false && !(Array.isArray(value) && value.length === 0);
  }
}

function fieldTest(leaf: Extract<Condition, { field: string }>, rule: CaseRule): Test {
  const [fact, member] = leaf.field.split('.');
  const test = valueTest(leaf);
  // A date from a later source stands in for one that could not be read, and may differ from it.
  const isStandIn = (fact === 'dateTaken' || fact === 'dateTakenSource') && leaf.type !== 'present';
  return (subject, captures) => {
    const answer = subject.get(fact, rule);
    if (answer instanceof Unknown) return answer;
    if (answer instanceof OneOf) {
      const truths = new Set(answer.values.map((value) => value !== null && test(value, [])));
      return truths.size === 1 ? [...truths][0] : NOT_YET;
    }
    const doubt = answer instanceof Incomplete ? answer.doubt : undefined;
    if (doubt !== undefined && isStandIn) return doubt;
    const whole = answer instanceof Incomplete ? answer.value : answer;
    const value = member === undefined ? whole : (whole as Record<string, unknown> | null)?.[member];
    return value === null || value === undefined ? (doubt ?? false) : test(value, captures);
  };
}

/** Every search is asked, so that a hit can name all that were found. */
function searchTest(searches: readonly number[], rule: CaseRule): Test {
  const facts = searches.map((search) => `search:${search}`);
  return (subject, captures) => {
    const before = captures.length;
    const doubts: Unknown[] = [];
    for (let index = 0; index < facts.length; index++) {
      const answer = subject.get(facts[index], rule);
      if (answer instanceof Unknown) doubts.push(answer);
      else if (answer !== null) captures.push({ groups: (answer as ContentMatch).groups, search: searches[index] });
    }
    if (captures.length > before) return true;
    return (
      doubts.length > 0 &&
      new Unknown(
        doubts[0].reason,
        doubts.flatMap(({ needs }) => needs),
      )
    );
  };
}

/** One part that is `decisive` settles it, whatever is unknown of the others: false for `all`, true for `any`. */
function combined(parts: readonly Test[], decisive: boolean): Test {
  return (subject, captures) => {
    const before = captures.length;
    let truth = !decisive as Truth;
    for (const part of parts) {
      const answer = part(subject, captures);
      if (answer === decisive) {
        truth = decisive;
        break;
      }
      if (answer instanceof Unknown) truth = truth instanceof Unknown ? truth.and(answer) : answer;
    }
    if (truth !== true && captures.length > before) captures.length = before;
    return truth;
  };
}

/** In `all`, numbers go before patterns, and a caller's function sees only the files that the rest let through. */
function costOf(condition: Condition): number {
  if (condition.type === 'not') return costOf(condition.of);
  if ('of' in condition) return condition.of.reduce((most, part) => Math.max(most, costOf(part)), 0);
  if (condition.type === 'text') return condition.patterns.some(({ kind }) => kind === 'regex') ? 2 : 1;
  if (condition.type === 'function') return 3;
  return condition.type === 'search' ? 2 : 0;
}

export function compileCondition(condition: Condition, rule: CaseRule): Test {
  switch (condition.type) {
    case 'all':
    case 'any': {
      const parts = condition.type === 'all' ? [...condition.of].sort((a, b) => costOf(a) - costOf(b)) : condition.of;
      const tests = parts.map((part) => compileCondition(part, rule));
      return tests.length === 1 ? tests[0] : combined(tests, condition.type === 'any');
    }
    case 'not': {
      const test = compileCondition(condition.of, rule);
      return (subject) => {
        const truth = test(subject, []);
        return truth instanceof Unknown ? truth : !truth;
      };
    }
    case 'function':
      return (subject) => subject.call(condition.index, rule, condition.needs);
    case 'search':
      return searchTest(condition.searches, rule);
    default:
      return fieldTest(condition, rule);
  }
}
