// MD5's compression function (RFC 1321), over 32-bit words or over vectors of four.

/** floor(2 ** 32 * abs(sin(step + 1))), each four times over. */
const SINES = memory.data(64 * 16, 16);

export function setSine(step: i32, sine: u32): void {
  for (let lane = 0; lane < 4; lane++) store<u32>(SINES + 16 * step + 4 * lane, sine);
}

function add<T>(x: T, y: T): T {
  if (isVector<T>()) return i32x4.add(x, y);
  else return x + y;
}

function and<T>(x: T, y: T): T {
  if (isVector<T>()) return v128.and(x, y);
  else return x & y;
}

function or<T>(x: T, y: T): T {
  if (isVector<T>()) return v128.or(x, y);
  else return x | y;
}

function xor<T>(x: T, y: T): T {
  if (isVector<T>()) return v128.xor(x, y);
  else return x ^ y;
}

function not<T>(x: T): T {
  if (isVector<T>()) return v128.not(x);
  else return ~x;
}

function rotate<T>(x: T, bits: i32): T {
  if (isVector<T>()) return v128.or(i32x4.shl(x, bits), i32x4.shr_u(x, 32 - bits));
  else return rotl<T>(x, bits);
}

/** `a` plus a step's word and sine. */
function fed<T>(a: T, words: usize, step: i32, word: i32): T {
  return add<T>(a, add<T>(load<T>(words + (word & 15) * i32(sizeof<T>())), load<T>(16 * step, SINES)));
}

// `b` is the last step's result, so each round's function leaves as little as it can to be done with it.

function stepF<T>(a: T, b: T, c: T, d: T, bits: i32): T {
  return add<T>(b, rotate<T>(add<T>(a, xor<T>(d, and<T>(b, xor<T>(c, d)))), bits));
}

function stepG<T>(a: T, b: T, c: T, d: T, bits: i32): T {
  return add<T>(b, rotate<T>(add<T>(add<T>(a, and<T>(c, not<T>(d))), and<T>(b, d)), bits));
}

function stepH<T>(a: T, b: T, c: T, d: T, bits: i32): T {
  return add<T>(b, rotate<T>(add<T>(a, xor<T>(b, xor<T>(c, d))), bits));
}

function stepI<T>(a: T, b: T, c: T, d: T, bits: i32): T {
  return add<T>(b, rotate<T>(add<T>(a, xor<T>(c, or<T>(b, not<T>(d)))), bits));
}

function addState<T>(state: usize, a: T, b: T, c: T, d: T): void {
  const width = sizeof<T>();
  store<T>(state, add<T>(a, load<T>(state)));
  store<T>(state, add<T>(b, load<T>(state, width)), width);
  store<T>(state, add<T>(c, load<T>(state, 2 * width)), 2 * width);
  store<T>(state, add<T>(d, load<T>(state, 3 * width)), 3 * width);
}

