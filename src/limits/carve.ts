/**
 * All walks of one format and one tier may together read this much, and `CREDIT_PER_BYTE` for each byte of the whole
 * and again for each byte searched. Real files need about 2. It keeps the time, and the bytes given out, linear where
 * thousands of headers each lead far.
 * @past headers of that format are left, with a warning
 */
export const BASE_CREDIT = 32 * 2 ** 20;
export const CREDIT_PER_BYTE = 4;

/**
 * Walks of up to these sizes have accounts of their own, so that long walks in vain do not hide small files.
 * @past the walk is charged to the next account
 */
export const CREDIT_TIERS = [2 ** 20, 2 ** 25];

/**
 * A beginning shorter than this shows nothing, so it is not given as a truncated file.
 * @past below it, nothing is given
 */
export const MIN_TRUNCATED_SIZE = 4096;

/**
 * A file is followed through this many pieces of free space. Each is a run in memory.
 * @past the file is `truncated`, or is not given
 */
export const MAX_PIECES = 65_536;

/**
 * Sectors of an OLE2 file or pages of a database, each of which costs a few bytes of memory: 2 GiB at the least.
 * @past the file is not carved
 */
export const MAX_PAGES = 2 ** 22;

/**
 * Members of a ZIP file, entries of an OLE2 directory and records of a workbook that are kept in memory.
 * @past the file is not carved whole
 */
export const MAX_ENTRIES = 2 ** 20;

/**
 * Directories of a TIFF file. A long fax or a microscope's stack has thousands.
 * @past the file is not carved
 */
export const MAX_TIFF_DIRECTORIES = 65_536;

/**
 * How far the end of a part is looked for where its length is not stated: a PDF object, a streamed ZIP member.
 * @past the file is `truncated`, or is not given
 */
export const MAX_SEARCH = 256 * 2 ** 20;

/**
 * A ZIP member that expands by more than this, to more than `BASE_CREDIT`, is stepped over unchecked.
 * @past the file is `guessed` at best
 */
export const MAX_CHECKED_RATIO = 100;

/**
 * Streams in one Ogg file. Films have a few: picture, sound, subtitles.
 * @past the file is not carved whole
 */
export const MAX_OGG_STREAMS = 256;

/**
 * Zeros in a row in a deflated stream. They decode for ever within a block, and no block is this long.
 * @past the stream is taken to break off there
 */
export const MAX_DEFLATED_ZEROS = 128 * 1024;
