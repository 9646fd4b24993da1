// Finds POSIX's match, the leftmost and then the longest, in at most REGEX_BYTES that end at a NUL.
import { Accepts, Cell, SURVEY_BYTES } from '../../src/identify/builtin/codes';
import { finding, subject } from './state';
import { lineStart, survey } from './survey';

const NEWLINE: u32 = 10;
const PASSED_BYTES = 4 * (SURVEY_BYTES + 1);
/** The state in which a failed attempt last passed each position. Another that arrives in it must fail too. */
const PASSED = memory.data(PASSED_BYTES, 16);

let stamp: u32 = 0;
let regionStart: usize = 0;
let regionEnd: usize = 0;

/** Addresses. */
export namespace match {
  export let start: usize = 0;
  export let end: usize = 0;
}

function cell(cells: usize, index: u32): u32 {
  return load<u16>(cells + (index << 1));
}

function placesOf(cells: usize, byte: u32): u32 {
  return load<u16>(cells + (byte << 1), 2 * Cell.Places);
}

function attempt(cells: usize, from: usize, first: u32): bool {
  const rows = cells + 2 * Cell.Rows;
  const end = regionEnd;
  const mark = stamp;
  let passed = PASSED + 4 * (from - regionStart);
  let longest: usize = 0;
  let at = from;
  for (let state = first; state !== 0 && load<u32>(passed) !== mark + state; at++, passed += 4) {
    store<u32>(passed, mark + state);
    const byte: u32 = at < end ? load<u8>(at) : 0;
    const accepts = cell(rows, state);
    if (accepts !== Accepts.Never && (accepts === Accepts.Always || byte === 0 || byte === NEWLINE)) longest = at;
    state = cell(rows, state + cell(cells, byte));
  }
  finding.work += at - from;
  match.start = from;
  match.end = longest;
  return longest !== 0;
}

function tryLines(cells: usize): bool {
  const bytes = subject.bytes;
  const start = regionStart;
  const places = min<u32>(cell(cells, Cell.PlaceCount), 2);
  const wanted = (u32(1) << places) - 1;
  const last = regionEnd - places;
  const count = survey.lineCount;
  for (let line = 0; line < count; line++) {
    const at = bytes + lineStart(line);
    if (at > last) break;
    const fitting = (placesOf(cells, load<u8>(at)) & 1) | (placesOf(cells, load<u8>(at, 1)) & 2);
    if ((fitting & wanted) === wanted && at > start && attempt(cells, at, cell(cells, Cell.StartOfLine))) return true;
  }
  finding.work += count;
  return false;
}

/** Tries only where the next few bytes can all stand in their places (the shift-and method). */
function tryEverywhere(cells: usize): bool {
  const start = regionStart;
  const end = regionEnd;
  const places = cell(cells, Cell.PlaceCount);
  const complete = u32(1) << places;
  let fitting: u32 = 1;
  let at = start;
  while (at < end) {
    const byte = u32(load<u8>(at++));
    if (byte === 0) break;
    fitting = ((fitting & placesOf(cells, byte)) << 1) | 1;
    if ((fitting & complete) === 0) continue;
    const from = at - places;
    const isLineStart = from > start && load<u8>(from - 1) === NEWLINE;
    if (attempt(cells, from, cell(cells, isLineStart ? Cell.StartOfLine : Cell.StartElsewhere))) return true;
  }
  finding.work += at - start;
  return false;
}

/** `start` and `end` are positions in the subject. */
export function findMatch(cells: usize, start: i32, end: i32): bool {
  regionStart = subject.bytes + start;
  regionEnd = subject.bytes + end;
  stamp += 0x10000;
  if (stamp === 0) {
    memory.fill(PASSED, 0, PASSED_BYTES);
    stamp = 0x10000;
  }
  if (attempt(cells, regionStart, cell(cells, Cell.StartOfLine))) return true;
  const onlyLineStarts = cell(cells, Cell.StartElsewhere) === 0 && subject.isSurveyed && end <= survey.length;
  return onlyLineStarts ? tryLines(cells) : tryEverywhere(cells);
}
