const MiB = 1024 * 1024;

/** A source up to this size is read into memory on each run, which is about as quick as checking an index. */
export const SMALL_SOURCE_BYTES = 8 * MiB;

/** A source up to this size is read on the caller's thread, in less time than another thread takes to start. */
export const QUICK_SOURCE_BYTES = 256 * 1024;

/**
 * The most that one set may hold in memory when no index can be written: some 26 million MD5 hashes.
 * @past an error gives the command that builds an index
 */
export const MAX_MEMORY_TABLE_BYTES = 512 * MiB;

/**
 * A list that comes through a pipe cannot be read twice, so it is held whole.
 * @past an error says to save it first
 */
export const MAX_PIPED_BYTES = 256 * MiB;

/** Records of one algorithm that are sorted at a time. Three such runs and one spare bound the memory of a build. */
export const RUN_BYTES = 48 * MiB;

/** Read buffers of all the runs in a merge, together. */
export const MERGE_BUFFER_BYTES = 32 * MiB;

/** An index up to this size is checked whole before each run. A larger one is checked as its blocks are read. */
export const ALWAYS_VERIFIED_INDEX_BYTES = 32 * MiB;

/**
 * Far above what the bounds below let an index's metadata reach, so a damaged length allocates nothing large.
 * @past the index counts as damaged, and is built again
 */
export const MAX_INDEX_METADATA_BYTES = 64 * MiB;

/**
 * Lists are read in pieces of this many characters, and a longer line is reported as bad.
 * @past a warning names the line
 */
export const MAX_LINE_LENGTH = MiB;

/**
 * A quoted field may run over this many lines. Past it, the quote is taken to be a stray one.
 * @past the lines are read one by one
 */
export const MAX_LINES_IN_ROW = 100;

/**
 * Bad lines that get a warning each. The rest are counted, so that a wrong file does not flood the terminal.
 * @past one warning gives their count
 */
export const MAX_BAD_LINES_SHOWN = 20;

/**
 * Bad lines whose numbers are kept for the run's summary.
 * @past the rest are counted
 */
export const MAX_BAD_LINE_NUMBERS = 1000;

/**
 * A wider line is no header. With the next bound, this keeps an index's metadata small.
 * @past it is read as an ordinary line
 */
export const MAX_HEADER_COLUMNS = 256;

/**
 * Changes of header that are remembered for finding names, in a file made by joining tables.
 * @past hashes still match, but `hfind` may lack their names
 */
export const MAX_HEADERS = 1000;

/** A partial index that has not grown for this long was left by a killed process, and is removed. */
export const ABANDONED_AFTER_MS = 60 * 60 * 1000;
