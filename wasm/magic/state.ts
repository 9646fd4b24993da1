import { Printed } from '../../src/identify/builtin/codes';

/** What a tree of rules is run on. */
export namespace subject {
  export const bytes: usize = 0;
  export const length: i32 = 0;
  /** Whether the last survey was of these same bytes. */
  export const isSurveyed = false;
  /** Where the `use` that called the tree pointed. */
  export const base: i32 = 0;
  export const isSwapped = false;
}

/** What the last test found. */
export namespace finding {
  /** Where the matched field ends, for the offsets of the rule's children. */
  export const end: i32 = 0;
  /** Where a DER item's next sibling starts. */
  export const sibling: i32 = 0;
  export const printed: i32 = Printed.Nothing;
  export const first: i32 = 0;
  export const second: i32 = 0;
  /** The bytes from the last search's match on. A search prints as many, from its own start. */
  export const remainder: i32 = 0;
  /** Bytes scanned so far. */
  export const work: i64 = 0;
}

export function print(printed: i32, first: i32, second: i32): void {
  finding.printed = printed;
  finding.first = first;
  finding.second = second;
}

/** Bytes outside the subject read as zero. */
export function byteAt(at: i32): u32 {
  return u32(at) < u32(subject.length) ? load<u8>(subject.bytes + at) : 0;
}

/** The address of a position, or of the subject's end where that lies outside. */
export function addressOf(at: i32): usize {
  return subject.bytes + min(u32(at), u32(subject.length));
}
