import { Has } from '../../src/identify/builtin/codes';

/** Bytes that set no bit: 7 to 12 but for backspace, and 26. */
const PLAIN_CONTROLS: u32 = 0x04001e80;

function classOf(byte: u32): i32 {
  if (byte >= 0x80) return byte >= 0xa0 ? Has.Latin : byte === 0x85 ? Has.NextLine : Has.Extended;
  if (byte >= 32) return byte === 127 ? Has.Binary : 0;
  if ((PLAIN_CONTROLS >> byte) & 1) return 0;
  return byte === 13 ? Has.Return : byte === 27 ? Has.Escape : byte === 8 ? Has.Backspace : Has.Binary;
}

/** A bit for each of 16 bytes that may add to `classes`. */
function unusualAt(at: usize, classes: i32): i32 {
  if (!ASC_FEATURE_SIMD) return 0xffff;
  else {
    const bytes = v128.load(at);
    // As signed numbers, high bytes are below space too.
    let unusual = v128.or(i8x16.lt_s(bytes, i8x16.splat(32)), i8x16.eq(bytes, i8x16.splat(127)));
    unusual = v128.andnot(unusual, v128.or(i8x16.eq(bytes, i8x16.splat(10)), i8x16.eq(bytes, i8x16.splat(9))));
    const bits = i8x16.bitmask(unusual);
    if (bits === 0 || (classes & (Has.Latin | Has.Extended)) !== (Has.Latin | Has.Extended)) return bits;
    return bits & (~i8x16.bitmask(bytes) | i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(i8(0x85)))));
  }
}

/** The classes of some bytes. It may stop early once one is Binary. */
export function classesOf(start: usize, length: i32): i32 {
  const end = start + length;
  let classes = 0;
  for (let block = start; block < end && !(classes & Has.Binary); block += 16) {
    for (let bits = unusualAt(block, classes); bits !== 0; bits &= bits - 1) {
      const at = block + ctz(bits);
      if (at < end) classes |= classOf(load<u8>(at));
    }
  }
  return classes;
}
