/** Little-endian numbers. They are faster than Buffer's, since callers check the bounds once for a whole structure. */

export function u16(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8);
}

export function u32(bytes: Uint8Array, at: number): number {
  return (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0;
}

export function u48(bytes: Uint8Array, at: number): number {
  return joined(u32(bytes, at), u16(bytes, at + 4));
}

/** Exact up to 2^53, which no honest size or offset reaches. */
export function u64(bytes: Uint8Array, at: number): number {
  return joined(u32(bytes, at), u32(bytes, at + 4));
}

// Without the multiplication a small value stays an integer, which objects hold without allocating.
function joined(low: number, high: number): number {
  return high === 0 ? low : low + high * 2 ** 32;
}
