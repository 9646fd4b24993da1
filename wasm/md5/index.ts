// Each step of MD5 waits for the one before, so one message leaves most of a core idle. Up to eight side by side, in the
// lanes of two vectors, take little longer than two. src/base/md5-lanes.ts feeds them.
import { compress, compressPair } from './rounds';

export { setSine } from './rounds';

/** For each of two vectors: the 16 words of its blocks, and the words of its states, lane by lane. */
const WORDS = memory.data(2 * 256, 16);
const STATES = memory.data(2 * 64, 16);

/** A lane is two addresses: of its state, and of its next bytes. */
function stateOf(lanes: usize, index: i32): usize {
  return load<usize>(lanes + 8 * index);
}

/** An idle lane reads what the first does. */
function bytesOf(lanes: usize, index: i32, count: i32): usize {
  return load<usize>(lanes + (index < count ? 8 * index : 0), 4);
}

/** Stores four vectors in a row, with their rows and columns exchanged. */
function transpose(to: usize, w: usize, x: usize, y: usize, z: usize): void {
  const low = v128.shuffle<u32>(v128.load(w), v128.load(x), 0, 4, 1, 5);
  const high = v128.shuffle<u32>(v128.load(w), v128.load(x), 2, 6, 3, 7);
  const lowRest = v128.shuffle<u32>(v128.load(y), v128.load(z), 0, 4, 1, 5);
  const highRest = v128.shuffle<u32>(v128.load(y), v128.load(z), 2, 6, 3, 7);
  v128.store(to, v128.shuffle<u64>(low, lowRest, 0, 2));
  v128.store(to, v128.shuffle<u64>(low, lowRest, 1, 3), 16);
  v128.store(to, v128.shuffle<u64>(high, highRest, 0, 2), 32);
  v128.store(to, v128.shuffle<u64>(high, highRest, 1, 3), 48);
}

/** Puts a block of each of four lanes, from `first` on, into their vector's words. */
function gatherWords(lanes: usize, first: i32, count: i32, at: i32): void {
  const to = WORDS + 64 * first;
  const w = bytesOf(lanes, first, count) + at;
  const x = bytesOf(lanes, first + 1, count) + at;
  const y = bytesOf(lanes, first + 2, count) + at;
  const z = bytesOf(lanes, first + 3, count) + at;
  for (let part = 0; part < 64; part += 16) {
    inline.always(transpose(to + 4 * part, w + part, x + part, y + part, z + part));
  }
}

/** Where a word of a lane's state lies in the vectors. */
function vectorWord(index: i32, word: i32): usize {
  return STATES + 64 * (index >> 2) + 16 * word + 4 * (index & 3);
}

function digestInVectors(length: i32, lanes: usize, count: i32): void {
  for (let index = 0; index < count; index++) {
    for (let word = 0; word < 4; word++)
      store<u32>(vectorWord(index, word), load<u32>(stateOf(lanes, index) + 4 * word));
  }
  for (let at = 0; at < length; at += 64) {
    gatherWords(lanes, 0, count, at);
    if (count <= 4) compress<v128>(STATES, WORDS);
    else {
      gatherWords(lanes, 4, count, at);
      compressPair<v128>(STATES, WORDS, STATES + 64, WORDS + 256);
    }
  }
  for (let index = 0; index < count; index++) {
    for (let word = 0; word < 4; word++)
      store<u32>(stateOf(lanes, index) + 4 * word, load<u32>(vectorWord(index, word)));
  }
}

function digestInPairs(length: i32, lanes: usize, count: i32): void {
  for (let index = 0; index < count; index += 2) {
    const state = stateOf(lanes, index);
    const bytes = bytesOf(lanes, index, count);
    const otherBytes = bytesOf(lanes, index + 1, count);
    for (let at = 0; at < length; at += 64) {
      if (index + 1 === count) compress<u32>(state, bytes + at);
      else compressPair<u32>(state, bytes + at, stateOf(lanes, index + 1), otherBytes + at);
    }
  }
}

/** Adds whole blocks to the states of one to eight lanes. */
export function digest(length: i32, lanes: usize, count: i32): void {
  if (ASC_FEATURE_SIMD && count > 2) digestInVectors(length, lanes, count);
  else digestInPairs(length, lanes, count);
}
