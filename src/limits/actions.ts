/** Bounds on templates, exports and programs. */

/**
 * Far more than any path or message needs, and too little to nest deeply enough to exhaust the stack.
 * @past an error names the file and line
 */
export const MAX_TEMPLATE_LENGTH = 4096;

/**
 * No name is wider.
 * @past an error names the file and line
 */
export const MAX_TEMPLATE_PADDING = 255;

/**
 * What ext4, APFS and NTFS all accept as one name, in UTF-8.
 * @past the name is shortened
 */
export const MAX_EXPORT_NAME_BYTES = 255;

/**
 * macOS takes paths of 1,024 bytes, some of which the output directory needs. Deeper folders are folded into one.
 * @past the path is shortened
 */
export const MAX_EXPORT_PATH_BYTES = 900;

/** Folders whose names are kept in memory. Others are listed again when a file comes for them. */
export const CACHED_EXPORT_FOLDERS = 4096;

/**
 * Of each of a program's two outputs, this much goes into the file's record.
 * @past the record says that the output is cut
 */
export const MAX_PROGRAM_OUTPUT = 16 << 10;

/** Records that may wait behind a program that is still running, while later programs start. */
export const MAX_WAITING_RECORDS = 16_384;

/**
 * Directories on a set's HTML page. Its text report has them all.
 * @past the rest are not on the page
 */
export const MAX_LISTED_DIRECTORIES = 2000;
