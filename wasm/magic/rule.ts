// The database's records. src/identify/compile/records.ts writes them, and rule.ts beside it says what the fields mean.

export const RULE_BYTES = 64;

@unmanaged
export class Rule {
  kind: u8;
  width: u8;
  order: u8;
  operator: u8;
  relation: u8;
  pointerWidth: u8;
  pointerOrder: u8;
  pointerOperator: u8;
  flags: u16;
  modifiers: u16;
  offset: i32;
  value: i64;
  mask: i64;
  operand: i32;
  range: i32;
  extent: i16;
  textLength: u8;
  /** How much of the text stands before its first elastic blank. */
  rigidLength: u8;
  childCount: i32;
  children: usize;
  text: usize;
  /** Lists of 16-bit cells, each a count and that many trigrams, and then a count of 0. Or 0. */
  needles: usize;
  /** A regex's automaton, the rule that a `use` calls, or a DER item's tag and, above its 8 bits, length. */
  target: usize;
}

@unmanaged
export class Index {
  /** The bitmap of the entries that every file meets. */
  always: usize;
  /** Runs of 16-bit cells: an entry, a count, and that many trigrams which together let the entry match. */
  needled: usize;
  needledEnd: usize;
  /** The offsets at which signatures start, ascending, and then one past any file. */
  offsets: usize;
  /** For each offset and each byte there, the 16-bit number of its first probe. */
  buckets: usize;
  /** Fours of: an entry, and the position, value and mask of a little-endian word that it needs. */
  probes: usize;
}

@unmanaged
export class Database {
  /** The entries are the first rules. */
  rules: usize;
  entryCount: i32;
  /** Four: for the binary and then the text pass, of files that are not and then are text. */
  indexes: usize;
}
