/**
 * Containers inside more than this many are not opened. A JAR in a WAR in an image layer in a tar.gz makes five.
 * @past the container's note and a warning say `possible archive bomb`
 */
export const MAX_CONTAINER_DEPTH = 16;

/**
 * All that one file unpacks to, at every depth, may come to FREE_BYTES and this many times its size. Logs and database
 * dumps deflate about 20 to 1, and only a run of one byte nears deflate's own ceiling of 1,032.
 * @past the members that would pass it are `unreadable`, with a note of a `possible archive bomb`
 */
export const MAX_EXPANSION_RATIO = 200;

/**
 * A small archive may hold a blank disk image or database. This much takes a second or two.
 * @past the members that would pass it are `unreadable`, with a note of a `possible archive bomb`
 */
export const FREE_BYTES = 256 * 2 ** 20;

/**
 * The ceiling on what one file unpacks to, whatever its size.
 * @past the members that would pass it are `unreadable`, with a note of a `possible archive bomb`
 */
export const MAX_EXPANDED_BYTES = 4 * 2 ** 40;

/**
 * One file may have FREE_MEMBERS, and one more for this many of its bytes. An empty file in a tar.gz costs about 8.
 * @past further members are not listed, with a note of a `possible archive bomb`
 */
export const BYTES_PER_MEMBER = 4;
export const FREE_MEMBERS = 8192;

/**
 * Of archives inside its archives' archives, one file may have FREE_NESTED_ARCHIVES, and one more for this many of its
 * bytes. The smallest takes 20 and has a checksum that does not compress, so only copies of copies pass this.
 * @past further archives are not opened, with a note of a `possible archive bomb`
 */
export const BYTES_PER_NESTED_ARCHIVE = 32;
export const FREE_NESTED_ARCHIVES = 1024;

/**
 * The ceiling on one file's members at every depth. A backup of a whole server has a few million.
 * @past further members are not listed, with a note of a `possible archive bomb`
 */
export const MAX_MEMBERS = 20_000_000;

/**
 * Pictures listed in one file. A page file of many gigabytes holds some tens of thousands.
 * @past further pictures are not listed, with a note of a `possible archive bomb`
 */
export const MAX_EMBEDDED_PICTURES = 200_000;

/**
 * Going back in a deflated stream means inflating some of it again. All inflating may come to this many times the
 * allowed bytes, which only a directory that is shuffled on purpose reaches.
 * @past the members that are left are `unreadable`, with a note of a `possible archive bomb`
 */
export const MAX_INFLATE_PASSES = 4;

/** A member up to this size is unpacked once, into memory. A larger one is streamed. Each depth holds one at most. */
export const HELD_BYTES = 16 * 2 ** 20;

/**
 * A tar long name or pax header, or a gzip header. Paths end at 4,096 bytes; extended attributes take the rest.
 * @past the header is not read, and the archive's note says so
 */
export const MAX_HEADER_BYTES = 2 ** 20;

/**
 * A ZIP link with a longer target is read as a file, since no system could have made it.
 * @past the member is sorted as a file
 */
export const MAX_LINK_BYTES = 4096;

/**
 * Searches to the end of a ZIP file for a data descriptor that is not there. Unbounded, they take quadratic time.
 * @past no more are made in that file
 */
export const MAX_FAILED_SEARCHES = 8;

/** Places in a deflated stream from which inflating can start again. Each takes about 45 KB. */
export const MAX_MARKS = 256;
