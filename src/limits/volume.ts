/**
 * Sector sizes that are tried, the commonest first.
 * @past the table is not found
 */
export const SECTOR_SIZES: readonly number[] = [512, 4096, 2048, 1024];

/**
 * Partitions, and extended tables, read from one image. Linux stops at 256; each one costs a probe.
 * @past the rest are not read; a warning, and exit status 2
 */
export const MAX_PARTITIONS = 4096;

/**
 * The largest GPT entry array that is read: 65,536 entries, where 128 is usual.
 * @past that copy of the GPT counts as damaged
 */
export const MAX_GPT_ARRAY_BYTES = 8 << 20;

/**
 * Tables within partitions within tables. A virtual machine's disk in a partition makes two levels.
 * @past the table is not read; a warning, and exit status 2
 */
export const MAX_TABLE_DEPTH = 8;

/**
 * What finding the volumes may read, each call counting for some bytes more. Tables that point into each other multiply
 * the limits above; a real disk with 256 blank partitions needs most of this.
 * @past the remaining partitions are not examined; a warning, and exit status 2
 */
export const MAX_SURVEY_BYTES = 2 ** 31;
export const SURVEY_BYTES_PER_CALL = 4096;

/**
 * A volume up to this size is read whole to see if it is blank. Reading a blank terabyte would take hours.
 * @past it is sampled, and called blank "wherever sampled"
 */
export const BLANK_CHECK_WHOLE_BYTES = 4 << 20;

/**
 * Of a larger volume, this much is checked at each end, where formats keep their headers and backups.
 * @past only samples are checked
 */
export const BLANK_CHECK_END_BYTES = 1 << 20;

/**
 * And so many samples, of this size, in between.
 * @past data between the samples is not noticed
 */
export const BLANK_CHECK_SAMPLES = 64;
export const BLANK_CHECK_SAMPLE_BYTES = 16 << 10;

/**
 * A volume fills from its start, so smaller samples lie closer together there, each this many times as far in as the last.
 * @past a volume whose start is wiped, and whose data falls between them, passes for blank
 */
export const BLANK_CHECK_GROWTH = 1.06;

/**
 * MiB boundaries at the start of a gap that are searched for a deleted partition. Tools leave up to two empty.
 * @past a deleted partition further in is not named; `-o` still reads it
 */
export const STRAY_SEARCH_BOUNDARIES = 4;

/**
 * Places outside known volumes that are tried where the partition table is lost. They cover some 25 GiB.
 * @past the warning gives the sector at which the search stopped
 */
export const MAX_SEARCHED_PLACES = 32_768;

/**
 * Offsets and volumes that one message lists, so that it stays one line.
 * @past the rest are counted
 */
export const MAX_LISTED_IN_MESSAGE = 8;
