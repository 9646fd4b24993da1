import { Printed } from '../../src/identify/builtin/codes';

/** What a tree of rules is run on. */
export namespace subject {
  export let bytes: usize = 0;
  export let length: i32 = 0;
  /** Whether the last survey was of these same bytes. */
  export let isSurveyed = false;
  /** Where the `use` that called the tree pointed. */
  export let base: i32 = 0;
  export let isSwapped = false;
}

/** What the last test found. */
export namespace finding {
  /** Where the matched field ends, for the offsets of the rule's children. */
  export let end: i32 = 0;
  /** Where a DER item's next sibling starts. */
  export let sibling: i32 = 0;
  export let printed: i32 = Printed.Nothing;
  export let first: i32 = 0;
  export let second: i32 = 0;
  /** The bytes from the last search's match on. A search prints as many, from its own start. */
  export let remainder: i32 = 0;
  /** Bytes scanned so far. */
  export let work: i64 = 0;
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
