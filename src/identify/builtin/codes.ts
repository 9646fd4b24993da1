// What the compiler of the database, the matcher in wasm/magic and its caller agree on. It is AssemblyScript too.

/** What a line of magic(5) tests. */
export enum Kind {
  Integer = 0,
  Quad = 1,
  Float = 2,
  Offset = 3,
  String = 4,
  PascalString = 5,
  WideString = 6,
  Search = 7,
  Regex = 8,
  Guid = 9,
  Der = 10,
  Default = 11,
  Clear = 12,
  Name = 13,
  Use = 14,
  Indirect = 15,
}

/** `Native` is little-endian, but a byte-swapping `use` leaves it alone. */
export enum Order {
  Native = 0,
  Little = 1,
  Big = 2,
  Middle = 3,
  Id3 = 4,
  Octal = 5,
}

export enum Relation {
  Equal = 0,
  NotEqual = 1,
  Less = 2,
  Greater = 3,
  AllSet = 4,
  SomeClear = 5,
  Any = 6,
}

export enum Operator {
  And = 0,
  Or = 1,
  Xor = 2,
  Add = 3,
  Subtract = 4,
  Multiply = 5,
  Divide = 6,
  Modulo = 7,
}

/** The bits of `flags`, as a compiled database holds them. */
export enum Flag {
  /** `(x.l)` */
  Pointer = 0x01,
  /** `&x` or `(&x.l)` */
  Relative = 0x02,
  /** `&(x.l)` */
  PointerRelative = 0x04,
  Unsigned = 0x08,
  /** The message starts with `\b`. */
  NoSpace = 0x10,
  BinaryTest = 0x20,
  TextTest = 0x40,
  /** `-x` */
  Negative = 0x80,
  /** `+x` */
  FromStart = 0x100,
  // The rest are ours.
  /** The pointer's operand is itself read from the file, that far from the pointer. */
  OperandIsOffset = 0x1000,
  HasMessage = 0x2000,
  HasMime = 0x4000,
  /** `use ^name` */
  Swaps = 0x8000,
}

/** The bits of `modifiers`: the letters after a string type's slash. */
export enum Modifier {
  CompactBlanks = 0x01,
  OptionalBlanks = 0x02,
  FoldLower = 0x04,
  FoldUpper = 0x08,
  OffsetAtStart = 0x10,
  TextOnly = 0x20,
  BinaryOnly = 0x40,
  CountsLines = 0x800,
  LengthIncludesItself = 0x1000,
  Trim = 0x2000,
  FullWord = 0x4000,
}

/** The one modifier of `indirect`. */
export const RELATIVE_INDIRECT = 0x01;

/** What kinds of byte a buffer holds. Tabs, newlines and printable ASCII set no bit. */
export enum Has {
  /** A control that text never has. */
  Binary = 1,
  /** 0x80 to 0x9f, but for NextLine. */
  Extended = 2,
  /** 0xa0 and above. */
  Latin = 4,
  NextLine = 8,
  Return = 16,
  Escape = 32,
  Backspace = 64,
}

/** What a rule's message prints, and what the two numbers beside it are. */
export enum Printed {
  Nothing = 0,
  /** The first. */
  Integer = 1,
  /** Its low and high halves. */
  Quad = 2,
  Float = 3,
  /** The start and end in memory, as for the rest. A NUL ends it sooner. */
  Text = 4,
  Guid = 5,
  Der = 6,
}

/** What goes before a message. */
export enum Joint {
  None = 0,
  Space = 1,
  /** Another entry begins. */
  Separator = 2,
}

/** The bits below the longest line's length, in what `measureLines` returns. */
export enum Terminator {
  Crlf = 1,
  Cr = 2,
  Lf = 4,
  Nel = 8,
}

export enum Json {
  No = 0,
  Single = 1,
  Lines = 2,
}

/*
 * A regex is a deterministic automaton, so nothing backtracks. Its cells have 16 bits. After these comes a row for each
 * state: whether it accepts, and the next state for each column. A state is the position of its row; 0 has failed.
 */
export enum Cell {
  /** Each byte's column. */
  Columns = 0,
  /** For each byte, a bit for each of a match's first places at which it can stand. */
  Places = 256,
  PlaceCount = 512,
  StartOfLine = 513,
  StartElsewhere = 514,
  Rows = 515,
}

export enum Accepts {
  Never = 0,
  AtLineEnd = 1,
  Always = 2,
}

/** Where the database lies in the matcher's memory. It holds addresses. */
export const DATABASE_AT = 0x40000;

/** A set of entries is a bitmap of this size. */
export const MOST_ENTRIES = 8192;

/** Nearly every search and regex stays within the first 8 KiB and a little. */
export const SURVEY_BYTES = 8192 + 256;

/** A line is called very long above this. */
export const LONG_LINE = 300;
