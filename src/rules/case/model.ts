/** The one rule model behind YAML, JSON, library objects and Interesting Files XML. Plain data, sent to the threads. */
import type { ContentQuery } from '../../facts/content/pattern.js';
import type { DateSource } from '../../facts/date-taken.js';
import type { ActiveRule } from './hit.js';

/** `stars` knows only `*`; `path-glob` is a glob whose `*` stops at a slash. */
export type PatternKind = 'exact' | 'prefix' | 'suffix' | 'contains' | 'stars' | 'glob' | 'path-glob' | 'regex';

export interface TextPattern {
  kind: PatternKind;
  text: string;
  caseSensitive: boolean;
}

/** From `from` up to but not including `to`. Times are milliseconds since 1970. */
export interface Range {
  from: number;
  to: number;
  /** It was written without a zone, so it means what a camera's clock showed, wherever that was. */
  isLocal?: boolean;
}

/** Bytes at an offset, which counts from the end if it is negative. -1 stands for any byte. */
export interface ByteTest {
  offset: number;
  bytes: number[];
}

export interface Circle {
  latitude: number;
  longitude: number;
  metres: number;
}

/** A field is a fact's name, or that and one of its members: `size`, `exif.model`. Of several patterns or ranges, one is enough. */
export type Condition =
  | { type: 'all' | 'any'; of: Condition[] }
  | { type: 'not'; of: Condition }
  | { type: 'present'; field: string }
  | { type: 'text'; field: string; patterns: TextPattern[] }
  | { type: 'number' | 'time'; field: string; ranges: Range[] }
  | { type: 'digest'; field: string; digests: string[] }
  | { type: 'near'; field: string; circle: Circle }
  | { type: 'search'; field: 'content'; searches: number[] }
  | { type: 'function'; index: number; needs: string[] };

export const ALWAYS: Condition = { type: 'all', of: [] };

export interface CaseRule extends ActiveRule {
  when: Condition;
  /** Only a set matches directories. */
  whenDirectory: Condition | null;
  stop: boolean;
  dateOrder: readonly DateSource[];
  /** The facts that its templates read. */
  shown: readonly string[];
}

export interface RuleProgram {
  /** In the order in which they run. */
  rules: CaseRule[];
  /** The facts `search:0`, `search:1`… and `bytes:0`, `bytes:1`… */
  searches: ContentQuery[];
  byteTests: ByteTest[];
  /** Where content goes for the actions that need it. Null if none will be done. */
  spoolDirectory: string | null;
  /** `-s`: hits of sets, and files that a rule gives a category, are saved. */
  saves: boolean;
  hasHashSets: boolean;
}

/** The facts that only reading a file gives. */
const FROM_CONTENT = /^(?:exif|gps|audio|dateTaken|dateTakenSource|content|bytes:\d+)$/;

export function* leavesOf(condition: Condition): Generator<Condition> {
  if (condition.type === 'not') yield* leavesOf(condition.of);
  else if ('of' in condition) for (const part of condition.of) yield* leavesOf(part);
  else yield condition;
}

/** The names of the facts that a condition reads. */
export function factsOf(condition: Condition): string[] {
  return [...leavesOf(condition)].flatMap((leaf) => {
    if (leaf.type === 'function') return leaf.needs;
    return 'field' in leaf ? [leaf.field.split('.')[0]] : [];
  });
}

export function keepsContent(
  { isSet, actions }: ActiveRule,
  { saves, spoolDirectory }: RuleProgram,
  isInside = true,
): boolean {
  if (spoolDirectory === null) return false;
  return (
    (isSet && saves) ||
    actions.some((action) => {
      // A member or a carved file has nothing to link to, so it is copied.
      if (action.type === 'export') return !action.link || isInside;
      return action.type === 'run' ? action.stdin : action.type === 'category' && saves;
    })
  );
}

/** Whether an examining thread has anything to do for the rule. */
export function isCostly(rule: CaseRule, program: RuleProgram): boolean {
  return keepsContent(rule, program) || [...factsOf(rule.when), ...rule.shown].some((fact) => FROM_CONTENT.test(fact));
}
