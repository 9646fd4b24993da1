import { REGEX_BYTES } from '../../limits/identify.js';
import type { Survey } from './survey.js';

/*
 * A regex is a deterministic automaton, so nothing backtracks. Its cells are:
 *
 *   0-255    each byte's column
 *   256-511  for each byte, a bit for each of a match's first places at which it can stand
 *   512      how many places that is       513  the first state at a line's start       514  the first state elsewhere
 *   then a row for each state: whether it accepts, and the next state for each column
 *
 * A state is the position of its row after the header. State 0 has failed.
 */
export const HEADER_CELLS = 515;
const PLACES = 256;
const PLACE_COUNT = 512;
const START_OF_LINE = 513;
const START_ELSEWHERE = 514;
export const Accepts = { Never: 0, AtLineEnd: 1, Always: 2 } as const;

const NEWLINE = 10;

/** Finds POSIX's match, the leftmost and then the longest, in at most REGEX_BYTES that end at a NUL. */
export class RegexMatcher {
  matchStart = 0;
  matchEnd = 0;
  /** Bytes read by the last search. */
  steps = 0;
  /** The state in which a failed attempt last passed each position. Another that arrives in it must fail too. */
  private readonly passed = new Int32Array(REGEX_BYTES + 1);
  private stamp = 0;
  private start = 0;
  private end = 0;

  find(cells: Uint16Array, bytes: Buffer, start: number, end: number, survey: Survey | null): boolean {
    this.start = start;
    this.end = end;
    this.steps = 0;
    this.stamp += 0x10000;
    if (this.stamp > 0x3fff0000) {
      this.passed.fill(0);
      this.stamp = 0x10000;
    }
    if (this.attempt(cells, bytes, start, cells[START_OF_LINE])) return true;
    const onlyLineStarts = cells[START_ELSEWHERE] === 0 && survey !== null && end <= survey.length;
    return onlyLineStarts ? this.tryLines(cells, bytes, survey) : this.tryEverywhere(cells, bytes);
  }

  private tryLines(cells: Uint16Array, bytes: Buffer, { lineStarts, lineCount }: Survey): boolean {
    const { start, end } = this;
    const first = cells[START_OF_LINE];
    const places = Math.min(cells[PLACE_COUNT], 2);
    for (let line = 0; line < lineCount; line++) {
      const at = lineStarts[line];
      if (at + places > end) break;
      if (at <= start || (places > 0 && !(cells[PLACES + bytes[at]] & 1))) continue;
      if (places > 1 && !(cells[PLACES + bytes[at + 1]] & 2)) continue;
      if (this.attempt(cells, bytes, at, first)) return true;
    }
    this.steps += lineCount;
    return false;
  }

  /** Tries only where the next few bytes can all stand in their places (the shift-and method). */
  private tryEverywhere(cells: Uint16Array, bytes: Buffer): boolean {
    const { start, end } = this;
    const places = cells[PLACE_COUNT];
    const complete = 1 << places;
    let fitting = 1;
    let at = start;
    while (at < end) {
      const byte = bytes[at++];
      if (byte === 0) break;
      fitting = ((fitting & cells[PLACES + byte]) << 1) | 1;
      if ((fitting & complete) === 0) continue;
      const from = at - places;
      const first = cells[from > start && bytes[from - 1] === NEWLINE ? START_OF_LINE : START_ELSEWHERE];
      if (this.attempt(cells, bytes, from, first)) return true;
    }
    this.steps += at - start;
    return false;
  }

  private attempt(cells: Uint16Array, bytes: Buffer, from: number, first: number): boolean {
    const { passed, stamp, start, end } = this;
    let longest = -1;
    let at = from;
    for (let state = first; state !== 0 && passed[at - start] !== stamp + state; at++) {
      passed[at - start] = stamp + state;
      const byte = at < end ? bytes[at] : 0;
      const accepts = cells[HEADER_CELLS + state];
      if (accepts !== Accepts.Never && (accepts === Accepts.Always || byte === 0 || byte === NEWLINE)) longest = at;
      state = cells[HEADER_CELLS + state + cells[byte]];
    }
    this.steps += at - from;
    this.matchStart = from;
    this.matchEnd = longest;
    return longest >= 0;
  }
}
