// Each step of MD5 waits for the one before, so one message leaves most of a core idle. Four side by side, one in each
// lane of a vector, take little longer. src/base/md5-lanes.ts feeds them.
import { compress } from './rounds';

export { setSine } from './rounds';

/** The 16 words of four blocks, and the words of four states, lane by lane. */
const WORDS = memory.data(16 * 16, 16);
const STATES = memory.data(4 * 16, 16);

/** Adds whole blocks to the four words at `state`. */
export function digestOne(length: i32, state: usize, bytes: usize): void {
  for (let at = 0; at < length; at += 64) compress<u32>(state, bytes + at);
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

/** The same for four messages, whose states stand in a row. An idle lane has the address 0, and its state is spoilt. */
export function digestFour(length: i32, states: usize, w: usize, x: usize, y: usize, z: usize): void {
  if (ASC_FEATURE_SIMD) {
    transpose(STATES, states, states + 16, states + 32, states + 48);
    for (let at = 0; at < length; ) {
      for (let to = WORDS; to < WORDS + 256; to += 64, at += 16)
        inline.always(transpose(to, w + at, x + at, y + at, z + at));
      compress<v128>(STATES, WORDS);
    }
    transpose(states, STATES, STATES + 16, STATES + 32, STATES + 48);
  } else {
    if (w !== 0) digestOne(length, states, w);
    if (x !== 0) digestOne(length, states + 16, x);
    if (y !== 0) digestOne(length, states + 32, y);
    if (z !== 0) digestOne(length, states + 48, z);
  }
}
