/**
 * Bytes in one rule file. The shipped ones hold under 50 KB; a larger file is some other file, given by mistake.
 * @past an error names the file
 */
export const RULE_FILE_BYTES = 4 << 20;

/**
 * Characters in one pattern. V8 refuses some longer ones, and only when they are first used.
 * @past an error names the file and line
 */
export const PATTERN_LENGTH = 4096;

/**
 * Groups inside groups in one pattern. The parser and V8's compiler both recurse.
 * @past an error names the file and line
 */
export const PATTERN_DEPTH = 50;

/**
 * The largest count in `{n,m}`: Perl's own limit.
 * @past an error names the file and line
 */
export const REPEAT_COUNT = 65_534;

/**
 * Characters in a category name, which becomes part of file names.
 * @past an error names the file and line
 */
export const CATEGORY_NAME_LENGTH = 64;

/** Descriptions whose rulings one thread remembers. A disk has a few thousand that recur. */
export const CACHED_DESCRIPTIONS = 8192;

/** A longer description holds a file's own details, so it will not recur. */
export const CACHED_DESCRIPTION_LENGTH = 256;

/**
 * Extensions that a mismatch names under the shipped rules. A Windows program may honestly have over a hundred.
 * @past the others are allowed, but not named
 */
export const EXPECTED_EXTENSIONS = 8;

/**
 * Bytes that file-type sees. It walks a ZIP file's members, and the ones that name a format come early.
 * @past the rest does not refine the type
 */
export const REFINED_BYTES = 1 << 20;

/** Combinations of matching rules whose outcome one thread remembers. A disk has a few hundred. */
export const CACHED_FINDINGS = 4096;
