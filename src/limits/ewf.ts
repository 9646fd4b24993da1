/**
 * The largest chunk: ewfacquire goes up to 32,768 sectors, and sectors to 4,096 bytes. 32 KiB is usual.
 * @past the image is refused
 */
export const MAX_CHUNK_BYTES = 128 << 20;

/**
 * Chunks under one table. EnCase stops at 65,534.
 * @past the table counts as damaged
 */
export const MAX_TABLE_ENTRIES = 1 << 24;

/**
 * Sections in a set. Three describe 512 MiB or more, so this is enough for 150 TiB.
 * @past the image is refused
 */
export const MAX_SECTIONS = 1 << 20;

/**
 * Breaks in one segment's chain of sections that are searched past. After more, the rest counts as cut off.
 * @past a warning; files past that point are `truncated`
 */
export const MAX_CHAIN_BREAKS = 32;

/**
 * The text of one header or hash section, packed or unpacked. Real ones have a few hundred bytes.
 * @past the section counts as damaged, with a warning
 */
export const MAX_TEXT_BYTES = 1 << 20;

/**
 * Ranges of sectors that the imager could not read. Every thread holds the list.
 * @past the image is refused
 */
export const MAX_UNREADABLE_RANGES = 1 << 20;

/** Unpacked chunks that each thread keeps, so that the small files in one chunk cost one inflation. */
export const CHUNK_CACHE_BYTES = 4 << 20;
export const MAX_CACHED_CHUNKS = 2048;

/** Chunk tables that each thread keeps: 32 GiB of media or more. Loading one again costs about one chunk's time. */
export const TABLE_CACHE_BYTES = 4 << 20;

/** Tables that were rebuilt from their chunks and are kept, apart from the others because they are dear. */
export const REBUILT_TABLES_KEPT = 16;

/**
 * Faults of a set that are listed on opening.
 * @past the rest are counted
 */
export const MAX_SET_WARNINGS = 20;

/**
 * A set has up to three headers and three sections of hashes. More would only cost time.
 * @past further ones are not read
 */
export const MAX_TEXT_SECTIONS = 32;
