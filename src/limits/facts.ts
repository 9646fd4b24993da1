/**
 * Cameras write under 200 entries in a directory.
 * @past rules that need the directory are `undecided` for the file
 */
export const MAX_TIFF_ENTRIES = 2048;

/**
 * A longer EXIF text is cut: a JPEG segment cannot hold more.
 * @past the text is cut
 */
export const MAX_EXIF_TEXT = 65_536;

/**
 * Segments, chunks, boxes or elements passed on the way to metadata. A 2 GB PNG has 262,144 chunks of 8 KiB.
 * @past rules that need the metadata are `undecided` for the file
 */
export const MAX_PARTS = 1 << 20;

/**
 * The largest structure that is read whole, such as a HEIF item table. Real ones are a few KiB.
 * @past rules that need the metadata are `undecided` for the file
 */
export const MAX_TABLE_BYTES = 4 << 20;

/**
 * The largest single read for audio tags, which may hold cover pictures.
 * @past rules that need the metadata are `undecided` for the file
 */
export const MAX_AUDIO_BUFFER = 64 << 20;

/**
 * Reads for one file's audio tags. A file that needs more is noise that the parser keeps trying to make sense of.
 * @past rules that need the metadata are `undecided` for the file
 */
export const MAX_AUDIO_READS = 200_000;

/**
 * Windows writes a few hundred bytes, and a URL of at most 64 KiB twice.
 * @past rules that need the metadata are `undecided` for the file
 */
export const MAX_ZONE_IDENTIFIER = 256 << 10;

/** Content is searched in windows of this size, so that memory and results do not depend on how it is read. */
export const SEARCH_WINDOW = 1 << 20;

/**
 * A match of up to this many bytes is found wherever it lies. Windows overlap by a little more.
 * @past a longer match may be missed where it crosses windows
 */
export const MAX_MATCH_BYTES = 32 << 10;

/**
 * Keeps a text to search for within `MAX_MATCH_BYTES` in any encoding.
 * @past an error names the file and line
 */
export const MAX_SEARCH_LENGTH = 4096;

/**
 * Instructions in a compiled expression. At worst, each is run for every character of the content.
 * @past an error names the file and line
 */
export const MAX_SEARCH_PROGRAM = 5000;