/** Once inlined, it holds no test of `isPair`. */
function compressBlocks<T>(isPair: bool, state: usize, words: usize, otherState: usize, otherWords: usize): void {
  const width = sizeof<T>();
  let a = load<T>(state);
  let b = load<T>(state, width);
  let c = load<T>(state, 2 * width);
  let d = load<T>(state, 3 * width);
  let e = load<T>(otherState);
  let f = load<T>(otherState, width);
  let g = load<T>(otherState, 2 * width);
  let h = load<T>(otherState, 3 * width);
  for (let step = 0; step < 16; step += 4) {
    a = stepF<T>(fed<T>(a, words, step, step), b, c, d, 7);
    if (isPair) e = stepF<T>(fed<T>(e, otherWords, step, step), f, g, h, 7);
    d = stepF<T>(fed<T>(d, words, step + 1, step + 1), a, b, c, 12);
    if (isPair) h = stepF<T>(fed<T>(h, otherWords, step + 1, step + 1), e, f, g, 12);
    c = stepF<T>(fed<T>(c, words, step + 2, step + 2), d, a, b, 17);
    if (isPair) g = stepF<T>(fed<T>(g, otherWords, step + 2, step + 2), h, e, f, 17);
    b = stepF<T>(fed<T>(b, words, step + 3, step + 3), c, d, a, 22);
    if (isPair) f = stepF<T>(fed<T>(f, otherWords, step + 3, step + 3), g, h, e, 22);
  }
  for (let step = 16; step < 32; step += 4) {
    a = stepG<T>(fed<T>(a, words, step, 5 * step + 1), b, c, d, 5);
    if (isPair) e = stepG<T>(fed<T>(e, otherWords, step, 5 * step + 1), f, g, h, 5);
    d = stepG<T>(fed<T>(d, words, step + 1, 5 * step + 6), a, b, c, 9);
    if (isPair) h = stepG<T>(fed<T>(h, otherWords, step + 1, 5 * step + 6), e, f, g, 9);
    c = stepG<T>(fed<T>(c, words, step + 2, 5 * step + 11), d, a, b, 14);
    if (isPair) g = stepG<T>(fed<T>(g, otherWords, step + 2, 5 * step + 11), h, e, f, 14);
    b = stepG<T>(fed<T>(b, words, step + 3, 5 * step), c, d, a, 20);
    if (isPair) f = stepG<T>(fed<T>(f, otherWords, step + 3, 5 * step), g, h, e, 20);
  }
  for (let step = 32; step < 48; step += 4) {
    a = stepH<T>(fed<T>(a, words, step, 3 * step + 5), b, c, d, 4);
    if (isPair) e = stepH<T>(fed<T>(e, otherWords, step, 3 * step + 5), f, g, h, 4);
    d = stepH<T>(fed<T>(d, words, step + 1, 3 * step + 8), a, b, c, 11);
    if (isPair) h = stepH<T>(fed<T>(h, otherWords, step + 1, 3 * step + 8), e, f, g, 11);
    c = stepH<T>(fed<T>(c, words, step + 2, 3 * step + 11), d, a, b, 16);
    if (isPair) g = stepH<T>(fed<T>(g, otherWords, step + 2, 3 * step + 11), h, e, f, 16);
    b = stepH<T>(fed<T>(b, words, step + 3, 3 * step + 14), c, d, a, 23);
    if (isPair) f = stepH<T>(fed<T>(f, otherWords, step + 3, 3 * step + 14), g, h, e, 23);
  }
  for (let step = 48; step < 64; step += 4) {
    a = stepI<T>(fed<T>(a, words, step, 7 * step), b, c, d, 6);
    if (isPair) e = stepI<T>(fed<T>(e, otherWords, step, 7 * step), f, g, h, 6);
    d = stepI<T>(fed<T>(d, words, step + 1, 7 * step + 7), a, b, c, 10);
    if (isPair) h = stepI<T>(fed<T>(h, otherWords, step + 1, 7 * step + 7), e, f, g, 10);
    c = stepI<T>(fed<T>(c, words, step + 2, 7 * step + 14), d, a, b, 15);
    if (isPair) g = stepI<T>(fed<T>(g, otherWords, step + 2, 7 * step + 14), h, e, f, 15);
    b = stepI<T>(fed<T>(b, words, step + 3, 7 * step + 5), c, d, a, 21);
    if (isPair) f = stepI<T>(fed<T>(f, otherWords, step + 3, 7 * step + 5), g, h, e, 21);
  }
  addState<T>(state, a, b, c, d);
  if (isPair) addState<T>(otherState, e, f, g, h);
}

/** Adds a block of 16 words to a state of four. */
export function compress<T>(state: usize, words: usize): void {
  inline.always(compressBlocks<T>(false, state, words, state, words));
}

/** The same for two, in turns, so that each works while the other waits for its last step. */
export function compressPair<T>(state: usize, words: usize, otherState: usize, otherWords: usize): void {
  inline.always(compressBlocks<T>(true, state, words, otherState, otherWords));
}
