/** Files on one page. A browser lays out this many in a few hundredths of a second. */
export const PAGE_FILES = 200;

/** Files in one data script. It loads without a pause that can be felt, and a million files need only 200. */
export const CHUNK_FILES = 5000;

/** Files held in memory for all lists together. Rules may name any number of categories. */
export const BUFFERED_FILES = 40_000;

/**
 * Files that the overview shows of each kind of finding. The rest are one link away.
 * @past the rest are in the lists
 */
export const OVERVIEW_FILES = 5;

/**
 * Different rule tags that the overview and the filter offer. Tags taken from file names have no bound.
 * @past further tags are not offered
 */
export const LISTED_TAGS = 500;

/**
 * The activity chart counts the hours from 1970 up to this year. FAT's dates end in 2107.
 * @past the time is left out of the chart
 */
export const ACTIVITY_END_YEAR = 2108;

/**
 * The longer side of a thumbnail, in pixels: a gallery tile on a dense screen.
 * @past the picture is scaled down
 */
export const THUMBNAIL_SIDE = 320;

/**
 * A picture with more pixels gets a placeholder. The largest phone cameras make 200 million.
 * @past a placeholder
 */
export const PICTURE_PIXELS = 210_000_000;

/**
 * A larger picture file gets a placeholder, since it is read into memory whole.
 * @past a placeholder
 */
export const PICTURE_BYTES = 256 << 20;

/**
 * A decoder that takes longer over one picture is killed. A photograph takes a fraction of a second.
 * @past a placeholder
 */
export const THUMBNAIL_MILLISECONDS = 20_000;

/** Decoding processes. Each may need about a gigabyte for a picture at the limits. */
export const THUMBNAIL_PROCESSES = 4;
