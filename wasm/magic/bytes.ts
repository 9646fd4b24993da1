// Scans over memory. Each may read up to 16 bytes past its end, and ignores them.

export function isBlank(byte: u32): bool {
  return byte === 32 || byte - 9 <= 4;
}

export function isDigit(byte: u32): bool {
  return byte - 0x30 <= 9;
}

/** The first of three bytes from `start`, or `end`. */
export function findAny(start: usize, end: usize, one: u8, two: u8, three: u8): usize {
  let at = start;
  if (ASC_FEATURE_SIMD) {
    for (; at < end; at += 16) {
      const bytes = v128.load(at);
      const either = v128.or(i8x16.eq(bytes, i8x16.splat(one)), i8x16.eq(bytes, i8x16.splat(two)));
      const hits = i8x16.bitmask(v128.or(either, i8x16.eq(bytes, i8x16.splat(three))));
      if (hits !== 0) return min(at + ctz(hits), end);
    }
  } else {
    for (; at < end; at++) {
      const byte = load<u8>(at);
      if (byte === one || byte === two || byte === three) return at;
    }
  }
  return end;
}

export function findByte(start: usize, end: usize, byte: u8): usize {
  return findAny(start, end, byte, byte, byte);
}

/** A bit for each of 16 bytes that equals `byte` once `ignored` is set in both. */
export function positionsOf(at: usize, byte: u8, ignored: u8): i32 {
  if (ASC_FEATURE_SIMD) {
    return i8x16.bitmask(i8x16.eq(v128.or(v128.load(at), i8x16.splat(ignored)), i8x16.splat(byte | ignored)));
  }
  let bits = 0;
  for (let index = 0; index < 16; index++) bits |= i32((load<u8>(at + index) | ignored) === (byte | ignored)) << index;
  return bits;
}
