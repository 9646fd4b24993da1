import { expected } from '../base/errors.js';

/**
 * What was learnt about a file. `none` is a finding: the file was read and has no such metadata. `unreadable` is the lack
 * of one. `damage` says that there may be more than `value` holds.
 */
export type Fact<Value> =
  { state: 'found'; value: Value; damage?: string } | { state: 'none' } | { state: 'unreadable'; reason: string };

export const NONE: Fact<never> = { state: 'none' };

export function found<Value>(value: Value | null | undefined, damage?: string): Fact<Value> {
  if (value === null || value === undefined) return damage === undefined ? NONE : unreadable(damage);
  return damage === undefined ? { state: 'found', value } : { state: 'found', value, damage };
}

export function unreadable(reason: string): Fact<never> {
  return { state: 'unreadable', reason };
}

/** Turns an expected failure of `read` into an answer. */
export function attempt<Value>(read: () => Fact<Value>): Fact<Value> {
  try {
    return read();
  } catch (error) {
    return unreadable(expected(error).message);
  }
}
