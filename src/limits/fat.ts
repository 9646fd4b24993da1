/**
 * exFAT's own bound on a directory. FAT's is 2 MiB, but not every driver keeps to it.
 * @past a warning; the rest of its files come back as orphans
 */
export const MAX_FAT_DIRECTORY_BYTES = 256 * 1024 * 1024;

/** Pages of one FAT that stay in memory: 8 MiB, where the whole table of a 2 TB volume takes 256 MiB or more. */
export const MAX_CACHED_FAT_PAGES = 256;
