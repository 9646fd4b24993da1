/** Sector sizes that are tried, the commonest first. */
export const SECTOR_SIZES: readonly number[] = [512, 4096, 2048, 1024];

/** Partitions, and extended tables, read from one image. Linux stops at 256; each one costs a probe. */
export const MAX_PARTITIONS = 4096;

/** The largest GPT entry array that is read: 65,536 entries, where 128 is usual. */
export const MAX_GPT_ARRAY_BYTES = 8 << 20;

/** Tables within partitions within tables. A virtual machine's disk in a partition makes two levels. */
export const MAX_TABLE_DEPTH = 8;

/**
 * What finding the volumes may read, each call counting for some bytes more. Tables that point into each other
 * multiply the limits above; a real disk with 256 blank partitions needs half of this.
 */
export const MAX_SURVEY_BYTES = 2 ** 31;
export const SURVEY_BYTES_PER_CALL = 4096;

/** A volume up to this size is read whole to see if it is blank. Reading a blank terabyte would take hours. */
export const BLANK_CHECK_WHOLE_BYTES = 4 << 20;

/** Of a larger volume, this much is checked at each end, where formats keep their headers and backups. */
export const BLANK_CHECK_END_BYTES = 1 << 20;

/** And so many samples, of this size, in between. */
export const BLANK_CHECK_SAMPLES = 64;
export const BLANK_CHECK_SAMPLE_BYTES = 16 << 10;

/** MiB boundaries at the start of a gap that are searched for a deleted partition. Tools leave up to two empty. */
export const STRAY_SEARCH_BOUNDARIES = 4;

/** Offsets and volumes that one message lists, so that it stays one line. */
export const MAX_LISTED_IN_MESSAGE = 8;
